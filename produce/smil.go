package produce

import (
	"strconv"

	"dtbkit/dtbook"
	"dtbkit/smil"
)

// extraClass marks a par that holds speech with no text.
const extraClass = "extra"

// composer turns the text and its timeline into time containers.
type composer struct {
	doc      *dtbook.Document
	timeline timeline
	count    int
	// containers has the par or seq of each element that has one, and order lists those elements as they play.
	containers map[*dtbook.Node]*smil.Node
	order      []*dtbook.Node
	// chapters has the first container of each top level.
	chapters map[*smil.Node]bool
	// links has, for each link, the id of the note that it leads to.
	links map[*smil.Node]string
	// pending is extra speech that waits to go before the next container, so
	// that it lands outside the note or table which the unit before it ended.
	pending []smil.Clip
}

func compose(doc *dtbook.Document, t timeline) (*composer, []*smil.Node) {
	c := &composer{
		doc: doc, timeline: t, pending: t.extra[nil],
		containers: map[*dtbook.Node]*smil.Node{}, chapters: map[*smil.Node]bool{}, links: map[*smil.Node]string{},
	}
	return c, c.flush(c.element(nil, doc.Book()))
}

func (c *composer) container(kind smil.Kind, class string, children ...*smil.Node) *smil.Node {
	c.count++
	return &smil.Node{Kind: kind, ID: string(kind) + strconv.Itoa(c.count), Class: class, Children: children}
}

func audioNode(clip smil.Clip) *smil.Node { return &smil.Node{Kind: smil.Audio, Clip: clip} }

func (c *composer) flush(out []*smil.Node) []*smil.Node {
	for _, clip := range c.pending {
		out = append(out, c.container(smil.Par, extraClass, audioNode(clip)))
	}
	c.pending = nil
	return out
}

// element appends the containers of e to out.
func (c *composer) element(out []*smil.Node, e *dtbook.Node) []*smil.Node {
	_, isUnit := c.timeline.clips[e]
	s := structureOf(e)
	if !isUnit && !s.escapable {
		first := len(out) + len(c.pending)
		if out = c.children(out, e); dtbook.IsLevel(e) && !dtbook.IsLevel(e.Parent) && first < len(out) {
			c.chapters[out[first]] = true
		}
		return out
	}
	out, c.order = c.flush(out), append(c.order, e)
	var own *smil.Node
	var inner []*smil.Node
	if isUnit {
		inner = c.pars(e)
		c.pending = c.timeline.extra[e]
	}
	if s.escapable {
		if inner = c.children(inner, e); len(inner) == 0 {
			inner = c.pars(e) // the rules want a container even for an empty table or note
		}
	}
	if own = inner[0]; s.escapable || len(inner) > 1 {
		own = c.container(smil.Seq, e.Local(), inner...)
	}
	if s.escapable {
		own.Escape()
	}
	if s.skippable {
		own.CustomTest = s.name
	}
	c.containers[e], out = own, append(out, own)
	for _, note := range c.timeline.notesAfter[e] {
		out = c.element(out, note)
	}
	if !s.escapable {
		out = c.children(out, e) // an extension's element may hold page numbers beside its own text
	}
	return out
}

func (c *composer) children(out []*smil.Node, e *dtbook.Node) []*smil.Node {
	for child := range e.Elements() {
		if !c.timeline.displaced[child] && dtbook.Name(e) != "math" {
			out = c.element(out, child)
		}
	}
	return out
}

// pars returns a par for each clip of e, as Thorium plays only audio that is a direct child of its par.
func (c *composer) pars(e *dtbook.Node) (pars []*smil.Node) {
	clips := c.timeline.clips[e]
	for i := range max(1, len(clips)) {
		text := &smil.Node{Kind: smil.Text, Src: textFile + "#" + c.doc.ID(e)}
		if dtbook.Name(e) == "math" {
			text.Type = dtbook.MathNamespace
		}
		par := c.container(smil.Par, e.Local(), text)
		if i < len(clips) {
			par.Children = append(par.Children, audioNode(clips[i]))
		}
		if note := noteID(e); note != "" {
			// An empty link beside the audio: Thorium loses audio that a link wraps.
			link := &smil.Node{Kind: smil.Link}
			par.Children, c.links[link] = append(par.Children, link), note
		}
		pars = append(pars, par)
	}
	return pars
}
