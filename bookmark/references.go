package bookmark

import (
	"errors"
	"fmt"
	"path"
	"strings"

	"dtbkit/book"
	"dtbkit/ncx"
)

// container returns the par or seq that a mark's URI names. It holds at least one par.
func (l *Locator) container(uri string) (*book.Container, error) {
	if uri == "" {
		return nil, errors.New("the mark has no URI")
	}
	c, err := l.book.Lookup(uri)
	switch {
	case err != nil:
		return nil, fmt.Errorf("URI %q: %w", uri, err)
	case c.Parent == nil:
		return nil, fmt.Errorf("URI %q names a whole file; expected the id of a par or seq after #", uri)
	case c.First == c.Limit:
		return nil, fmt.Errorf("URI %q names an empty <%s>", uri, c.Kind)
	case !c.IsTimeContainer() && l.book.Pars[c.First].Container != c:
		return nil, fmt.Errorf("URI %q names <%s>; expected the par or seq around it, %s", uri, c.Kind, l.book.URI(l.book.Pars[c.First].Container))
	}
	return c, nil
}

func (l *Locator) indexNavigation() {
	if l.navigation != nil {
		return
	}
	l.navigation = map[string]navigationEntry{}
	var add func(targets []*ncx.Target, parent *ncx.Target, isHeading bool)
	add = func(targets []*ncx.Target, parent *ncx.Target, isHeading bool) {
		for _, target := range targets {
			l.parents[target] = parent
			if _, taken := l.navigation[target.ID]; !taken && target.ID != "" {
				l.navigation[target.ID] = navigationEntry{target, isHeading}
			}
			add(target.Children, target, isHeading)
		}
	}
	l.parents = map[*ncx.Target]*ncx.Target{}
	add(l.book.NCX.Contents, nil, true)
	add(l.book.NCX.Pages, nil, false)
	for _, list := range l.book.NCX.Lists {
		add(list.Targets, nil, false)
	}
}

// checkNCXRef reports an ncxRef that is dead, or stale for a mark in p. p is nil when the mark's place is unknown.
func (l *Locator) checkNCXRef(position Position, p *book.Par, out *findings) {
	if len(l.book.Headings) == 0 {
		return
	}
	l.indexNavigation()
	ref, bare := position.NCXRef, !strings.Contains(strings.TrimPrefix(position.NCXRef, "#"), "#") && path.Ext(position.NCXRef) != ".ncx"
	if bare {
		ref = l.ncxHref + "#" + strings.TrimPrefix(ref, "#")
	}
	name, id, _ := book.Resolve(l.book.PackagePath, ref)
	entry, found := l.navigation[id]
	var current *book.Entry
	if p != nil {
		current = l.currentHeading(p)
	}
	report := func(rule Rule, fault string) {
		if current != nil {
			fault += fmt.Sprintf("; the mark lies under %q, which is %s#%s", current.Label.Text, l.ncxHref, current.ID)
		}
		out.add(rule, position.Line, "ncxRef %q %s", position.NCXRef, fault)
	}
	switch {
	case name != l.book.NCXPath:
		report(ruleNCXRef, "does not name the book's NCX")
	case !found:
		report(ruleNCXRef, "names no navPoint")
	case !entry.isHeading:
		report(ruleNCXPick, fmt.Sprintf("names the page or list entry %q, not a heading", entry.target.Label.Text))
	case current == nil || entry.target == current.Target || l.startsAt(entry.target, current.Par):
		if bare {
			out.add(ruleForm, position.Line, "ncxRef %q is a bare id; expected %s", position.NCXRef, ref)
		}
	case l.isAbove(entry.target, current.Target):
		report(ruleNCXPick, fmt.Sprintf("names the higher heading %q", entry.target.Label.Text))
	default:
		report(ruleNCXRef, fmt.Sprintf("is stale: it names %q", entry.target.Label.Text))
	}
}

func (l *Locator) startsAt(target *ncx.Target, par int) bool {
	c, err := l.book.LookupFrom(l.book.NCXPath, target.Src)
	return err == nil && c.First == par
}

func (l *Locator) isAbove(upper, lower *ncx.Target) bool {
	for lower != nil && lower != upper {
		lower = l.parents[lower]
	}
	return lower != nil
}
