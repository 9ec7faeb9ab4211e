package fromhtml

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
)

// EPUB converts the documents of an EPUB's spine. Its navigation and metadata fill the options, and the head.
// Files in warnings and errors are paths in the EPUB. The warnings include those of book.
func EPUB(book *ocf.Book, options Options) (*Book, error) {
	pages, missing, err := readSpine(book)
	if err != nil {
		return nil, err
	}
	head := book.Head()
	first := func(name string) string {
		if at := slices.IndexFunc(head, func(meta *node) bool { return meta.Attr("name") == name }); at >= 0 {
			return head[at].Attr("content")
		}
		return ""
	}
	navigation := book.Navigation()
	options.Title, options.Language = first("dc:Title"), first("dc:Language")
	options.Contents, options.PageList = flatten(navigation.Contents, 1), flatten(navigation.Pages, 1)
	c := newConverter(book.Path, pages, options)
	c.origins, c.Told = &tracer{}, append(slices.Clone(book.Warnings), missing.Told...)
	if book.FixedLayout {
		c.guessed("the EPUB has a fixed layout, in which words may be scattered or only in pictures; check the order of its text")
	}
	made, err := c.run()
	if err != nil {
		return nil, err
	}
	if options.Language == "" && c.Language != "" {
		head = append(head, xmltree.NewMeta("dc:Language", c.Language))
	}
	made.Text.Head().SetChildren([]*node{draft.Text("\n")})
	for _, meta := range head {
		meta.Space = dtbook.Namespace
		made.Text.Head().Append(meta, draft.Text("\n"))
	}
	return made, nil
}

func readSpine(book *ocf.Book) (pages []Page, missing draft.Warner, err error) {
	missing = draft.NewWarner(book.Path)
	total := 0
	for _, ref := range book.Spine {
		if ref.Missing || ref.Remote {
			missing.Warn(ref.Element.Line, "%.200q is in the spine but not in the EPUB, so its text is missing", ref.Href)
			missing.Told[len(missing.Told)-1].Incomplete = true
			continue
		}
		if strings.HasPrefix(ref.MediaType, "image/") && ref.MediaType != "image/svg+xml" {
			image := xmltree.NewElement("img", "src", draft.PathURI("/"+ref.Path))
			pages = append(pages, Page{ref.Path, &xmltree.Document{Name: ref.Path, Root: xmltree.NewElement("body").Append(image)}})
			continue
		}
		file, err := book.FS.Open(ref.Path)
		if err != nil {
			return nil, missing, err
		}
		data, err := io.ReadAll(io.LimitReader(file, int64(xmltree.MaxBytes+1-total)))
		if file.Close(); err != nil {
			return nil, missing, fmt.Errorf("%s: %w", ref.Path, err)
		}
		if total += len(data); total > xmltree.MaxBytes {
			return nil, missing, &xmltree.Error{File: ref.Path, Cause: fmt.Sprintf("the text exceeds the size limit of %d MiB", xmltree.MaxBytes>>20), Refused: true}
		}
		tree, err := Parse(data, ref.Path)
		if err != nil {
			return nil, missing, err
		}
		pages = append(pages, Page{ref.Path, tree})
	}
	return pages, missing, nil
}

// flatten lists links in order. One that only heads others is left out.
func flatten(links []ocf.Link, depth int) (targets []Target) {
	for _, l := range links {
		inner := flatten(l.Children, depth+1)
		if l.Path != "" || l.Href != "" {
			targets = append(targets, Target{Label: l.Label, Path: l.Path, ID: l.Fragment, Depth: depth})
		}
		targets = append(targets, inner...)
	}
	return targets
}

// originAttribute holds an element's origin while it is a draft, so that the pieces into which it may be divided have it too.
const originAttribute = "dtb-origin"

// tracer notes where the elements of the draft come from. A nil one notes nothing.
type tracer struct {
	places []ocf.Place
	path   string
	index  map[*node]int // of the page being read
}

func (t *tracer) turnTo(p *page) {
	if t == nil {
		return
	}
	t.path, t.index = p.Path, make(map[*node]int, p.elements)
	for e := range p.Tree.Root.Walk() {
		t.index[e] = len(t.index)
	}
}

func (t *tracer) note(out, from *node) {
	if t != nil && from != nil {
		out.SetAttr(originAttribute, strconv.Itoa(len(t.places)))
		t.places = append(t.places, ocf.Place{Path: t.path, Index: t.index[from]})
	}
}

// harvest takes the origins off the elements.
func (t *tracer) harvest(root *node) map[*node]ocf.Place {
	if t == nil {
		return nil
	}
	origins := make(map[*node]ocf.Place, len(t.places))
	for e := range root.Walk() {
		if at, err := strconv.Atoi(e.Attr(originAttribute)); err == nil && at >= 0 && at < len(t.places) {
			origins[e] = t.places[at]
		}
		e.RemoveAttr(originAttribute)
	}
	return origins
}
