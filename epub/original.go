package epub

import (
	"dtbkit/dtbook"
	"dtbkit/internal/ocf"
)

// Original is the EPUB that a text was imported from.
type Original struct {
	Book *ocf.Book
	// Origins has the element of the book's documents that each element of the text was made from.
	Origins map[*dtbook.Node]ocf.Place
}
