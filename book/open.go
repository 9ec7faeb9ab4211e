package book

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/parallel"
	"dtbkit/internal/xmltree"
	"dtbkit/ncx"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// Open reads the book whose package file is at packagePath in fsys. It fails when the package or
// a SMIL file of the spine cannot be read; lesser faults become the book's Problems.
// It opens a recording only to measure it for a clip that has no clipEnd.
func Open(fsys fs.FS, packagePath string) (*Book, error) {
	pkg, err := readFile(fsys, packagePath, opf.Read)
	if err != nil {
		return nil, err
	}
	b := &Book{FS: fsys, PackagePath: packagePath, Package: pkg, NCX: &ncx.Document{}, files: map[string]*File{}, texts: map[string]*Text{}}
	if err := b.listSpine(); err != nil {
		return nil, err
	}
	others := b.listOthers()
	faults := make([]error, len(others))
	err = parallel.Each(context.Background(), len(others)+len(b.Files), func(i int) (err error) {
		if i < len(others) {
			faults[i] = others[i]()
			return nil
		}
		file := b.Files[i-len(others)]
		file.SMIL, err = readFile(fsys, file.Path, smil.Read)
		return err
	})
	if err != nil {
		return nil, err
	}
	b.Problems = append(b.Problems, slices.DeleteFunc(faults, func(err error) bool { return err == nil })...)
	b.Texts = slices.DeleteFunc(b.Texts, func(t *Text) bool { return t.Root == nil })
	b.layOut()
	b.placeEntries()
	return b, nil
}

func readFile[T any](fsys fs.FS, name string, read func(io.Reader, string) (*T, error)) (*T, error) {
	file, err := fsys.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: the book needs this file: %w", name, fs.ErrNotExist)
	}
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return read(file, name)
}

func faultAt(file string, line int, format string, args ...any) error {
	return &xmltree.Error{File: file, Line: line, Cause: fmt.Sprintf(format, args...)}
}

func (b *Book) listSpine() error {
	items := make(map[string]opf.Item, len(b.Package.Manifest))
	for _, item := range b.Package.Manifest {
		items[item.ID] = item
	}
	for _, id := range b.Package.Spine {
		item, listed := items[id]
		if !listed {
			return faultAt(b.PackagePath, 0, "the spine names the item %q, which the manifest lacks", id)
		}
		name, _, err := Resolve(b.PackagePath, item.Href)
		if err != nil {
			return faultAt(b.PackagePath, item.Line, "%v", err)
		}
		if b.files[name] != nil {
			b.Problems = append(b.Problems, faultAt(b.PackagePath, item.Line, "the spine names %s more than once", name))
			continue
		}
		b.files[name] = &File{Path: name}
		b.Files = append(b.Files, b.files[name])
	}
	if len(b.Files) == 0 {
		return faultAt(b.PackagePath, 0, "the spine names no SMIL file")
	}
	return nil
}

// listOthers finds the NCX and the texts in the manifest, and returns a function to read each.
// The 2002 standard calls them all text/xml, so names count too.
func (b *Book) listOthers() (readers []func() error) {
	for _, item := range b.Package.Manifest {
		name, _, err := Resolve(b.PackagePath, item.Href)
		if err != nil || name == b.PackagePath || b.files[name] != nil || b.texts[name] != nil {
			continue
		}
		switch extension := strings.ToLower(path.Ext(name)); {
		case b.NCXPath == "" && (item.MediaType == opf.TypeNCX || item.ID == "ncx" || extension == ".ncx"):
			b.NCXPath = name
			readers = append(readers, b.readNCX)
		case item.MediaType == opf.TypeDTBook || extension == ".xml":
			text := &Text{Path: name}
			b.texts[name], b.Texts = text, append(b.Texts, text)
			readers = append(readers, func() error { return text.read(b.FS) })
		}
	}
	if b.NCXPath == "" {
		b.Problems = append(b.Problems, faultAt(b.PackagePath, 0, "the manifest lists no NCX"))
	}
	return readers
}

func (b *Book) readNCX() error {
	doc, err := readFile(b.FS, b.NCXPath, ncx.Read)
	b.NCX = cmp.Or(doc, b.NCX)
	return err
}

// read leaves Root nil if the file is unreadable, or is XML of another kind.
func (t *Text) read(fsys fs.FS) error {
	folder, err := fs.Sub(fsys, path.Dir(t.Path))
	if err != nil {
		return err
	}
	tree, err := readFile(fsys, t.Path, func(r io.Reader, name string) (*xmltree.Document, error) {
		return xmltree.Parse(r, name, folder)
	})
	if err != nil || tree.Root.Local() != "dtbook" {
		return err
	}
	t.Root, t.elements = tree.Root, map[string]*dtbook.Node{}
	for e := range t.Root.Walk() {
		if id := e.Attr("id"); id != "" && t.elements[id] == nil {
			t.elements[id] = e
		}
	}
	return nil
}
