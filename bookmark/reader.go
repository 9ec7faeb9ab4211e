package bookmark

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

// Read reads a bookmark set of the 2005 or 2002 standard, alone or inside a DAISY Online message.
// name appears in errors and findings. Only a file that is no XML, or that does not hold exactly
// one set, is an error: other faults become the set's Findings.
func Read(r io.Reader, name string) (*Set, error) {
	tree, err := xmltree.Parse(r, name, nil)
	if err != nil {
		return nil, err
	}
	root, err := findSet(tree)
	if err != nil {
		return nil, err
	}
	in := reader{findings: findings{file: name}, set: &Set{name: name, uidLine: root.Line}, noted: map[string]bool{}}
	for _, fault := range tree.Faults {
		in.liberty(fault.Line, fault.Message)
	}
	in.set.remarks = slices.Concat(tree.Prolog, tree.Epilog)
	in.recogniseForm(tree, root)
	in.readSet(root)
	in.set.Findings = in.list
	return in.set, nil
}

func findSet(tree *xmltree.Document) (set *xmltree.Node, err error) {
	for e := range tree.Root.Walk() {
		if e.Local() != "bookmarkSet" {
			continue
		}
		if set != nil && e.Parent != set { // some services wrap the set in an element of the same name
			return nil, tree.Errorf(e, "found a second <bookmarkSet>; keep each book's marks in a file of their own")
		}
		set = e
	}
	if set == nil {
		return nil, tree.Errorf(tree.Root, "<%s> holds no <bookmarkSet>; is this a bookmark file?", tree.Root.Name)
	}
	return set, nil
}

type reader struct {
	findings
	set     *Set
	remarks *[]*xmltree.Node // of the set or the mark that is being read
	noted   map[string]bool
}

// liberty warns of a habit once: a player that has it has it in every mark.
func (r *reader) liberty(line int, message string) {
	if !r.noted[message] {
		r.noted[message] = true
		r.add(ruleForm, line, "%s", message)
	}
}

func (r *reader) recogniseForm(tree *xmltree.Document, root *xmltree.Node) {
	if root != tree.Root {
		r.liberty(root.Line, fmt.Sprintf("the set stands inside <%s>, as in a DAISY Online message; players expect it alone in a file", root.Parent.Name))
	}
	r.set.legacy = tree.Doctype != nil && strings.Contains(tree.Doctype.PublicID, "bookmark v1.")
	if root.Space == "" {
		for e := range root.Walk() {
			r.set.legacy = r.set.legacy || e.Local() == "uri"
		}
	}
	if r.set.legacy {
		r.liberty(root.Line, "the set has the form of the 2002 standard")
	} else if root.Space != Namespace && root == tree.Root {
		r.liberty(root.Line, fmt.Sprintf("the namespace is %q, expected %s", root.Space, Namespace))
	}
}

// keep saves what the grammar has no room for as a comment.
func (r *reader) keep(line int, what, source string) {
	r.liberty(line, what+" is not part of the format; it is ignored, and kept as a comment if the file is written again")
	*r.remarks = append(*r.remarks, comment(source))
}

func (r *reader) keepElement(e *xmltree.Node) {
	r.keep(e.Line, fmt.Sprintf("this <%s> in <%s>", e.Name, e.Parent.Name), markup(e))
}

// sift keeps the comments, stray text and unknown attributes of e.
func (r *reader) sift(e *xmltree.Node, holdsText bool, attributes ...string) {
	for _, a := range e.Attrs {
		if !strings.HasPrefix(a.Name, "xmlns") && !slices.Contains(attributes, a.Name) {
			r.keep(e.Line, fmt.Sprintf("the attribute %s of <%s>", a.Name, e.Name), fmt.Sprintf("%s %s=%q", e.Name, a.Name, a.Value))
		}
	}
	for _, child := range e.Children {
		if child.Kind == xmltree.Comment || child.Kind == xmltree.ProcInst {
			*r.remarks = append(*r.remarks, child)
		} else if !holdsText && child.Kind == xmltree.Text && strings.TrimFunc(child.Data, xmltree.IsSpace) != "" {
			r.keep(child.Line, fmt.Sprintf("text directly in <%s>", e.Name), child.Data)
		}
	}
}

// text returns the content of an element that holds only text. e may be nil.
func (r *reader) text(e *xmltree.Node) string {
	if e != nil {
		r.sift(e, true)
	}
	return e.Text()
}

// The most kinds of child that an element has.
const maxParts = 5

// parts returns the child of e with each name, which the grammar wants in this order, or nil.
func (r *reader) parts(e *xmltree.Node, names ...string) (found [maxParts]*xmltree.Node) {
	last := 0
	for child := range e.Elements() {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, child.Local()) })
		if i < 0 || found[i] != nil {
			r.keepElement(child)
			continue
		}
		if child.Local() != names[i] && !r.set.legacy {
			r.liberty(child.Line, fmt.Sprintf("found <%s>, expected <%s>", child.Local(), names[i]))
		}
		if i < last {
			r.outOfOrder(child, names[last])
		}
		found[i], last = child, max(last, i)
	}
	return found
}

