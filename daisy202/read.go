package daisy202

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"

	"dtbkit/edition"
	"dtbkit/internal/draft"
	"dtbkit/internal/intake"
	"dtbkit/internal/litter"
	"dtbkit/internal/locate"
	"dtbkit/internal/ncc"
	"dtbkit/internal/xmltree"
	"dtbkit/ncx"
)

// reader is the state of reading one book.
type reader struct {
	intake.Book
	charset string
	kind    string            // ncc:multimediaType, in lower case
	nccs    []string          // of the volumes
	found   map[string]string // paths, by the references that were looked up
	smils   map[string]*smilFile
	steps   []*step
	lines   []*line
}

// line is an entry of the NCC.
type line struct {
	element *xmltree.Node
	ncc     string
	to      reference
	step    int
}

// reference is an element of a file, or the start of the file.
type reference struct{ path, id string }

// Read makes an edition of the book whose NCC is at a path in files, or of a set of volumes with theirs in order.
// It reads DAISY 2.0 too. The files must stay open until the edition has been written. Package shelf does all of this from a path.
func Read(files fs.FS, nccs ...string) (*edition.Edition, []edition.Warning, error) {
	if len(nccs) == 0 {
		nccs = []string{NCCFile}
	}
	r := &reader{Book: intake.Book{Files: files, Main: nccs[0]}, nccs: nccs, found: map[string]string{}, smils: map[string]*smilFile{}}
	elsewhere, present := map[string]bool{}, map[string]bool{}
	for _, name := range nccs {
		if err := r.readNCC(name, elsewhere, present); err != nil {
			return nil, nil, err
		}
	}
	for _, volume := range slices.Sorted(maps.Keys(elsewhere)) {
		if !present[volume] {
			r.Lack(r.Main, 0, "volume %s is not here, so its part of the book is missing; put the folders of all volumes in one, and name that", volume)
		}
	}
	if err := r.readSMIL(); err != nil {
		return nil, nil, err
	}
	r.reportUnplayed()
	r.placeLines()
	if err := r.readText(); err != nil {
		return nil, nil, err
	}
	r.makePars()
	return r.Edition()
}

// load returns a file as UTF-8.
func (r *reader) load(name string) ([]byte, error) {
	data, err := ncc.ReadFile(r.Files, name)
	if err != nil {
		return nil, err
	}
	if slices.Contains(r.nccs, name) {
		r.charset = cmp.Or(ncc.Charset(data), r.charset)
	}
	text, guessed := ncc.Decode(data, r.charset)
	if guessed && !strings.EqualFold(path.Ext(name), ".smil") {
		r.Warn(name, 0, "the file is in no encoding that the book names, and was read as windows-1252; if its words look wrong, put the right one in ncc:charset")
	}
	return text, nil
}

func (r *reader) loadHTML(name string) (*xmltree.Document, error) {
	text, err := r.load(name)
	if err != nil {
		return nil, err
	}
	return ncc.ParseHTML(text, name)
}

