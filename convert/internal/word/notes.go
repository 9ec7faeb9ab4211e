package word

import (
	"cmp"
	"strconv"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
)

// notes are a document's footnotes and endnotes. Their ids are not their numbers, which are counted.
type notes struct {
	kinds    map[string]*noteKind // by "footnote" and "endnote"
	settings *node
	sections []*node // the properties of this section and the later ones
	ownLabel string  // what the note being read shows of its number
}

type noteKind struct {
	part    part
	byID    map[string]*node
	labels  map[string]string // of those that were read
	count   int
	section *node // in which the latest one stood
	waiting []*node
}

func (r *reader) readNotes(main part, body *node) {
	r.notes = notes{kinds: map[string]*noteKind{}, settings: r.open(main.related("settings")).root}
	for _, name := range []string{"footnote", "endnote"} {
		kind := &noteKind{part: r.open(main.related(name + "s")), byID: map[string]*node{}, labels: map[string]string{}}
		for note := range kind.part.root.Elements() {
			kind.byID[attr(note, "id")] = note
		}
		r.notes.kinds[name] = kind
		r.matchFields(kind.part.root)
	}
	for e := range body.Walk() {
		if e.Local() == "sectPr" && e.Parent.Local() != "sectPrChange" {
			r.notes.sections = append(r.notes.sections, e)
		}
	}
}

// endSection goes on to the next section, whose notes may be numbered otherwise.
func (n *notes) endSection() {
	if len(n.sections) > 1 {
		n.sections = n.sections[1:]
	}
}

func (n *notes) nextLabel(name string) string {
	kind := n.kinds[name]
	var section *node
	if len(n.sections) > 0 {
		section = n.sections[0]
	}
	setting := func(property string) string {
		return cmp.Or(val(section.Child(name+"Pr"), property), val(n.settings.Child(name+"Pr"), property))
	}
	if kind.count++; section != kind.section && setting("numRestart") == "eachSect" {
		kind.count = 1
	}
	kind.section = section
	start, _ := strconv.ParseInt(cmp.Or(setting("numStart"), "1"), 10, 32)
	label, _ := numeral(int(start)+kind.count-1, cmp.Or(setting("numFmt"), map[string]string{"endnote": "lowerRoman"}[name]))
	return label
}

// noteReference adds a reference and reads its note. It reports whether the rest of the run was its mark.
func (r *reader) noteReference(e *node, l *line) (custom bool) {
	name, id := strings.TrimSuffix(e.Local(), "Reference"), attr(e, "id")
	kind := r.notes.kinds[name]
	label, seen := kind.labels[id]
	if isTrue(attr(e, "customMarkFollows")) {
		mark := &line{}
		for sibling := range e.Parent.Elements() {
			if sibling.Local() == "t" || sibling.Local() == "sym" {
				r.runContent(sibling, look{}, mark)
			}
		}
		label, custom = cmp.Or(draft.PlainText(element("p").Append(mark.nodes()...)), "*"), true
	} else if !seen {
		label = r.notes.nextLabel(name)
	}
	if kind.byID[id] == nil {
		l.add(fromhtml.Remark("the note " + label + " has no text in the document"))
		return custom
	}
	l.add(element("noteref", "idref", "#"+name+"-"+id).Append(draft.Text(label)))
	if seen {
		return custom
	}
	kind.labels[id] = label
	outerPart, outerLabel, outerFields := r.part, r.notes.ownLabel, r.fields
	// A footnote stays near its reference, and needs no number. Endnotes are found by theirs.
	if r.part, r.notes.ownLabel, r.fields = kind.part, "", (fields{closed: r.fields.closed}); name == "endnote" {
		r.notes.ownLabel = label + " "
	}
	note := element("note", "id", name+"-"+id, "class", name)
	kind.waiting = append(kind.waiting, note)
	note.Append(r.nested(kind.byID[id])...)
	r.part, r.notes.ownLabel, r.fields = outerPart, outerLabel, outerFields
	return custom
}

// take returns the notes of a kind that have not been placed yet.
func (n *notes) take(name string) (taken []*node) {
	taken, n.kinds[name].waiting = n.kinds[name].waiting, nil
	return taken
}
