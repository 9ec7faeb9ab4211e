package epub

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/ocf"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
	"dtbkit/smil"
	"dtbkit/xhtml"
)

const (
	// activeClass marks the text that is being read. Some reading systems know no other name.
	activeClass = "-epub-media-overlay-active"
	// extraID starts the id of a par whose sound has no text. A par must point at some, so it repeats its neighbour's.
	extraID = "extra"
)

// highlight sets both colours, as the reader's own may be light or dark.
func highlight(class string) string {
	return strings.ReplaceAll(`
/* The text that is being read. */
.CLASS, .CLASS * { background-color: #ffeb99 !important; color: #000000 !important; }
img.CLASS { outline: 0.25em solid #b36b00; }
@media (forced-colors: active) {
	.CLASS { outline: 0.15em solid; }
}
`, "CLASS", class)
}

// audioTypes has EPUB's name for each kind of recording that it allows.
var audioTypes = map[string]string{
	opf.TypeMP3: opf.TypeMP3, opf.TypeAAC: "audio/mp4", "audio/mp4": "audio/mp4",
	"audio/ogg": typeOpus, "audio/opus": typeOpus, typeOpus: typeOpus,
}

const typeOpus = "audio/ogg; codecs=opus"

// overlay is what plays with one document.
type overlay struct {
	path     string
	body     *node
	duration time.Duration
	sounds   bool
}

// structure is one that is being played, which a reader can skip or leave.
type structure struct {
	outer   *structure
	element *dtbook.Node
	kind    string
	seqs    map[*document]*node
}

// narrator turns an order of play into overlays.
type narrator struct {
	*writer
	overlays   map[*document]*overlay
	files      map[string]edition.File
	recordings map[string]string // the path in the book, by the name in the edition
	current    *document
	// near has for each document the text that sound with none points at: the last that was played, or else the first.
	near map[*document]place
	pars int
	// These have sound that EPUB cannot treat as DAISY does.
	unplaced, lineNumbers []*dtbook.Node
}

// writeOverlays writes an overlay for each document that has sound, and the recordings. It reports whether there are any.
func (w *writer) writeOverlays(play *edition.Play) bool {
	n := &narrator{writer: w, overlays: map[*document]*overlay{}, files: map[string]edition.File{}, recordings: map[string]string{}, near: map[*document]place{}}
	for _, f := range w.edition.Files {
		n.files[f.Name] = f
	}
	n.current = w.documents[0]
	for _, e := range slices.Backward(play.Elements) {
		if _, isUnit := w.edition.Clips[e]; isUnit && w.places[e].document != nil {
			n.reach(e)
		}
	}
	n.steps(play.Steps, nil)
	n.explain()

	var total time.Duration
	for _, d := range w.documents {
		o := n.overlays[d]
		if o == nil || !o.sounds {
			continue
		}
		id := w.list("overlay", o.path, ocf.TypeOverlay).Attr("id")
		d.item.SetAttr("media-overlay", id)
		w.property("media:duration", smil.FormatClock(o.duration), "refines", "#"+id)
		total += o.duration
		root := xmltree.NewElement("smil", "xmlns", ocf.OverlayNamespace, "xmlns:epub", ocf.OpsNamespace, "version", "3.0", "epub:prefix", xhtml.VocabularyPrefix)
		w.write(o.path, (&xmltree.Document{Root: root.Append(o.body)}).WriteIndented)
	}
	if len(n.recordings) == 0 {
		return false
	}
	w.property("media:duration", smil.FormatClock(total))
	for _, entry := range w.edition.Other {
		if entry.Name == "dtb:narrator" {
			w.property("media:narrator", entry.Value)
		}
	}
	return true
}

func (n *narrator) steps(steps []*edition.Step, in *structure) {
	for _, step := range steps {
		e, within := step.Element, in
		if kind := seqType(e, in); kind != "" {
			within = &structure{outer: in, element: e, kind: kind, seqs: map[*document]*node{}}
		}
		at, placed := n.places[e]
		if _, isUnit := n.edition.Clips[e]; e != nil && isUnit && placed {
			n.unit(step, at, within)
		} else {
			n.extra(step, within)
		}
		n.steps(step.Inner, within)
	}
}

func (n *narrator) unit(step *edition.Step, at place, in *structure) {
	e, kind := step.Element, ""
	if name := dtbook.Name(e); name == "pagenum" || name == "noteref" {
		kind = xhtml.TypeOf(e)
	} else if name == "linenum" && len(step.Clips) > 0 {
		n.lineNumbers = append(n.lineNumbers, e)
	}
	if len(step.Clips) == 0 {
		n.par("par", kind, at, smil.Clip{}, in)
	}
	for _, clip := range step.Clips {
		n.par("par", kind, at, clip, in)
	}
	n.reach(e)
}

