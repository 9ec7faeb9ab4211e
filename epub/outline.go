package epub

import (
	"cmp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/xmltree"
	"dtbkit/ncx"
	"dtbkit/smil"
)

// outliner makes the text of an audio-only book, since an overlay must point at some.
type outliner struct {
	edition.Timeline
	front, body *node
	level       *node                             // the one that is being played
	starts      map[*dtbook.Node][]*edition.Entry // headings and pages
	parents     map[*edition.Entry]*edition.Entry
	levels      map[*edition.Entry]*node
	labels      map[*dtbook.Node]ncx.Label // of notes
	last        *node                      // the last unit
	voice       *dtbook.Node               // the element of the full text that reads it
}

// outline returns an edition with the same sound, whose text has only the title, headings and pages,
// and a label for each structure that a reader may skip.
func outline(e *edition.Edition, play *edition.Play) (*edition.Edition, error) {
	contents, book := play.Contents(), element("book")
	o := &outliner{
		Timeline: edition.NewTimeline(), front: element("frontmatter"), body: element("bodymatter"), starts: map[*dtbook.Node][]*edition.Entry{},
		parents: map[*edition.Entry]*edition.Entry{}, levels: map[*edition.Entry]*node{}, labels: map[*dtbook.Node]ncx.Label{},
	}
	o.index(contents.Headings, nil)
	o.index(contents.Pages, nil)
	for _, entry := range contents.Listed {
		if entry.Value > 0 {
			o.labels[entry.Element] = entry.Label
		}
	}
	o.level = o.front
	o.unit(o.front, "doctitle", contents.Title, e.Text.Book().Child("frontmatter").Child("doctitle"))
	title := o.last
	o.steps(play.Steps)

	// The book must open at its sound, which an unread title on a page of its own would not do.
	if len(slices.Collect(o.front.Elements())) > 1 || len(o.Clips[title])+len(o.Extra[title]) > 0 {
		book.Append(o.front)
	}
	if len(o.body.Children) > 0 {
		book.Append(o.body)
	}
	root := element("dtbook", "xmlns", dtbook.Namespace, "version", dtbook.LatestVersion, "dir", e.Text.Book().Inherited("dir")).Append(book)
	tree := xmltree.NewNISO(root, "dtbook", dtbook.LatestVersion)
	tree.Name = e.Text.Tree.Name
	text, err := dtbook.FromTree(tree)
	recordings := slices.DeleteFunc(slices.Clone(e.Files), func(f edition.File) bool { return !strings.HasPrefix(f.MediaType, "audio/") })
	return &edition.Edition{Text: text, Metadata: e.Metadata, Timeline: o.Timeline, Files: recordings, AudioOnly: true}, err
}

func element(name string, attributes ...string) *node {
	e := xmltree.NewElement(name, attributes...)
	e.Space = dtbook.Namespace
	return e
}

func (o *outliner) index(entries []*edition.Entry, parent *edition.Entry) {
	for _, entry := range entries {
		o.starts[entry.Start], o.parents[entry] = append(o.starts[entry.Start], entry), parent
		o.index(entry.Children, entry)
	}
}

func (o *outliner) unit(parent *node, name string, label ncx.Label, voice *dtbook.Node) *node {
	o.last, o.voice = element(name, "xml:lang", label.Language).Append(xmltree.NewText(label.Text)), voice
	parent.Append(o.last, xmltree.NewText("\n"))
	o.Clips[o.last] = nil
	return o.last
}

func (o *outliner) steps(steps []*edition.Step) {
	for _, step := range steps {
		if s := edition.StructureOf(step.Element); s.Skippable && s.Escapable {
			o.aside(step, s)
			continue
		}
		o.begin(step.Element)
		switch {
		case len(step.Clips) == 0:
		case len(o.Extra[o.last]) == 0 && isWithin(step.Element, o.voice):
			o.Clips[o.last] = append(o.Clips[o.last], step.Clips...)
		case dtbook.Name(o.last) == "pagenum" || o.last.Parent != o.level:
			// A reader who goes to the page must find the sound that follows it there.
			o.Clips[o.unit(o.level, "p", ncx.Label{}, nil)] = slices.Clone(step.Clips)
		default:
			o.Extra[o.last] = append(o.Extra[o.last], step.Clips...)
		}
		o.steps(step.Inner)
	}
}

func isWithin(e, outer *node) bool { return e != nil && (e == outer || isWithin(e.Parent, outer)) }

// begin adds the headings and pages that start at an element. A page whose number is not read there comes first.
func (o *outliner) begin(e *dtbook.Node) {
	rank := func(entry *edition.Entry) int {
		switch {
		case entry.Class != "pagenum":
			return 1
		case entry.Element == e:
			return 2
		}
		return 0
	}
	slices.SortStableFunc(o.starts[e], func(a, b *edition.Entry) int { return rank(a) - rank(b) })
	for _, entry := range o.starts[e] {
		switch {
		case entry.Class == "pagenum":
			o.unit(o.level, "pagenum", entry.Label, entry.Element).SetAttr("page", entry.PageType)
		case entry.Class != "doctitle" || len(entry.Children) > 0:
			o.open(entry)
		}
	}
}

func (o *outliner) open(entry *edition.Entry) {
	level, parent := element("level"), cmp.Or(o.levels[o.parents[entry]], o.body)
	if !isWithin(o.level, parent) { // an entry out of its turn must not move sound
		parent = o.body
	}
	if dtbook.Name(o.last) == "pagenum" && o.last.Parent == o.level {
		remove(o.last) // the page starts with the heading
		level.Append(o.last)
	}
	parent.Append(level)
	o.level, o.levels[entry] = level, level
	o.unit(level, "hd", entry.Label, entry.Element)
}

// aside adds a note, sidebar or producer's note, whose label plays all its sound.
func (o *outliner) aside(step *edition.Step, s edition.Structure) {
	o.begin(step.Element)
	aside := element(s.Name, "render", "optional", "class", step.Element.Attr("class"))
	o.level.Append(aside)
	label := cmp.Or(o.labels[step.Element], ncx.Label{Text: s.Label, Language: edition.LabelLanguage})
	play := func(clips []smil.Clip) {
		if len(clips) > 0 && (o.last.Parent != aside || dtbook.Name(o.last) != "p") {
			o.unit(aside, "p", label, nil)
		}
		o.Clips[o.last] = append(o.Clips[o.last], clips...)
	}
	play(step.Clips)
	for inner := range step.Below() {
		for _, page := range o.starts[inner.Element] {
			if page.Class == "pagenum" {
				o.unit(aside, "pagenum", page.Label, nil).SetAttr("page", page.PageType)
			} else {
				o.unit(aside, "hd", page.Label, nil)
			}
		}
		if dtbook.Name(inner.Element) == "pagenum" && dtbook.Name(o.last) == "pagenum" {
			o.Clips[o.last] = append(o.Clips[o.last], inner.Clips...)
		} else {
			play(inner.Clips)
		}
	}
}
