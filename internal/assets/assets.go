// Package assets gathers the images and style sheets that a text refers to, under portable names.
package assets

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/locate"
	"dtbkit/internal/xmltree"
)

// maxAssetBytes bounds an image or a style sheet, which passes through memory.
const maxAssetBytes = 256 << 20

// Result is the files of a text.
type Result struct {
	Files    []edition.File
	Names    Names
	Warnings []edition.Warning
	Lacks    []string // what the text lacks, without the remedy that its warning adds
	Inputs   []string // the paths that were read
}

type gatherer struct {
	Result
	doc    *dtbook.Document
	folder fs.FS
	copied map[string]string // the name in the book, by media kind and path in the folder
}

// Gather finds the files that text refers to in folder, and mends the references. A placeholder stands in for
// one that is missing. The folder must stay open until the files have been written.
func Gather(ctx context.Context, text *dtbook.Document, folder fs.FS) (*Result, error) {
	a := &gatherer{Result: Result{Names: Names{}}, doc: text, folder: folder, copied: map[string]string{}}
	for _, file := range text.Files() {
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case file.IsStylesheet:
			file.Set(a.stylesheet(".", file.Reference, file.Line))
		default:
			file.Set(a.image(".", file.Reference, file.Line))
		}
	}
	for _, e := range text.Formulas() {
		if strings.TrimSpace(e.Attr("alttext")) == "" {
			e.SetAttr("alttext", dtbook.Label(e))
			a.substitute(e.Line, "the formula has no alttext", "using its symbols in order")
		}
	}
	return &a.Result, nil
}

func (a *gatherer) substitute(line int, lack, remedy string) {
	a.Warnings = append(a.Warnings, edition.Warning{File: a.doc.Tree.Name, Line: line, Message: lack + "; " + remedy, Incomplete: true})
	a.Lacks = append(a.Lacks, edition.Warning{File: a.doc.Tree.Name, Line: line, Message: lack}.String())
}

// load returns what a reference leads to, and the path that stands for it.
func (a *gatherer) load(base, reference, kind string) (data []byte, source string, err error) {
	if header, encoded, ok := strings.Cut(reference, ";base64,"); ok && strings.HasPrefix(header, "data:") {
		if data, err = base64.StdEncoding.DecodeString(strings.Join(strings.Fields(encoded), "")); err != nil {
			return nil, "", errors.New("is damaged")
		}
		return data, "embedded/" + strconv.Itoa(len(a.copied)), nil
	}
	if source, err = locate.Find(a.folder, base, reference); err != nil || a.copied[kind+source] != "" {
		return nil, source, err
	}
	info, err := fs.Stat(a.folder, source)
	switch {
	case err != nil:
		return nil, "", errors.New("is a link that leads nowhere, or outside the source's folder")
	case !info.Mode().IsRegular():
		return nil, "", errors.New("is not a file")
	case info.Size() > maxAssetBytes:
		return nil, "", fmt.Errorf("exceeds the size limit of %d MiB", maxAssetBytes>>20)
	}
	a.Inputs = append(a.Inputs, source)
	if data, err = fs.ReadFile(a.folder, source); err != nil {
		return nil, "", fmt.Errorf("cannot be read (%w)", err)
	}
	return data, source, nil
}

func (a *gatherer) add(name, mediaType string, data []byte) {
	a.Files = append(a.Files, edition.File{Name: name, MediaType: mediaType, Open: func() (io.ReadCloser, error) {
		return io.NopCloser(bytes.NewReader(data)), nil
	}})
}

// addAsItIs keeps no copy of a file, as a book's pictures may not all fit in memory.
func (a *gatherer) addAsItIs(name, mediaType, source string) {
	folder := a.folder
	a.Files = append(a.Files, edition.File{Name: name, MediaType: mediaType, Origin: source, Open: func() (io.ReadCloser, error) { return folder.Open(source) }})
}

// placeholder returns the name of the stand-in for what is missing, and warns once for each reference.
func (a *gatherer) placeholder(kind, reference string, line int, cause error, extension, mediaType string, content func() []byte) string {
	if key := "warned" + kind + reference; a.copied[key] == "" {
		a.copied[key] = reference + " "
		a.substitute(line, fmt.Sprintf("the %s %.200q %v", kind, xmltree.Collapse(reference), cause), "a placeholder stands in for it")
	}
	if a.copied[extension] == "" {
		a.copied[extension] = a.Names.Reserve("placeholder", extension)
		a.add(a.copied[extension], mediaType, content())
	}
	return a.copied[extension]
}
