package epub

import (
	"cmp"
	"slices"

	"dtbkit/dtbook"
	"dtbkit/internal/ocf"
)

// A unit of the imported text is found in the publisher's documents by its characters, within the element that
// it was made from. So importing may drop, join and add what it likes, and need not keep account of it.

// locator gives the elements of the edition's text their places in the publisher's documents.
type locator struct {
	*keeper
	*script
	origins map[*dtbook.Node]ocf.Place
	cursor  int
	spans   []span
	targets map[*node]bool
}

// span is a unit that has no element of its own yet.
type span struct {
	extent
	unit *dtbook.Node
}

func (k *keeper) locate(origins map[*dtbook.Node]ocf.Place) {
	l := &locator{keeper: k, script: newScript(k.documents), origins: origins, targets: map[*node]bool{}}
	l.visit(k.edition.Text.Book(), extent{0, len(l.chars)})
	l.wrapSpans()
}

func (l *locator) put(e *dtbook.Node, at *node) { l.places[e] = place{l.homes[at], at} }

// visit finds e, whose characters lie within an extent.
func (l *locator) visit(e *dtbook.Node, within extent) {
	var origin *node
	if from, has := l.origins[e]; has {
		origin = l.elements[from]
	}
	_, isUnit := l.edition.Clips[e]
	if origin != nil {
		// Several elements may be made from one, and a level from its heading or from less than it holds.
		own := l.extents[origin]
		if l.cursor < own.from || l.cursor >= own.to {
			l.cursor = own.from
		}
		if l.put(e, origin); isUnit || !holdsLevel(e) {
			within = own
		}
	}
	if isUnit {
		l.unit(e, origin, within)
	}
	for child := range e.Elements() {
		if dtbook.Name(e) == "math" {
			break
		}
		before := l.cursor
		if l.visit(child, within); isUnit {
			l.cursor = max(before, l.cursor)
		}
	}
}

func holdsLevel(e *dtbook.Node) bool {
	return dtbook.IsLevel(e) || e.Parent == nil || e.Local() == "book" || e.Parent.Local() == "book"
}

func (l *locator) unit(e *dtbook.Node, origin *node, within extent) {
	if name := dtbook.Name(e); origin != nil && (name == "img" || name == "math" || name == "pagenum" && l.isMarker(origin, e)) {
		l.targets[origin], l.cursor = true, max(l.cursor, within.to)
		return
	}
	wanted, start := visible(e.Text()), min(max(l.cursor, within.from), within.to)
	found, ok := l.find(wanted, extent{start, within.to})
	if origin == nil && (dtbook.IsMarker(e) || dtbook.Heading(e.Parent) == e || dtbook.Name(e.Parent) == "frontmatter") {
		ok = ok && found == extent{start, start + len(wanted)} // it may have been made from the contents or the metadata
	}
	switch {
	case ok:
		l.cursor, l.spans = found.to, append(l.spans, span{found, e})
		delete(l.places, e)
	case origin != nil && (!dtbook.IsMarker(e) || within.to-within.from <= len(wanted)):
		l.targets[origin] = true
	default:
		delete(l.places, e)
	}
}

// isMarker reports whether an element is a page number, and not the text at which a page list points.
func (l *locator) isMarker(origin *node, page *dtbook.Node) bool {
	const decoration = len("[Page]")
	own := l.extents[origin]
	return own.to-own.from <= len(page.Text())+decoration || slices.Contains(ocf.Types(origin), "pagebreak")
}

// wrapSpans gives each span an element: one that has just its characters, or a new one.
func (l *locator) wrapSpans() {
	var open []span
	slices.SortStableFunc(l.spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	reached := 0
	for _, s := range l.spans {
		if s.from = max(s.from, reached); s.from >= s.to {
			continue
		}
		whole := l.holder(s)
		if whole == nil {
			s.extent = l.longestRun(s.extent)
			whole = l.holder(s)
		}
		if reached = s.to; whole != nil {
			l.put(s.unit, whole)
			l.targets[whole] = true
		} else {
			open = append(open, s)
		}
	}
	// From the end, so that the offsets of what is still to come hold.
	for _, s := range slices.Backward(open) {
		first, last := l.texts[l.textAt(s.from)], l.texts[l.textAt(s.to-1)]
		home := l.homes[first.node.Parent]
		wrapper := wrap(point{first.node, offset(first.node.Data, s.from-first.from, false)}, point{last.node, offset(last.node.Data, s.to-last.from, true)}, l.targets)
		l.places[s.unit], home.changed, l.targets[wrapper] = place{home, wrapper}, true, true
	}
}

// holder returns the element whose characters are those of s, or the one around them if no span can stand in that.
func (l *locator) holder(s span) (found *node) {
	for e := l.texts[l.textAt(s.from)].node.Parent; e != nil; e = e.Parent {
		own := l.extents[e]
		switch {
		case e.Local() == "math" || e.Local() == "svg" || e.Local() == "select" || e.Local() == "textarea":
			if own.to >= s.to && e.Parent != nil {
				return cmp.Or(found, e)
			}
		case own != s.extent:
		case found == nil || slices.Contains(phrasing, found.Local()) && !l.holdsTarget(e):
			found = e
		}
	}
	if l.holdsTarget(found) {
		return nil
	}
	return found
}

func (l *locator) holdsTarget(e *node) bool {
	for inner := range e.Walk() {
		if l.targets[inner] {
			return true
		}
	}
	return false
}