// resolve follows a URI in the file at from. The path of a file that is missing is as the URI has it.
func (r *reader) resolve(from, uri string) reference {
	name, id, _ := strings.Cut(strings.TrimSpace(uri), "#")
	if plain, err := url.PathUnescape(id); err == nil {
		id = plain
	}
	if name == "" {
		return reference{from, id}
	}
	key := path.Join(path.Dir(from), strings.ReplaceAll(name, `\`, "/"))
	if r.found[key] == "" {
		found, _ := locate.Find(r.Files, path.Dir(from), name)
		r.found[key] = cmp.Or(found, key)
	}
	return reference{r.found[key], id}
}

func metaOf(head *xmltree.Node, name string) string {
	for meta := range head.Walk() {
		if strings.EqualFold(strings.TrimSpace(meta.Attr("name")), name) {
			return strings.ToLower(xmltree.Collapse(meta.Attr("content")))
		}
	}
	return ""
}

func hasClass(e *xmltree.Node, class string) bool {
	return slices.Contains(strings.Fields(strings.ToLower(e.Attr("class"))), class)
}

// readNCC takes the entries that lie on one volume. It notes which volume that is, and those that the others lie on.
func (r *reader) readNCC(name string, elsewhere, present map[string]bool) error {
	doc, err := r.loadHTML(name)
	if err != nil {
		return err
	}
	head, first := doc.Root.Child("head"), name == r.Main
	volume := metaOf(head, "ncc:setInfo")
	present[volume] = true
	var number, count int
	if _, err := fmt.Sscanf(volume, "%d of %d", &number, &count); err == nil {
		for n := range min(count, 1000) {
			elsewhere[fmt.Sprintf("%d of %d", n+1, count)] = true
		}
		present[fmt.Sprintf("%d of %d", number, count)] = true
	}
	if first {
		r.Metadata, r.kind = readMetadata(doc.Root), metaOf(head, "ncc:multimediaType")
		r.Title.Text = xmltree.Collapse(head.Child("title").Text())
	}
	before := len(r.lines)
	for a := range doc.Root.Child("body").Walk() {
		e := entryAround(a)
		if a.Local() != "a" || a.Attr("href") == "" || e == nil {
			continue
		}
		to := r.resolve(name, a.Attr("href"))
		switch on := strings.ToLower(xmltree.Collapse(a.Attr("rel"))); {
		case strings.Contains(on, " of ") && on != volume:
			elsewhere[on], r.smils[to.path] = true, nil // it only asks for that disc
		case !first && hasClass(e, "title") && len(r.lines) == before && xmltree.Collapse(e.Text()) == r.lines[0].label().Text:
			r.smils[to.path] = nil // a copy of the title
		case len(r.lines) == 0 || r.lines[len(r.lines)-1].element != e:
			r.lines = append(r.lines, &line{element: e, ncc: name, to: to})
		}
	}
	if first && len(r.lines) == 0 {
		return doc.Errorf(doc.Root, "the NCC has no entry that leads to a SMIL file, so the book has nothing to play")
	}
	return nil
}

// entryAround returns the heading, span or div that a link stands in, or nil.
func entryAround(a *xmltree.Node) *xmltree.Node {
	for e := a.Parent; e != nil; e = e.Parent {
		if rankOf(e) > 0 || (e.Local() == "span" || e.Local() == "div") && rankOf(e.Parent) == 0 {
			return e
		}
	}
	return nil
}

// rankOf returns 1 to 6 for a heading, and otherwise 0.
func rankOf(e *xmltree.Node) int {
	return slices.Index([]string{"h1", "h2", "h3", "h4", "h5", "h6"}, e.Local()) + 1
}

// reportUnplayed names the SMIL files that no entry leads to.
func (r *reader) reportUnplayed() {
	var unplayed intake.Tally
	for _, name := range r.nccs {
		entries, _ := fs.ReadDir(r.Files, path.Dir(name)) // the NCC was just read from there
		for _, entry := range entries {
			file := path.Join(path.Dir(name), entry.Name())
			if _, known := r.smils[file]; !known && strings.EqualFold(path.Ext(file), ".smil") && !strings.EqualFold(entry.Name(), masterFile) && !litter.Is(entry.Name()) && entry.Name()[0] != '.' {
				unplayed.Add(file, 0, "no entry of the NCC leads to this file, so no player plays it; it was left out")
			}
		}
	}
	r.Warnings = append(r.Warnings, unplayed.Warnings()...)
}

// placeLines finds the step at which each entry starts, and drops those that lead nowhere.
func (r *reader) placeLines() {
	var astray intake.Tally
	last := 0
	r.lines = slices.DeleteFunc(r.lines, func(l *line) bool {
		file := r.smils[l.to.path]
		if file == nil || len(r.steps) == 0 {
			return true
		}
		at, ok := file.steps[l.to.id]
		if !ok {
			at, ok = file.steps[strings.ToLower(l.to.id)]
		}
		if !ok {
			at = max(file.steps[""], last)
			astray.Add(l.ncc, l.element.Line, "%s has no id %q; the entry now starts with the file, or with the entry before it", l.to.path, l.to.id)
		}
		l.step = min(at, len(r.steps)-1)
		last = l.step
		return false
	})
	r.Warnings = append(r.Warnings, astray.Warnings()...)
}

func (l *line) label() ncx.Label {
	return ncx.Label{Text: xmltree.Collapse(l.element.Text()), Language: draft.Language(cmp.Or(l.element.Attr("xml:lang"), l.element.Attr("lang")))}
}

// pageType returns front, normal or special for a page, and otherwise "".
func (l *line) pageType() string {
	for _, kind := range []string{"front", "normal", "special"} {
		if hasClass(l.element, "page-"+kind) {
			return kind
		}
	}
	return ""
}
