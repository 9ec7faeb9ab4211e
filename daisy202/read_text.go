package daisy202

import (
	"cmp"
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"dtbkit/dtbook"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/intake"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

// page is a text file.
type page struct {
	fromhtml.Page
	words string
	ids   map[string]*xmltree.Node // as written, and in lower case
}

// find returns the element with an id, or nil.
func (p *page) find(id string) *xmltree.Node {
	if p == nil {
		return nil
	}
	return cmp.Or(p.ids[id], p.ids[strings.ToLower(id)])
}

// readText gives the steps their elements, unless the book is audio only.
func (r *reader) readText() error {
	byPath, pages, err := r.loadPages()
	if err != nil || r.isStub(pages) {
		return err
	}
	wanted := map[reference]bool{}
	targets := make([]*xmltree.Node, len(r.steps))
	for i, s := range r.steps {
		if targets[i] = byPath[s.text.path].find(s.text.id); targets[i] != nil {
			wanted[reference{byPath[s.text.path].Path, idOf(targets[i])}] = true
		}
		if s.paired && i > 0 && byPath[s.text.path] == byPath[r.steps[i-1].text.path] {
			linkNote(targets[i-1], targets[i])
		}
	}
	var input []fromhtml.Page
	for _, p := range pages {
		for e := range p.Tree.Root.Walk() {
			e.Children = slices.DeleteFunc(e.Children, isExtra)
		}
		input = append(input, p.Page)
	}
	language := slices.IndexFunc(r.Metadata, func(e opf.Entry) bool { return strings.EqualFold(e.Name, "dc:language") })
	options := fromhtml.Options{Title: r.Title.Text, Finished: true, Keep: func(path, id string) bool { return wanted[reference{path, id}] }}
	if language >= 0 {
		options.Language = r.Metadata[language].Value
	}
	converted, err := fromhtml.Convert(pages[0].Path, input, options)
	if err != nil {
		return err
	}
	r.Text, r.Warnings = converted.Text, append(r.Warnings, converted.Warnings...)
	var lost intake.Tally
	for i, s := range r.steps {
		p := byPath[s.text.path]
		switch {
		case p == nil || isExtra(targets[i]):
		case targets[i] == nil:
			lost.Add(s.file, s.line, "%s has no id %q; the sound stays, as speech without text", s.text.path, s.text.id)
		default:
			s.element = converted.Element(p.Path, idOf(targets[i]))
			s.units = unitsOf(s, func(id string) *dtbook.Node { return converted.Element(p.Path, id) })
		}
	}
	for _, w := range lost.Warnings() {
		r.Lack(w.File, w.Line, "%s", w.Message)
	}
	return nil
}

func isExtra(e *xmltree.Node) bool {
	return hasClass(e, extraClass) && strings.TrimSpace(e.Text()) == ""
}

// idOf returns the id of an element. HTML 4 names its anchors instead.
func idOf(e *xmltree.Node) string {
	if e.Local() == "a" {
		return cmp.Or(e.Attr("id"), e.Attr("name"))
	}
	return e.Attr("id")
}

// loadPages reads the text files as they first play. Each volume of a set may have its own copy of one.
func (r *reader) loadPages() (byPath map[string]*page, pages []*page, err error) {
	byPath = map[string]*page{}
	for _, s := range r.steps {
		name := s.text.path
		if _, seen := byPath[name]; seen || name == "" || slices.Contains(r.nccs, name) {
			continue
		}
		byPath[name] = nil
		tree, err := r.loadHTML(name)
		if errors.Is(err, fs.ErrNotExist) || !fs.ValidPath(name) {
			if r.Warn(s.file, s.line, "the text %s is missing; its sound stays", name); !r.claimsAudioOnly() {
				r.Warnings[len(r.Warnings)-1].Incomplete = true
			}
			continue
		}
		if err != nil {
			return nil, nil, err
		}
		p := &page{Page: fromhtml.Page{Path: name, Tree: tree}, words: xmltree.Collapse(tree.Root.Child("body").Text()), ids: map[string]*xmltree.Node{}}
		isCopy := func(other *page) bool { return path.Base(other.Path) == path.Base(name) && other.words == p.words }
		if at := slices.IndexFunc(pages, isCopy); at >= 0 && len(r.nccs) > 1 {
			byPath[name] = pages[at]
			continue
		}
		for _, e := range slices.Backward(slices.Collect(tree.Root.Walk())) {
			p.ids[strings.ToLower(idOf(e))] = e
		}
		for _, e := range slices.Backward(slices.Collect(tree.Root.Walk())) {
			p.ids[idOf(e)] = e
		}
		delete(p.ids, "")
		byPath[name], pages = p, append(pages, p)
	}
	return byPath, pages, nil
}

func (r *reader) claimsAudioOnly() bool { return r.kind == "audioncc" || r.kind == "audioonly" }

// isStub reports whether the text is little more than the NCC again, which some audio-only books point at.
func (r *reader) isStub(pages []*page) bool {
	text, labels := 0, 0
	for _, p := range pages {
		text += utf8.RuneCountInString(p.words)
	}
	for _, l := range r.lines {
		labels += utf8.RuneCountInString(l.label().Text) + 1
	}
	switch {
	case len(pages) == 0:
		return true
	case !slices.ContainsFunc(r.steps, func(s *step) bool { return len(s.clips) > 0 }):
		return false
	case r.claimsAudioOnly():
		return text <= 3*labels+200
	}
	return r.kind == "" && text <= labels*3/2
}

// linkNote writes into the text which note a reference calls, where only their seq told.
func linkNote(reference, note *xmltree.Node) {
	for reference != nil && !hasClass(reference, "noteref") {
		reference = reference.Parent
	}
	for note != nil && !hasClass(note, "notebody") {
		note = note.Parent
	}
	if href := strings.ToLower(reference.Attr("href")); reference != nil && note.Attr("id") != "" && reference.Attr("bodyref") == "" && (href == "" || strings.Contains(href, ".smil")) {
		reference.SetAttr("bodyref", "#"+note.Attr("id"))
	}
}

// unitsOf returns the unit of each clip in a note that we wrote, and nothing for any other step.
func unitsOf(s *step, find func(id string) *dtbook.Node) (units []*dtbook.Node) {
	for _, clipID := range s.clipIDs {
		_, id, marked := strings.Cut(clipID, unitMark)
		var unit *dtbook.Node
		if id != "" {
			unit = find(id)
		}
		if !marked || s.required != notesOn || id != "" && unit == nil {
			return nil
		}
		units = append(units, unit)
	}
	return units
}
