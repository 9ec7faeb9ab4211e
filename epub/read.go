package epub

import (
	"cmp"
	"io/fs"
	"slices"
	"strings"
	"time"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/intake"
	"dtbkit/internal/ocf"
	"dtbkit/ncx"
	opf "dtbkit/package"
)

// ProtectedError is a book that DRM keeps from being read.
type ProtectedError = ocf.ProtectedError

// Read reads the EPUB whose root is files, which must stay open while the edition is in use.
// The warnings say what was repaired or left out. A book with DRM gives a *ProtectedError.
func Read(files fs.FS) (*edition.Edition, []edition.Warning, error) {
	book, err := ocf.Open(files)
	if err != nil {
		return nil, nil, err
	}
	r := &reader{Book: intake.Book{Files: files, Main: book.Path, UID: book.UID}, book: book, ours: isOurs(book), targets: map[target]bool{}}
	if err := r.readOverlays(); err != nil {
		return nil, nil, err
	}
	text, err := fromhtml.EPUB(book, fromhtml.Options{Finished: true, Keep: func(path, id string) bool { return r.targets[target{path, id}] }})
	if err != nil {
		return nil, nil, err
	}
	r.Text, r.Warnings = text.Text, slices.Concat(text.Warnings, r.Warnings)
	for _, m := range book.Metadata() {
		r.Metadata = append(r.Metadata, opf.Entry{Name: m.Name, Value: m.Value, Language: m.Language, Scheme: m.Scheme, Role: m.Role, FileAs: m.FileAs, Event: m.Event})
	}
	for _, value := range book.Property("dcterms:modified") { // which stands in for a missing dc:date
		if date, ok := parseDate(value); ok && !slices.ContainsFunc(r.Metadata, func(e opf.Entry) bool { return e.Name == "dc:Date" }) {
			r.Metadata = append(r.Metadata, opf.Entry{Name: "dc:Date", Value: date.Format(time.DateOnly)})
		}
	}
	r.attach(text)
	e, warnings, err := r.Edition()
	if err != nil {
		return nil, nil, err
	}
	e.AudioOnly = r.ours && e.Has("audio/") && !slices.Contains(book.Property("schema:accessibilityFeature"), "synchronizedAudioText")
	e.SetNavigation(readContents(e, text, book.Navigation()))
	return e, warnings, nil
}

// reader gathers what a book plays.
type reader struct {
	intake.Book
	book    *ocf.Book
	ours    bool
	cues    []cue
	targets map[target]bool
}

func isOurs(book *ocf.Book) bool {
	for e := range book.Tree.Root.Child("metadata").Elements() {
		if isOurMark(e) {
			return true
		}
	}
	return false
}

func isOurMark(e *node) bool {
	return e.Attr("name") == "generator" && strings.HasPrefix(e.Attr("content"), "dtbkit ")
}

// attach gives each par the element of the text that it points at.
func (r *reader) attach(text *fromhtml.Book) {
	var lost intake.Tally
	for i, c := range r.cues {
		if !c.extra {
			if c.Element = text.Element(c.path, c.id); c.Element == nil {
				lost.Add(c.File, c.Line, "the text %.200q is not in the book; its sound stays, as speech without text", c.written)
			}
		}
		if n := len(r.Pars); n > 0 && c.Element != nil && r.cues[i-1].target == c.target && r.Pars[n-1].Element == c.Element {
			r.Pars[n-1].Clips = append(r.Pars[n-1].Clips, c.Clips...)
		} else {
			r.Pars = append(r.Pars, c.Par)
		}
	}
	if r.Warnings = append(r.Warnings, lost.Warnings()...); len(r.Pars) == 0 {
		r.Warn(r.Main, 0, "the EPUB has no Media Overlays, so the book has text and no narration")
		r.Pars = []intake.Par{{}}
	}
}

// readContents returns the book's own contents and list of pages.
func readContents(e *edition.Edition, text *fromhtml.Book, given ocf.Navigation) *edition.Contents {
	starts := unitsAt(e)
	var entries func(links []ocf.Link, isPage bool) []*edition.Entry
	entries = func(links []ocf.Link, isPage bool) (list []*edition.Entry) {
		for _, l := range links {
			at := text.Element(l.Path, l.Fragment)
			if at == nil && !isPage {
				at = text.Element(l.Path, "")
			}
			entry := &edition.Entry{Start: starts[at], Class: "level", Label: ncx.Label{Text: l.Label}, Children: entries(l.Children, isPage)}
			switch {
			case isPage && dtbook.Name(entry.Start) != "pagenum":
				entry.Start = nil // importing gave the text a page number in its place, which lists itself
			case isPage:
				entry.Element, entry.Class, entry.PageType = entry.Start, "pagenum", draft.PageType(l.Label, entry.Start.Attr("page"))
			case entry.Start == nil && len(entry.Children) > 0: // it only heads others
				entry.Start = entry.Children[0].Start
			default:
				if entry.Element = headingAt(at, entry.Start); entry.Element != nil {
					entry.Start, entry.Class = cmp.Or(starts[entry.Element], entry.Start), entry.Element.Parent.Local()
				}
			}
			if entry.Start != nil {
				list = append(list, entry)
			}
		}
		return list
	}
	return &edition.Contents{Headings: entries(given.Contents, false), Pages: entries(given.Pages, true)}
}

// unitsAt returns for each element of the text the unit that it is or lies in, or else the next one.
func unitsAt(e *edition.Edition) map[*dtbook.Node]*dtbook.Node {
	units := map[*dtbook.Node]*dtbook.Node{}
	var waiting []*dtbook.Node
	var last *dtbook.Node
	reach := func() {
		for _, before := range waiting {
			units[before] = last
		}
		waiting = nil
	}
	for element := range e.Text.Book().Walk() {
		if _, isUnit := e.Clips[element]; isUnit {
			last, waiting = element, append(waiting, element)
			reach()
		} else if units[element] = units[element.Parent]; !isWithin(element, units[element]) {
			waiting = append(waiting, element)
		}
	}
	reach()
	return units
}

// headingAt returns the heading of the level that an element is, or that its first unit is part of, or nil.
func headingAt(e, unit *dtbook.Node) *dtbook.Node {
	if dtbook.IsLevel(e) {
		return dtbook.Heading(e)
	}
	for ; unit != nil; unit = unit.Parent {
		if dtbook.IsLevel(unit.Parent) && dtbook.Heading(unit.Parent) == unit {
			return unit
		}
	}
	return nil
}
