// Package fromhtml makes one valid DTBook of any number of HTML or XHTML pages. Every source that is
// or can be put as HTML comes this way: EPUB, DAISY 2.02, Word, Markdown and plain text.
//
// It works in three steps. Each element becomes its counterpart, in one flat row of blocks; headings,
// sections and the table of contents divide that row into levels; and [draft.FitBook] makes the whole valid.
// The pages are only read.
package fromhtml

import (
	"cmp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/finding"
	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
)

type node = xmltree.Node

// Page is one file of a book. Its links and images are resolved against Path, which has slashes.
type Page struct {
	Path string
	Tree *xmltree.Document
}

// Target is an entry of a table of contents or of a list of pages.
type Target struct {
	Label, Path string
	ID          string // "" for the start of the page
	Depth       int    // from 1
}

// Options say what the pages do not.
type Options struct {
	Title, Language    string
	Contents, PageList []Target
	// Finished marks the text of a finished talking book: nothing is guessed, and no advice is given.
	Finished bool
	// Keep names the elements that must stay as they are, even when hidden. It may be nil.
	Keep func(path, id string) bool
}

// Book is the text of the pages.
type Book struct {
	// Text names its images by addresses that start from the root of the pages' paths.
	Text     *dtbook.Document
	Warnings []finding.Remark
	// Origins has, for an EPUB, the element of a page in which the content of an element of Text lies.
	// Several may have one origin, as the lines of a stanza do.
	Origins map[*node]ocf.Place

	targets map[address]*node
}

// address is an id in a page. No id means the page's start.
type address struct{ path, id string }

// Element returns what stands for the element that has an id in a page, or nil. No id means the page's start.
func (b *Book) Element(path, id string) *dtbook.Node { return b.targets[address{path, id}] }

// Convert makes the book. name is that of its text in messages.
func Convert(name string, pages []Page, options Options) (*Book, error) {
	return newConverter(name, pages, options).run()
}

type converter struct {
	Options
	draft.Warner
	name string
	dir  string // of the whole book

	pages    []*page
	byPath   map[string]*page
	page     *page // the one being read
	position position

	// These are about the elements of the pages, and are found before any is converted.
	notes      map[*node]bool
	references map[*node]address // of note references
	pageMarks  map[*node]string  // the labels that the list of pages has for marks
	pageLabels map[*node]string  // and for other elements
	leading    map[*node]bool    // the headings that start a level, and all that is around them

	row       []*block
	sections  []*section
	madeNotes map[*node]*node // by the element of the page
	formulas  map[*node]place
	free      draft.IDs
	used      map[string]bool
	targets   map[address]*node
	links     []link
	origins   *tracer // nil unless they are wanted
}

func newConverter(name string, pages []Page, options Options) *converter {
	c := &converter{
		Options: options, Warner: draft.NewWarner(name), name: name, byPath: map[string]*page{},
		notes: map[*node]bool{}, references: map[*node]address{}, pageLabels: map[*node]string{}, leading: map[*node]bool{},
		pageMarks: map[*node]string{}, madeNotes: map[*node]*node{}, formulas: map[*node]place{},
		used: map[string]bool{}, targets: map[address]*node{},
	}
	var roots []*node
	for _, p := range pages {
		c.addPage(p)
		roots = append(roots, p.Tree.Root)
	}
	c.free, c.Language = draft.NewIDs(roots...), draft.Language(c.Language)
	if len(c.pages) > 0 {
		main := slices.MaxFunc(c.pages, func(a, b *page) int { return a.elements - b.elements }).body
		c.Language = cmp.Or(c.Language, languageOf(main), languageOf(main.Parent))
		c.dir = cmp.Or(directionOf(main), directionOf(main.Parent))
	}
	return c
}

func (c *converter) run() (*Book, error) {
	c.findNotes()
	c.findPageMarks()
	c.findLeading()
	for _, p := range c.pages {
		c.readPage(p)
	}
	if !c.Finished && !slices.ContainsFunc(c.row, func(b *block) bool { return hasContent(b.node) }) {
		return nil, &xmltree.Error{File: c.name, Cause: "it holds no text"}
	}
	c.guessHeadings()
	c.followContents()
	book := c.outline()
	if !c.Finished {
		c.lineUp(book)
	}
	c.resolveLinks()

	nowhere := &node{}
	head := draft.Element(nowhere, "head")
	draft.AddMeta(head, nowhere, "dc:Title", c.Title)
	draft.AddMeta(head, nowhere, "dc:Language", c.Language)
	tree := draft.NewDTBook(&xmltree.Document{Name: c.name, Root: nowhere}, c.Language, head, book)
	if c.dir != "" {
		tree.Root.SetAttr("dir", c.dir)
	}
	if len(c.pages) != 1 || c.pages[0].Tree.Name != c.name {
		for e := range tree.Root.Walk() {
			e.Line = 0 // it is a line of another file
		}
	}
	origins := c.origins.harvest(tree.Root)
	text, err := dtbook.FromTree(tree)
	if err != nil {
		return nil, err
	}
	text.Warnings = nil // they speak of the DOCTYPE, which is ours
	c.mendFormulas(text)
	return &Book{Text: text, Warnings: c.Summarise(), Origins: origins, targets: c.targets}, nil
}

// page is a Page with what is known of it.
type page struct {
	Page
	body     *node
	byID     map[string]*node
	elements int
	isDTBook bool // EPUB 2 allows that in place of XHTML
	first    int  // its first block in the row
}

func (c *converter) addPage(from Page) {
	root := from.Tree.Root
	p := &page{Page: from, body: cmp.Or(root.Child("body"), root.Child("book"), root), byID: map[string]*node{}, isDTBook: root.Local() == "dtbook"}
	for e := range root.Walk() {
		p.elements++
		for _, id := range idsOf(e) {
			p.byID[id] = cmp.Or(p.byID[id], e)
		}
	}
	c.pages = append(c.pages, p)
	for _, key := range []string{p.Path, looseName(p.Path)} {
		c.byPath[key] = cmp.Or(c.byPath[key], p)
	}
}

// looseName is a path as it is compared when no page has it exactly.
func looseName(path string) string { return "\x00" + strings.ToLower(draft.Composed(path)) }

// element returns the element of a page that an address names, or nil.
func (c *converter) element(at address) *node {
	switch p := c.byPath[at.path]; {
	case p == nil:
		return nil
	case at.id == "":
		return p.body
	default:
		return p.byID[at.id]
	}
}
