package epub_test

import (
	"archive/zip"
	"fmt"
	"log"

	"dtbkit/epub"
)

func ExampleRead() {
	files, err := zip.OpenReader("book.epub")
	if err != nil {
		log.Print(err)
		return
	}
	defer func() { _ = files.Close() }()
	book, warnings, err := epub.Read(files)
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Println(book.Title, warnings)
	for _, heading := range book.Play().Contents().Headings {
		fmt.Println(heading.Label.Text)
	}
}
