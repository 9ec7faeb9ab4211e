package shelf

import (
	"bytes"
	"cmp"
	"io"
	"io/fs"
	"slices"
	"testing/fstest"

	"dtbkit/book"
	"dtbkit/daisy3"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// viewFiles is an edition written as DAISY 3 in memory, in front of the book that it was read from.
type viewFiles struct {
	written fstest.MapFS
	source  fs.FS
}

func (v *viewFiles) Write(name string, fill func(io.Writer) error) error {
	var content bytes.Buffer
	err := fill(&content)
	v.written[name] = &fstest.MapFile{Data: content.Bytes()}
	return err
}

func (v *viewFiles) Copy(f edition.File) error {
	if f.Origin != "" {
		return nil
	}
	from, err := f.Open()
	if err != nil {
		return err
	}
	defer from.Close()
	return v.Write(f.Name, func(to io.Writer) error {
		_, err := io.Copy(to, from)
		return err
	})
}

func (v *viewFiles) Open(name string) (fs.File, error) {
	if v.written[name] != nil {
		return v.written.Open(name)
	}
	return v.source.Open(name)
}

// withRealNames makes an edition refer to its files where they really are.
func withRealNames(e *edition.Edition) *edition.Edition {
	uris := map[string]string{}
	for i, f := range e.Files {
		if uris[f.Name] = f.Name; f.Origin != "" {
			uris[f.Name] = draft.PathURI(f.Origin)
			e.Files[i].Name = uris[f.Name]
		}
	}
	for _, file := range e.Text.Files() {
		file.Set(cmp.Or(uris[file.Reference], file.Reference))
	}
	return e.WithSound(func(clip smil.Clip) smil.Clip {
		clip.Src = cmp.Or(uris[clip.Src], clip.Src)
		return clip
	})
}

// formatNames are the values of dc:Format.
var formatNames = map[book.Format]string{book.DAISY202: "Daisy 2.02", book.EPUB3: "EPUB"}

func view(from *book.Source, e *edition.Edition, warnings []edition.Warning) (*book.Book, error) {
	e, written := withRealNames(e), &viewFiles{written: fstest.MapFS{}, source: from.FS}
	if _, err := daisy3.Write(e, written); err != nil {
		return nil, err
	}
	b, err := book.Open(written, daisy3.PackageFile)
	if err != nil {
		return nil, err
	}
	for i, entry := range b.Package.DublinCore {
		if entry.Name == "dc:Format" {
			b.Package.DublinCore[i].Value = formatNames[from.Format]
		}
	}
	b.Package.Meta = slices.DeleteFunc(b.Package.Meta, func(entry opf.Entry) bool {
		return entry.Name == "dtb:multimediaType" || entry.Scheme == dtbook.MathNamespace // they are DAISY 3's alone
	})
	for _, par := range b.Pars {
		for n := range par.Walk() {
			if place, ok := e.Cited[n.Clip]; ok {
				file := *par.File
				file.Path = place.File
				par.File, par.Line = &file, place.Line
			}
		}
	}
	for _, w := range warnings {
		if w.Incomplete {
			b.Problems = append(b.Problems, &xmltree.Error{File: w.File, Line: w.Line, Cause: w.Message})
		}
	}
	return b, nil
}