// reach takes note that a unit is being played. Checkers take whatever points at a page number for that number.
func (n *narrator) reach(e *dtbook.Node) {
	if n.current = n.places[e].document; !dtbook.IsMarker(e) {
		n.near[n.current] = n.places[e]
	}
}

// extra plays sound that has no text, or whose text is in no document.
func (n *narrator) extra(step *edition.Step, in *structure) {
	root, kind := n.current.tree.Root, ""
	at := cmp.Or(n.near[n.current], place{n.current, cmp.Or(root.Child("body"), root)})
	if dtbook.Name(step.Element) == "pagenum" {
		kind = xhtml.TypeOf(step.Element)
	}
	if step.Element != nil && len(step.Clips) > 0 {
		n.unplaced = append(n.unplaced, step.Element)
	}
	for _, clip := range step.Clips {
		n.par(extraID, kind, at, clip, in)
	}
}

func (n *narrator) par(idPrefix, kind string, at place, clip smil.Clip, in *structure) {
	o := n.overlays[at.document]
	if o == nil {
		o = &overlay{path: n.reserve(strings.TrimSuffix(path.Base(at.path), path.Ext(at.path)) + ".smil"), body: xmltree.NewElement("body")}
		n.overlays[at.document] = o
	}
	n.pars++
	par := xmltree.NewElement("par", "id", fmt.Sprint(idPrefix, "-", n.pars), "epub:type", kind).Append(xmltree.NewElement("text", "src", at.from(o.path)))
	if clip.Duration() > 0 {
		par.Append(xmltree.NewElement("audio", "src", href(o.path, n.recording(clip.Src)), "clipBegin", smil.FormatClock(clip.Begin), "clipEnd", smil.FormatClock(clip.End)))
		o.duration, o.sounds = o.duration+clip.Duration(), true
	}
	n.container(o, at, in).Append(par)
}

// container returns the seq of a structure in the overlay that plays at a place.
func (n *narrator) container(o *overlay, at place, s *structure) *node {
	if s == nil {
		return o.body
	}
	if s.seqs[at.document] == nil {
		whole := n.places[s.element]
		if whole.document != at.document {
			whole = at
		}
		s.seqs[at.document] = xmltree.NewElement("seq", "epub:type", s.kind, "epub:textref", whole.from(o.path))
		n.container(o, at, s.outer).Append(s.seqs[at.document])
	}
	return s.seqs[at.document]
}

// seqType returns the epub:type by which a reading system skips or leaves e, or "".
func seqType(e *dtbook.Node, in *structure) string {
	switch s := edition.StructureOf(e); {
	case dtbook.IsNote(e):
		return xhtml.TypeOf(e)
	case s.Skippable && s.Name == "sidebar":
		return "sidebar"
	case s.Skippable && s.Name == "prodnote":
		return "z3998:production aside"
	case s.Name == "tr" && in != nil && in.kind == "table":
		return "table-row"
	case in != nil: // reading systems lose their way among structures within structures
	case s.Name == "sidebar" || s.Name == "prodnote":
		return "aside"
	case s.Name == "list" || s.Name == "dl":
		return "list"
	case s.Name == "table":
		return "table"
	}
	return ""
}

// recording returns the path of a recording, and takes it into the book when it is first played.
func (n *narrator) recording(name string) string {
	if n.recordings[name] == "" {
		f, found := n.files[name]
		if !found {
			n.fail(fmt.Errorf("%s: the book plays this recording, but does not have it", name))
		} else if audioTypes[f.MediaType] == "" {
			n.fail(fmt.Errorf("%s: EPUB allows MP3, AAC and Opus, but this recording is %s; encode it as MP3 first", name, f.MediaType))
		}
		n.recordings[name] = n.reserve(path.Join("audio", strings.TrimPrefix(name, "audio/")))
		n.list("audio", n.recordings[name], audioTypes[f.MediaType])
		n.copy(f, n.recordings[name])
	}
	return n.recordings[name]
}

func (n *narrator) explain() {
	if lines := n.lineNumbers; len(lines) > 0 {
		n.warn(lines[0], "EPUB has no way to skip line numbers, so the narration of %s always plays", prose.Plural(len(lines), "line number"))
	}
	if len(n.unplaced) > 0 {
		n.warn(n.unplaced[0], "the publisher's files have no text to highlight for %s, from %.40q; the sound plays in its turn, with the text before it",
			prose.Plural(len(n.unplaced), "unit"), dtbook.Label(n.unplaced[0]))
	}
}
