package book

import (
	"slices"
	"time"

	"dtbkit/audio"
	"dtbkit/smil"
)

// layout walks the SMIL files once, and puts every element on the timeline.
type layout struct {
	*Book
	file    *File
	lengths map[string]time.Duration // of the recordings that had to be measured
}

func (b *Book) layOut() {
	l := layout{Book: b, lengths: map[string]time.Duration{}}
	for _, l.file = range b.Files {
		l.file.containers = map[string]*Container{}
		l.file.Body = l.place(&smil.Node{Kind: smil.Seq, Children: l.file.SMIL.Body}, nil, nil)
	}
}

// place lays out n. par is the step of the timeline that n is part of, if one has begun.
func (l *layout) place(n *smil.Node, parent *Container, par *Par) *Container {
	c := &Container{Node: n, File: l.file, Parent: parent, First: len(l.Pars), Begin: l.Duration}
	if n.ID != "" && l.file.containers[n.ID] == nil {
		l.file.containers[n.ID] = c
	}
	if par == nil && startsStep(c) {
		par = &Par{Container: c, Index: len(l.Pars)}
		l.Pars = append(l.Pars, par)
	}
	if par != nil {
		c.First = par.Index
		l.fill(par, n)
	}
	for _, child := range n.Children {
		l.place(child, c, par)
	}
	c.Limit, c.Length = len(l.Pars), l.Duration-c.Begin
	return c
}

// startsStep reports whether c, which is part of no step yet, is one. The text of a par that
// holds further pars is not: it only shows again what those pars show piece by piece.
func startsStep(c *Container) bool {
	switch c.Kind {
	case smil.Par:
		return !slices.ContainsFunc(c.Children, showsSteps)
	case smil.Text, smil.Image:
		return c.Parent.Kind != smil.Par
	default:
		return c.Kind == smil.Audio
	}
}

// showsSteps reports whether n holds a par with text of its own. Pars with only sound are the clips of the par around them.
func showsSteps(n *smil.Node) bool {
	for inner := range n.Walk() {
		if inner.Kind == smil.Par && slices.ContainsFunc(inner.Children, func(n *smil.Node) bool { return n.Kind == smil.Text }) {
			return true
		}
	}
	return false
}

func (l *layout) fill(par *Par, n *smil.Node) {
	switch {
	case n.Kind == smil.Audio:
		clip := l.clip(n)
		par.Clips = append(par.Clips, clip)
		l.Duration += clip.End - clip.Begin
	case n.Kind == smil.Image && par.Image == "":
		par.Image, _ = l.resolve(n, n.Src)
	case n.Kind == smil.Text && par.Element == nil:
		name, id := l.resolve(n, n.Src)
		if text := l.texts[name]; text != nil && text.Element(id) != nil {
			par.Text, par.Element = text, text.Element(id)
		} else if name != "" && (text == nil || text.Root != nil) { // an unreadable text is one problem, not one a par
			l.problem(n, "text names %q, which is no element of the book's texts", n.Src)
		}
	}
}

func (l *layout) clip(n *smil.Node) Clip {
	name, _ := l.resolve(n, n.Clip.Src)
	begin, end := n.Clip.Begin.Round(time.Millisecond), n.Clip.End.Round(time.Millisecond)
	if n.Clip.End == 0 && name != "" {
		end = l.measure(n, name)
	}
	if end < begin {
		l.problem(n, "the clip ends at %s, before it begins at %s", smil.FormatClock(end), smil.FormatClock(begin))
	}
	return Clip{name, begin, max(begin, end)}
}

func (l *layout) measure(n *smil.Node, name string) time.Duration {
	if _, measured := l.lengths[name]; !measured {
		l.lengths[name] = 0
		if recording, err := audio.Open(l.FS, name); err != nil {
			l.problem(n, "the clip has no clipEnd, and its recording cannot be measured: %v", err)
		} else {
			l.lengths[name] = recording.Duration()
		}
	}
	return l.lengths[name]
}

func (l *layout) resolve(n *smil.Node, uri string) (name, fragment string) {
	name, fragment, err := Resolve(l.file.Path, uri)
	if err != nil {
		l.problem(n, "%v", err)
	}
	return name, fragment
}

func (l *layout) problem(n *smil.Node, format string, args ...any) {
	l.Problems = append(l.Problems, faultAt(l.file.Path, n.Line, format, args...))
}
