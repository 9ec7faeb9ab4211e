package daisy3

import (
	"strconv"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/smil"
)

// extraClass marks a par that holds speech with no text.
const extraClass = "extra"

// composer turns the steps of an edition into time containers.
type composer struct {
	doc       *dtbook.Document
	count     int
	audioOnly bool
	// containers has the par or seq of each element that has one.
	containers map[*dtbook.Node]*smil.Node
	// chapters has the first container of each top level.
	chapters map[*smil.Node]bool
	// links has, for each link, the id of the note that it leads to.
	links map[*smil.Node]string
}

func (c *composer) container(kind smil.Kind, class string, children ...*smil.Node) *smil.Node {
	c.count++
	return &smil.Node{Kind: kind, ID: string(kind) + strconv.Itoa(c.count), Class: class, Children: children}
}

func audioNode(clip smil.Clip) *smil.Node { return &smil.Node{Kind: smil.Audio, Clip: clip} }

func (c *composer) steps(steps []*edition.Step) (nodes []*smil.Node) {
	for _, step := range steps {
		own := c.step(step)
		if nodes = append(nodes, own); step.Chapter {
			c.chapters[own] = true
		}
	}
	return nodes
}

func (c *composer) step(step *edition.Step) *smil.Node {
	e, s := step.Element, edition.StructureOf(step.Element)
	if e == nil {
		return c.container(smil.Par, extraClass, audioNode(step.Clips[0]))
	}
	var inner []*smil.Node
	if len(step.Clips) > 0 || len(step.Inner) == 0 { // the rules want a container even for an empty table or note
		inner = c.pars(e, step.Clips)
	}
	inner = append(inner, c.steps(step.Inner)...)
	own := inner[0]
	if s.Escapable || len(inner) > 1 {
		own = c.container(smil.Seq, e.Local(), inner...)
	}
	if s.Escapable {
		own.Escape()
	}
	if s.Skippable {
		own.CustomTest = s.Name
	}
	if !step.Again {
		c.containers[e] = own
	}
	return own
}

// pars returns a par for each clip of e, as Thorium plays only audio that is a direct child of its par.
func (c *composer) pars(e *dtbook.Node, clips []smil.Clip) (pars []*smil.Node) {
	for i := range max(1, len(clips)) {
		par := c.container(smil.Par, e.Local())
		if !c.audioOnly {
			text := &smil.Node{Kind: smil.Text, Src: TextFile + "#" + c.doc.ID(e)}
			if par.Children = append(par.Children, text); dtbook.Name(e) == "math" {
				text.Type = dtbook.MathNamespace
			}
		}
		if i < len(clips) {
			par.Children = append(par.Children, audioNode(clips[i]))
		}
		if note := dtbook.NoteID(e); note != "" {
			// An empty link beside the audio: Thorium loses audio that a link wraps.
			link := &smil.Node{Kind: smil.Link}
			par.Children, c.links[link] = append(par.Children, link), note
		}
		pars = append(pars, par)
	}
	return pars
}
