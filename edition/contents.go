package edition

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/prose"
	"dtbkit/internal/roman"
	"dtbkit/internal/xmltree"
	"dtbkit/ncx"
	"dtbkit/smil"
)

// Contents is how a reader finds their way in a book.
type Contents struct {
	Title    ncx.Label
	Authors  []ncx.Label
	Headings []*Entry // never empty
	Pages    []*Entry
	Listed   []*Entry // the notes, tables and other structures that have a list, as they play
}

// Entry is a place that a reader can go to.
type Entry struct {
	Start    *dtbook.Node // the element of the step at which it begins
	Element  *dtbook.Node // the heading, page number or structure that it stands for, if the text has one
	Class    string       // the DTBook name of what it stands for
	Label    ncx.Label
	Value    int      // a page's or note's number; 0 when it has none
	PageType string   // front, normal or special
	Children []*Entry // of a heading
}

// Contents derives the contents from the text.
func (p *Play) Contents() *Contents {
	e, front := p.edition, p.edition.Text.Book().Child("frontmatter")
	c := &Contents{Title: p.label(front.Child("doctitle")), Headings: p.points(e.Text.Book()), Pages: p.pages(), Listed: p.listed()}
	if c.Title.Text == "" || e.Retitled && c.Title.Text != e.Title {
		c.Title = ncx.Label{Text: e.Title}
	}
	for author := range front.Elements() {
		if dtbook.Name(author) == "docauthor" && dtbook.Label(author) != "" {
			c.Authors = append(c.Authors, p.label(author))
		}
	}
	for _, entry := range e.DublinCore {
		if entry.Name == "dc:Creator" && front.Child("docauthor") == nil {
			c.Authors = append(c.Authors, ncx.Label{Text: entry.Value})
		}
	}
	if e.Navigation != nil {
		p.prefer(e.Navigation, c)
	}
	if len(c.Headings) == 0 && len(p.Elements) > 0 {
		c.Headings = []*Entry{{Start: p.Elements[0], Class: "doctitle", Label: c.Title}}
	}
	for label := range c.labels() {
		*label = e.Voiced(*label)
	}
	return c
}

// label returns the words of e, and its sound as far as that is one unbroken clip.
func (p *Play) label(e *dtbook.Node) ncx.Label {
	words := dtbook.Label(e)
	label := ncx.Label{Text: words, Language: p.language(e, words)}
	var end smil.Clip
	for inner := range e.Walk() {
		aside := inner != e && StructureOf(inner).Skippable
		for _, clip := range p.edition.Clips[inner] {
			switch {
			case label.Audio.Src == "" && !aside:
				label.Audio = clip
			case label.Audio.Src == "":
			case clip.Src != end.Src || clip.Begin != end.End:
				return label
			case !aside:
				label.Audio.End = clip.End
			}
			end = clip
		}
	}
	return label
}

// language returns the language of the words that e holds, or "" if it is that of the book.
func (p *Play) language(e *dtbook.Node, words string) string {
	for child := range e.Elements() {
		if words != "" && dtbook.Label(child) == words {
			return p.language(child, words)
		}
	}
	if language := e.Inherited("xml:lang"); !strings.EqualFold(language, p.edition.Language) && language != p.edition.Text.Tree.Root.Attr("xml:lang") {
		return language
	}
	return ""
}

// firstPlayed returns the first element in e that has a container and passes the test, or nil.
// A note that plays elsewhere does not count.
func (p *Play) firstPlayed(e *dtbook.Node, test func(*dtbook.Node) bool) *dtbook.Node {
	if p.played[e] && (test == nil || test(e)) {
		return e
	}
	for child := range e.Elements() {
		if found := p.firstPlayed(child, test); found != nil && !p.displaced[child] {
			return found
		}
	}
	return nil
}

