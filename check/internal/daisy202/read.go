package daisy202

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/grammar"
	"dtbkit/internal/ncc"
	"dtbkit/internal/xmltree"
)

var (
	audioExtensions = []string{".mp3", ".mp2", ".wav"}
	imageExtensions = []string{".jpg", ".jpeg", ".png", ".gif"}
)

func extensionOf(name string) string { return strings.ToLower(path.Ext(name)) }

// guessKind says how to read a file, by its name or else by what uses it.
func guessKind(r *inspect.Reference) inspect.Scope {
	switch extension := extensionOf(r.Path); {
	case extension == ".smil" || extension == ".sml":
		return smilFile
	case slices.Contains([]string{".html", ".htm", ".xhtml", ".xml"}, extension):
		return textFile
	case extension == ".css":
		return inspect.CSS
	case slices.Contains(audioExtensions, extension) || r.At.Local() == "audio":
		return inspect.Audio
	case slices.Contains(imageExtensions, extension) || r.At.Local() == "img":
		return inspect.Image
	}
	return inspect.Other
}

// read fills in all that can be learnt from f alone.
func (v *volume) read(f *file) {
	switch {
	case !v.Opens(f):
	case f.Kind&markup != 0:
		f.Err = v.readMarkup(f)
	case f.Kind == inspect.CSS:
		f.Err = v.ReadStyle(f)
	case f.Kind == inspect.Audio:
		f.Actual, f.Err = v.ReadAudio(f)
	case f.Kind == inspect.Image:
		var head []byte
		head, f.Err = v.Head(f, 16)
		f.Actual = inspect.SniffImage(head)
	}
}

func (v *volume) readMarkup(f *file) (err error) {
	root := "smil"
	if f.Kind&htmlFiles != 0 {
		root = "html"
	}
	f.Doc, err = v.Parse(f, func(data []byte, _ string, folder fs.FS) (*xmltree.Document, error) {
		return v.parse(f, data, folder)
	})
	if err != nil {
		return err
	}
	if f.Root().Local() != root {
		return &inspect.FormatError{Cause: fmt.Sprintf("the root element is <%s>, expected <%s>", f.Root().Name, root)}
	}
	if f.Malformed == nil {
		f.Grammar, f.Declared = grammar.Identify202(f.Doc)
	}
	v.Keep(f, (*node).Local)
	f.FindReferences(func(n *node, attribute string) (inspect.Role, bool) {
		isLink := n.Local() != "link" || strings.Contains(strings.ToLower(n.Attr("rel")), "stylesheet")
		return inspect.Need, attribute == "src" || attribute == "href" && isLink && n.Local() != "base"
	})
	return nil
}

// parse reads a file as XML. What is not XML is read as old books need, and is marked Malformed.
func (v *volume) parse(f *file, data []byte, folder fs.FS) (*xmltree.Document, error) {
	if f == v.ncc {
		v.charset = ncc.Charset(data)
	}
	strict, err := inspect.XML(data, f.Path, folder)
	switch {
	case inspect.IsRefusal(err):
		return nil, err
	case err == nil && (strict.Root.Name == "HTML" || strict.Root.Name == "SMIL"):
		err = strict.Errorf(strict.Root, "<%s> must be written in small letters", strict.Root.Name)
	case err == nil && (f.IsUTF8 || strict.Encoding != "" || v.charset == ""):
		return strict, nil
	case err == nil:
		err = &xmltree.Error{File: f.Path, Line: 1, Cause: "the file is not UTF-8, and has no XML declaration that names its encoding"}
	}
	lenient := ncc.ParseSMIL
	if f.Kind&htmlFiles != 0 {
		lenient = ncc.ParseHTML
	}
	text, _ := ncc.Decode(data, v.charset)
	doc, again := lenient(text, f.Path)
	if inspect.IsRefusal(again) {
		return nil, again
	} else if again != nil || f.Kind&htmlFiles != 0 && len(slices.Collect(doc.Root.Child("body").Elements())) == 0 {
		return nil, err // a browser makes a page of anything
	}
	f.Malformed = err
	return doc, nil
}

// metaKey is the same for all the ways in which producers have spelt one name.
func metaKey(name string) string {
	switch key := strings.ToLower(strings.ReplaceAll(name, "-", "")); key {
	case "ncc:format", "ncc:identifier", "ncc:publisher": // of DAISY 2.0
		return "dc:" + strings.TrimPrefix(key, "ncc:")
	default:
		return key
	}
}

// metas returns the meta elements of f that have a name, however it is spelt.
func metas(f *file, name string) (found []*node) {
	key := metaKey(name)
	for n, written := range f.Having("name", "meta") {
		if metaKey(written) == key {
			found = append(found, n)
		}
	}
	return found
}

// meta returns the first of them and its content, or nil and "".
func meta(f *file, name string) (*node, string) {
	for _, n := range metas(f, name) {
		return n, strings.TrimSpace(n.Attr("content"))
	}
	return nil, ""
}
