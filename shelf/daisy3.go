package shelf

import (
	"bytes"
	"slices"

	"dtbkit/book"
	"dtbkit/convert"
	"dtbkit/daisy3"
	"dtbkit/edition"
	opf "dtbkit/package"
)

func (b *Book) readDAISY3() (*edition.Edition, []edition.Warning, error) {
	opened, err := book.Open(b.FS, b.Main)
	if err != nil {
		return nil, nil, err
	}
	texts := textsOf(opened)
	if len(texts) == 0 {
		return daisy3.Read(opened, nil)
	}
	// A package of just the texts has them upgraded, mended and joined as a source's are.
	var listing bytes.Buffer
	if err := (&opf.Package{Manifest: texts}).Write(&listing); err != nil {
		return nil, nil, err
	}
	source, err := convert.Read(&listing, b.Main, b.FS)
	if err != nil {
		return nil, nil, err
	}
	e, warnings, err := daisy3.Read(opened, &daisy3.Text{Document: source.Document, Element: source.Element})
	return e, append(source.Warnings, warnings...), err
}

// textsOf returns the DTBooks of a book as they first play, and then those that never do or cannot be read.
func textsOf(b *book.Book) (texts []opf.Item) {
	var paths []string
	add := func(path string) {
		if !slices.Contains(paths, path) {
			paths, texts = append(paths, path), append(texts, opf.Item{Href: b.Href(path), MediaType: opf.TypeDTBook})
		}
	}
	for _, par := range b.Pars {
		if par.Text != nil {
			add(par.Text.Path)
		}
	}
	for _, text := range b.Texts {
		add(text.Path)
	}
	for _, item := range b.Package.Manifest {
		path, _, err := book.Resolve(b.PackagePath, item.Href)
		if err == nil && item.MediaType == opf.TypeDTBook {
			add(path)
		}
	}
	return texts
}
