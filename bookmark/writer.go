package bookmark

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

// Write writes s to the bookmark 2005-1 DTD, with times rounded to milliseconds. The lastmark
// comes first; if there are several, all but the last are written as bookmarks.
// The comments of a set that was read are written too.
func (s *Set) Write(w io.Writer) error {
	tree, err := s.tree()
	if err != nil {
		return err
	}
	return tree.WriteIndented(w)
}

func (s *Set) tree() (*xmltree.Document, error) {
	title := xmltree.NewElement("title").Append(leaf("text", s.Title.Text), audioElement(s.Title.Audio))
	root := xmltree.NewElement("bookmarkSet", "xmlns", Namespace).Append(title, leaf("uid", s.UID))
	last := -1
	for i, m := range s.Marks {
		switch {
		case m.Language != "" && !languageTag.MatchString(m.Language):
			return nil, fmt.Errorf("the language %q is not a tag such as en or pt-BR", m.Language)
		case m.Kind == Lastmark:
			last = i
		case m.Kind != Bookmark && m.Kind != Highlight:
			return nil, fmt.Errorf("a mark's kind is %q, expected lastmark, bookmark or hilite", m.Kind)
		}
	}
	if last >= 0 {
		root.Append(s.Marks[last].element())
	}
	for i, m := range s.Marks {
		if m.Kind == Lastmark {
			m.Kind, m.Label = Bookmark, string(Lastmark)
		}
		if i != last {
			root.Append(m.element())
		}
	}
	root.Children = append(root.Children, s.remarks...)
	return xmltree.NewNISO(root, "bookmark", "2005-1"), nil
}

func (m Mark) element() (e *xmltree.Node) {
	switch m.Kind {
	case Highlight:
		e = xmltree.NewElement(string(m.Kind), "label", m.Label).Append(
			m.Start.fill(xmltree.NewElement(string(HighlightStart))), m.End.fill(xmltree.NewElement(string(HighlightEnd))), m.Note.element())
	case Bookmark:
		e = m.Start.fill(xmltree.NewElement(string(m.Kind), "label", m.Label, "xml:lang", m.Language)).Append(m.Note.element())
	default:
		e = m.Start.fill(xmltree.NewElement(string(m.Kind)))
	}
	e.Children = append(e.Children, m.remarks...)
	return e
}

func (p Position) fill(e *xmltree.Node) *xmltree.Node {
	clock, count := p.badTime, p.badChar
	if p.HasTime {
		clock = smil.FormatClock(p.Time)
	}
	if p.HasChar {
		count = strconv.Itoa(p.Char)
	}
	e.Children = slices.Grow(e.Children, maxParts)
	e.Append(leaf("ncxRef", p.NCXRef), leaf("URI", p.URI))
	if clock != "" {
		e.Append(leaf("timeOffset", clock))
	}
	if count != "" || clock == "" {
		e.Append(leaf("charOffset", cmp.Or(count, "0")))
	}
	return e
}

func (n Note) element() *xmltree.Node {
	if n == (Note{}) {
		return nil
	}
	e := xmltree.NewElement("note")
	if n.Text != "" {
		e.Append(leaf("text", n.Text))
	}
	return e.Append(audioElement(n.Audio))
}

// audioElement leaves out the edges that stand for a recording's own, as this grammar allows.
func audioElement(clip smil.Clip) *xmltree.Node {
	e := clip.Element()
	if e != nil && clip.End == 0 {
		if e.RemoveAttr("clipEnd"); clip.Begin == 0 {
			e.RemoveAttr("clipBegin")
		}
	}
	return e
}

func leaf(name, text string) *xmltree.Node {
	return xmltree.NewElement(name).Append(xmltree.NewText(text))
}

// markup returns e as XML.
func markup(e *xmltree.Node) string {
	var out strings.Builder
	_ = (&xmltree.Document{Root: e}).Write(&out) // a Builder never fails
	_, element, _ := strings.Cut(out.String(), "\n")
	return strings.TrimSpace(element)
}

// comment makes a comment of any text that came from XML. A comment cannot hold two hyphens in a row.
func comment(text string) *xmltree.Node {
	for strings.Contains(text, "--") {
		text = strings.ReplaceAll(text, "--", "- -")
	}
	return &xmltree.Node{Kind: xmltree.Comment, Data: " " + text + " "}
}
