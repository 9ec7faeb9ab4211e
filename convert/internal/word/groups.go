package word

import (
	"slices"
	"strings"

	"dtbkit/internal/xmltree"
)

// grouper makes lists, poems, figures and the like of the paragraphs that Word leaves side by side.
type grouper struct {
	root      *node
	container *node // shared by the latest paragraphs
	sharedAs  role
	stanza    *node
	lists     []openList
}

type openList struct {
	node *node
	item *item // its first
}

func group(paragraphs []paragraph) []*node {
	g := &grouper{root: element("div")}
	for _, p := range paragraphs {
		g.add(p)
		if p.carried != nil {
			g.innermost().Append(p.carried...)
		}
	}
	for e := range g.root.Walk() {
		switch e.Name {
		case contentsHeading:
			e.Name = "bridgehead"
		case listHeading:
			e.Name = "hd"
		case tableCaption:
			e.Name = "caption"
		}
	}
	return g.root.Children
}

func last(parent *node) *node {
	if parent == nil || len(parent.Children) == 0 {
		return nil
	}
	return parent.Children[len(parent.Children)-1]
}

// takeLast removes the latest block and returns it, if it has one of the names.
func (g *grouper) takeLast(names ...string) *node {
	for _, name := range names {
		if found := last(g.root); found.Local() == name {
			g.root.Children = g.root.Children[:len(g.root.Children)-1]
			return found
		}
	}
	return nil
}

// innermost returns the open list item, or the root.
func (g *grouper) innermost() *node {
	if len(g.lists) > 0 {
		return last(g.lists[len(g.lists)-1].node)
	}
	g.container = nil
	return g.root
}

func (g *grouper) add(p paragraph) {
	e := p.node
	if find(e, contentsMark) != nil {
		g.takeLast(contentsHeading)
	}
	if e.Name != "table" && e.Name != "note" && isEmpty(e) {
		g.addEmpty(e)
		return
	}
	if p.item == nil {
		g.lists = nil
	}
	if shared := (role{container: p.role.container, render: p.role.render}); shared != g.sharedAs || g.container == nil || opensAnother(e, g.container) {
		g.container, g.sharedAs, g.stanza, g.lists = nil, shared, nil, keptIf(g.lists, shared == g.sharedAs && g.container == nil)
		if shared.container != "" {
			g.container = element(shared.container, "render", shared.render)
			g.root.Append(g.container)
		}
	}
	switch previous := last(g.root); {
	case p.item != nil:
		g.addItem(e, p.item)
	case e.Name == "line" && p.role.container == "poem":
		if g.stanza == nil {
			g.stanza = element("linegroup")
			g.container.Append(g.stanza)
		}
		g.stanza.Append(e)
	case g.container != nil:
		g.container.Append(e)
		g.stanza = nil
	case e.Name == "caption" && previous.Local() == "p" && find(previous, "img") != nil && strings.TrimSpace(previous.Text()) == "":
		previous.Name = "imggroup"
		previous.Append(e)
	case e.Name == "table":
		if caption := g.takeLast(tableCaption, "caption"); caption != nil {
			caption.Name = "caption"
			e.SetChildren(append([]*node{caption}, e.Children...))
		}
		g.root.Append(e)
	default:
		g.root.Append(e)
	}
}

func keptIf(lists []openList, keep bool) []openList {
	if keep {
		return lists
	}
	return nil
}

// opensAnother reports whether e is the title of a new poem or sidebar, and not more of the one before.
func opensAnother(e, container *node) bool {
	return e.Name == "title" && container.Child("linegroup") != nil || e.Name == "hd" && container.Name == "sidebar" && container.Child("p") != nil
}

// addEmpty keeps the marks of a paragraph that says nothing. It ends a stanza, but no list.
func (g *grouper) addEmpty(e *node) {
	if find(e, "pagenum") == nil {
		g.stanza = nil
	}
	switch marks := e.Children; {
	case find(e, "pagenum") == nil && find(e, "a") == nil && !hasRemark(e):
	case len(g.lists) > 0 && find(e, "pagenum") == nil:
		g.innermost().Append(marks...)
	default:
		g.container, g.lists, e.Name = nil, nil, "p"
		g.root.Append(e)
	}
}

func (g *grouper) addItem(e *node, it *item) {
	for len(g.lists) > 0 {
		top := g.lists[len(g.lists)-1].item
		if top.level < it.level || top.level == it.level && top.bullet == it.bullet && (it.bullet || top.list == it.list) {
			break
		}
		g.lists = g.lists[:len(g.lists)-1]
	}
	if len(g.lists) == 0 || g.lists[len(g.lists)-1].item.level < it.level {
		// Numbered items have their labels in their text, as those may be anything.
		list := element("list", "type", map[bool]string{true: "ul", false: "pl"}[it.bullet])
		switch {
		case len(g.lists) > 0:
			g.innermost().Append(list)
		case g.container != nil:
			g.container.Append(list)
		default:
			if heading := g.takeLast(listHeading); heading != nil {
				list.Append(heading)
			}
			g.root.Append(list)
		}
		g.lists = append(g.lists, openList{list, it})
	}
	e.Name = "li"
	g.lists[len(g.lists)-1].node.Append(e)
}

func hasRemark(e *node) bool {
	for inner := range e.Walk() {
		if slices.ContainsFunc(inner.Children, func(n *node) bool { return n.Kind == xmltree.ProcInst }) {
			return true
		}
	}
	return false
}
