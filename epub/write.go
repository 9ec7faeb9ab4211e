package epub

import (
	"cmp"
	"fmt"
	"io"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/finding"
	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
)

// Options are the choices in writing a book.
type Options struct {
	// Modified is when the book was made. The zero value stands for the latest date in its metadata.
	Modified time.Time
	// Original, if the edition's text was imported from it, is kept and given the narration.
	// An audio-only book does not use it.
	Original *Original
}

// Write writes the files of an EPUB, of which the first is mimetype. The edition's recordings must be MP3,
// AAC in MP4, or Opus in Ogg. The warnings say what became of anything that EPUB cannot hold.
func Write(e *edition.Edition, sink edition.Sink, o Options) ([]edition.Warning, error) {
	w := &writer{edition: e, sink: sink, modified: o.Modified, taken: map[string]bool{}, ids: idSet{}, places: map[*node]place{}}
	if e.AudioOnly {
		play, warnings, err := e.PlayAsWritten()
		if err != nil {
			return nil, err
		}
		if w.edition, err = outline(e, play); err != nil {
			return nil, err
		}
		w.warnings, o.Original = warnings, nil
	}
	if o.Original != nil && slices.ContainsFunc(o.Original.Book.Spine, func(ref ocf.Ref) bool { return ref.MediaType == ocf.TypeDTBook }) {
		w.warn(nil, "EPUB 3 does not allow the DTBook that this EPUB has for its text, so the book was written anew")
		o.Original = nil
	}
	w.write(ocf.MimetypeFile, text(ocf.TypeEPUB))
	if o.Original != nil {
		w.fail(w.writeOriginal(o.Original))
	} else {
		w.writeNew()
	}
	return w.warnings, w.err
}

type node = xmltree.Node

// writer puts files in a book and in its package. After a failure it writes nothing.
type writer struct {
	edition  *edition.Edition
	sink     edition.Sink
	modified time.Time

	packagePath        string
	metadata, manifest *node
	ids                idSet           // of the package
	taken              map[string]bool // lower-cased paths

	documents []*document
	places    map[*node]place // by element of the edition's text

	warnings []edition.Warning
	err      error
}

// document is a file of text.
type document struct {
	path string
	tree *xmltree.Document
	item *node // in the manifest
	ids  idSet
	// changed tells that a publisher's document can no longer be copied as it is.
	changed bool
}

// place is an element of a document.
type place struct {
	*document
	element *node
}

// from returns a reference to p for the file at name, and gives its element an id if it has none.
func (p place) from(name string) string {
	if p.element.Attr("id") == "" {
		p.element.SetAttr("id", p.ids.fresh("mo"))
		p.changed = true
	}
	return href(name, p.path) + fragment(p.element.Attr("id"))
}

func fragment(id string) string { return "#" + (&url.URL{Fragment: id}).EscapedFragment() }

// idSet has the ids of a file as keys, and for each prefix of new ids the last number used.
type idSet map[string]int

func idsOf(root *node) idSet {
	ids := idSet{}
	for e := range root.Walk() {
		ids[e.Attr("id")] = 0
	}
	return ids
}

func (s idSet) fresh(prefix string) string {
	for {
		s[prefix]++
		id := fmt.Sprint(prefix, "-", s[prefix])
		if _, taken := s[id]; !taken {
			s[id] = 0
			return id
		}
	}
}

// href returns the reference that leads from one file of the book to another.
func href(from, to string) string {
	up := ""
	for folder := path.Dir(from); folder != "."; folder = path.Dir(folder) {
		if inside, ok := strings.CutPrefix(to, folder+"/"); ok {
			to = inside
			break
		}
		up += "../"
	}
	return up + strings.ReplaceAll((&url.URL{Path: to}).EscapedPath(), ":", "%3A")
}

var unportable = regexp.MustCompile(`[^\pL\pM\pN/._-]+|\.+(/|$)`)

// reserve returns a free path beside the package that is as like name as EPUB allows.
func (w *writer) reserve(name string) string {
	name = path.Join(path.Dir(w.packagePath), unportable.ReplaceAllString(name, "_$1"))
	extension := path.Ext(name)
	stem := strings.TrimSuffix(name, extension)
	for n := 2; w.taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprint(stem, "-", n, extension)
	}
	w.taken[strings.ToLower(name)] = true
	return name
}

// list adds a file to the manifest.
func (w *writer) list(idPrefix, name, mediaType string) *node {
	return add(w.manifest, "item", "id", w.ids.fresh(idPrefix), "href", href(w.packagePath, name), "media-type", mediaType)
}

// add appends an element on a line of its own. It takes the prefix of its parent unless it has one.
func add(parent *node, name string, attributes ...string) *node {
	if !strings.Contains(name, ":") {
		name = strings.TrimSuffix(parent.Name, parent.Local()) + name
	}
	e := xmltree.NewElement(name, attributes...)
	if len(parent.Children) == 0 {
		parent.Append(xmltree.NewText("\n"))
	}
	parent.Append(e, xmltree.NewText("\n"))
	return e
}

func remove(e *node) {
	e.Parent.Children = slices.DeleteFunc(slices.Clone(e.Parent.Children), func(n *node) bool { return n == e })
}

// addWord adds a word to an attribute that lists some.
func addWord(e *node, attribute, word string) {
	if words := strings.Fields(e.Attr(attribute)); !slices.Contains(words, word) {
		e.SetAttr(attribute, strings.Join(append(words, word), " "))
	}
}

func text(content string) func(io.Writer) error {
	return func(to io.Writer) error {
		_, err := io.WriteString(to, content)
		return err
	}
}

func (w *writer) fail(err error) { w.err = cmp.Or(w.err, err) }

func (w *writer) write(name string, fill func(io.Writer) error) {
	if w.err == nil {
		w.err = w.sink.Write(name, fill)
	}
}

func (w *writer) copy(file edition.File, name string) {
	if file.Name = name; w.err == nil {
		w.err = w.sink.Copy(file)
	}
}

// warn tells of an element of the edition's text, or with nil of the whole of it.
func (w *writer) warn(at *dtbook.Node, format string, args ...any) {
	warning := edition.Warning{File: w.edition.Text.Tree.Name, Message: finding.Shorten(fmt.Sprintf(format, args...))}
	if at != nil {
		warning.Line = at.Line
	}
	w.warnings = append(w.warnings, warning)
}