// opening returns a label made of the first words in e.
func (p *Play) opening(e *dtbook.Node) ncx.Label {
	const longest = 60 // characters
	first := p.firstPlayed(e, func(inner *dtbook.Node) bool {
		_, isUnit := p.edition.Clips[inner]
		return isUnit && (inner == e || !dtbook.IsInline(inner) || !StructureOf(inner).Skippable) && dtbook.Label(inner) != ""
	})
	if dtbook.Name(first) == "w" {
		first = dtbook.SentenceOf(first)
	}
	label := p.label(first)
	if runes := []rune(label.Text); len(runes) > longest {
		label.Text = string(runes[:longest])
		if space := strings.LastIndexByte(label.Text, ' '); space > longest/2 {
			label.Text = label.Text[:space]
		}
		label.Text += "…"
	}
	return label
}

func (p *Play) points(parent *dtbook.Node) (points []*Entry) {
	for e := range parent.Elements() {
		if !dtbook.IsLevel(e) {
			if parent == p.edition.Text.Book() {
				points = append(points, p.points(e)...)
			}
			continue
		}
		if dtbook.HasClass(e, dtbook.ClassUnlisted) {
			points = append(points, p.points(e)...)
			continue
		}
		heading := dtbook.Heading(e)
		label, start := p.label(heading), p.firstPlayed(e, nil)
		if label.Text != "" {
			start = cmp.Or(p.firstPlayed(heading, func(inner *dtbook.Node) bool { return !StructureOf(inner).Skippable }), start)
		} else if label = p.opening(e); label.Text == "" {
			label = ncx.Label{Text: "Untitled section", Language: LabelLanguage}
		}
		if title := xmltree.Collapse(e.Attr("title")); title != "" && dtbook.HasClass(e, dtbook.ClassTOCTitle) {
			label.Text, label.Language = title, "" // nobody read it, so the sound stays that of the heading
		}
		if start != nil {
			points = append(points, &Entry{Start: start, Element: heading, Class: e.Local(), Label: label, Children: p.points(e)})
		}
	}
	return points
}

func (p *Play) pages() (pages []*Entry) {
	for _, e := range p.pageNumbers {
		if _, isUnit := p.edition.Clips[e]; !isUnit {
			continue // it is hidden
		}
		page := &Entry{Start: cmp.Or(p.silent[e], e), Element: e, Class: "pagenum", Label: p.label(e), PageType: e.Attr("page")}
		if page.Label.Text == "" {
			page.Label.Text, page.Label.Language = "Unnumbered", LabelLanguage
		}
		pages = append(pages, page)
	}
	return numbered(pages)
}

// numbered gives pages their values. A number leads to its first page; a repeat keeps its label, and is reached by paging.
func numbered(pages []*Entry) []*Entry {
	type number struct {
		kind  string
		value int
	}
	seen := map[number]bool{}
	for _, page := range pages {
		n := number{cmp.Or(page.PageType, "normal"), cmp.Or(numberValue(page.Label.Text), roman.StandardValue(page.Label.Text), page.Value)}
		if page.PageType, page.Value = n.kind, 0; !seen[n] {
			seen[n], page.Value = true, n.value
		}
	}
	return pages
}

func (p *Play) listed() (entries []*Entry) {
	references, counts := map[string]*dtbook.Node{}, map[string]int{}
	for _, e := range slices.Backward(p.Elements) {
		references[dtbook.NoteID(e)] = e
	}
	for _, e := range p.Elements {
		s := StructureOf(e)
		if s.List == "" || dtbook.HasClass(e, dtbook.ClassUnlisted) {
			continue
		}
		label := p.opening(e)
		if s.Name == "img" && dtbook.HasClass(e, dtbook.ClassIllustration) {
			label = p.label(e)
		}
		if reference := references[e.Attr("id")]; dtbook.IsNote(e) && dtbook.Label(reference) != "" {
			label = p.label(reference)
		}
		if counts[s.Name]++; label.Text == "" {
			label = ncx.Label{Text: s.Label + " " + strconv.Itoa(counts[s.Name]), Language: LabelLanguage}
		}
		target := &Entry{Start: e, Element: e, Class: s.Name, Label: label}
		if dtbook.IsNote(e) {
			target.Value = numberValue(label.Text)
		}
		entries = append(entries, target)
	}
	return entries
}

// numberValue returns the worth of a label made of digits in any script, or 0.
func numberValue(label string) int {
	value, err := strconv.ParseUint(prose.ASCIIDigits(label), 10, 31)
	if err != nil {
		return 0
	}
	return int(value)
}
