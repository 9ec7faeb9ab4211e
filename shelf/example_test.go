package shelf_test

import (
	"fmt"
	"log"

	"dtbkit/edition"
	"dtbkit/shelf"
)

// This prints the contents of a book in any format.
func ExampleOpen() {
	b, err := shelf.Open("book.zip")
	if err != nil {
		log.Print(err)
		return
	}
	defer func() { _ = b.Close() }() // it was only read
	e, _, err := b.Edition()
	if err != nil {
		log.Print(err)
		return
	}
	for heading, depth := range edition.Flatten(e.Play().Contents().Headings) {
		fmt.Println(depth, heading.Label.Text)
	}
}