func (r *reader) outOfOrder(e *xmltree.Node, follower string) {
	r.liberty(e.Line, fmt.Sprintf("<%s> is out of order; it belongs before <%s>", e.Local(), follower))
}

func (r *reader) readSet(root *xmltree.Node) {
	r.remarks = &r.set.remarks
	r.sift(root, false)
	order := []string{"title", "uid", string(Lastmark), string(Bookmark), string(Highlight)}
	seen, last := map[string]bool{}, 0
	for e := range root.Elements() {
		name := e.Local()
		rank := min(slices.Index(order, name), slices.Index(order, string(Bookmark))) // bookmarks and highlights mix
		switch r.remarks = &r.set.remarks; {
		case rank < 0, seen[name] && (name == "title" || name == "uid"):
			r.keepElement(e)
			continue
		case name == "title":
			r.set.Title = r.note(e)
		case name == "uid":
			r.set.UID, r.set.uidLine = strings.TrimSpace(r.text(e)), e.Line
		default:
			r.set.Marks = append(r.set.Marks, r.mark(e))
		}
		if seen[name] && name == string(Lastmark) {
			r.liberty(e.Line, "a set has one <lastmark>; all but the last become bookmarks if the file is written again")
		} else if rank < last {
			r.outOfOrder(e, order[last])
		}
		seen[name], last = true, max(last, rank)
	}
	if !seen["title"] {
		r.liberty(root.Line, "the set has no <title>")
	}
}

var languageTag = regexp.MustCompile(`^[A-Za-z0-9_.-]+$`)

func (r *reader) mark(e *xmltree.Node) (m Mark) {
	m.Kind, r.remarks = Kind(e.Local()), &m.remarks
	switch m.Kind {
	case Highlight:
		r.sift(e, false, "label")
		parts := r.parts(e, string(HighlightStart), string(HighlightEnd), "note")
		m.Start, m.End = r.plainPosition(parts[0], e.Line), r.plainPosition(parts[1], e.Line)
		m.Label, m.Note = e.Attr("label"), r.note(parts[2])
	case Bookmark:
		if m.Language = e.Attr("xml:lang"); m.Language == "" || languageTag.MatchString(m.Language) {
			r.sift(e, false, "label", "xml:lang")
		} else {
			m.Language = ""
			r.sift(e, false, "label")
		}
		parts := r.parts(e, "ncxRef", "URI", "timeOffset", "charOffset", "note")
		m.Start, m.Label, m.Note = r.position(parts, e.Line), e.Attr("label"), r.note(parts[4])
	default:
		m.Start = r.plainPosition(e, e.Line)
	}
	return m
}

// plainPosition reads an element that holds a position and nothing else. If e is nil, the position has no URI.
func (r *reader) plainPosition(e *xmltree.Node, parentLine int) Position {
	if e == nil {
		return Position{Line: parentLine}
	}
	r.sift(e, false)
	return r.position(r.parts(e, "ncxRef", "URI", "timeOffset", "charOffset"), e.Line)
}

func (r *reader) position(parts [maxParts]*xmltree.Node, line int) Position {
	value := func(i int) string { return strings.TrimSpace(r.text(parts[i])) }
	p := Position{NCXRef: value(0), URI: value(1), Line: line}
	clock, count := value(2), value(3)
	if clock != "" {
		var err error
		if p.Time, err = smil.ParseClock(clock); err != nil {
			p.badTime = clock
			r.add(ruleTime, parts[2].Line, "timeOffset: %v", err)
		} else if p.HasTime = true; !r.set.legacy && strings.Trim(clock, "0123456789.") == "" {
			r.liberty(parts[2].Line, "timeOffset is a bare number, and is read as seconds; not every player reads that form")
		}
	}
	if count != "" {
		if n, err := strconv.ParseUint(count, 10, 31); err != nil {
			p.badChar = count
			r.add(ruleChar, parts[3].Line, "charOffset is %q, expected a count of characters from 0", count)
		} else {
			p.Char, p.HasChar = int(n), true
		}
	}
	if clock == "" && count == "" {
		r.liberty(line, "a mark has neither timeOffset nor charOffset, and is read as the start of its par or seq")
	}
	return p
}

// note reads a note or the title. e may be nil.
func (r *reader) note(e *xmltree.Node) (n Note) {
	if e == nil {
		return n
	}
	parts := r.parts(e, "text", "audio")
	bare := len(e.Children) == 1 && strings.TrimSpace(e.Children[0].Data) != "" && e.Children[0].Kind == xmltree.Text
	if r.sift(e, bare); bare {
		r.liberty(e.Line, fmt.Sprintf("the words of <%s> belong in a <text> element", e.Local()))
		return Note{Text: e.Text()}
	}
	n.Text = r.text(parts[0])
	if audio := parts[1]; audio != nil {
		r.sift(audio, false, "src", "clipBegin", "clipEnd")
		var err error
		if n.Audio, err = smil.ReadClip(&xmltree.Document{}, audio); err != nil || n.Audio.Src == "" {
			r.add(ruleNoteAudio, audio.Line, "%s needs a src, and clock values such as 0:00:04.500 for its edges", markup(audio))
			n.Audio, *r.remarks = smil.Clip{Src: audio.Attr("src")}, append(*r.remarks, comment(markup(audio)))
		}
	}
	return n
}
