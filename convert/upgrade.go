package convert

import (
	"cmp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
)

// upgrade rids a DTBook of what the latest version no longer has.
func (r *reader) upgrade(tree *xmltree.Document) error {
	root := tree.Root
	switch old, _ := grammar.Identify(tree); {
	case old == nil || root.Child("book") == nil:
	case old.Edition == 2002:
		if err := refusal(tree, slices.DeleteFunc(old.Validate(tree), harmlessIn110)); err != nil {
			return err
		}
		r.Warn(root.Line, "DTBook 1.1.0 was upgraded to %s", dtbook.LatestVersion)
		r.dropOldAttributes(root)
		r.upgrade110(tree)
	case old.Version == "2005-1":
		r.dropOldAttributes(root)
		if front := root.Child("book").Child("frontmatter"); front != nil && front.Name == "frontmatter" {
			before := slices.Collect(front.Elements())
			if draft.GatherInLevels(front); !slices.Equal(before, slices.Collect(front.Elements())) {
				r.Warn(front.Line, "the front matter was given the shape that %s demands: a doctitle, the authors, then levels", dtbook.LatestVersion)
			}
		}
	}
	return nil
}

// harmlessIn110 reports whether a problem is left to the repairs that every version gets.
func harmlessIn110(p grammar.Problem) bool {
	return p.Attribute != "" || p.Node != nil && (p.Node.Name == "head" || p.Node.Parent.Local() == "head" || p.Node.Local() == "math")
}

// dropOldAttributes removes style, which went with 2005-2, and makes lang xml:lang.
func (r *reader) dropOldAttributes(root *node) {
	for e := range root.Walk() {
		for _, name := range []string{"style", "lang"} {
			if _, ok := e.Lookup(name); ok && e.Space == root.Space {
				r.dropOldAttribute(e, name)
			}
		}
	}
}

func (r *reader) dropOldAttribute(e *node, name string) {
	if name == "style" {
		r.Repaired(e.Line, "the style attribute of <%s> was left out, as DTBook no longer has it; use a class and a style sheet", e.Name)
	} else if language := draft.Language(e.Attr(name)); language != "" && e.Attr("xml:lang") == "" {
		e.SetAttr("xml:lang", language)
	}
	e.RemoveAttr(name)
}

func (r *reader) upgrade110(tree *xmltree.Document) {
	root := tree.Root
	r.upgradeHead(root.Child("head"))
	for e := range root.Child("book").Walk() {
		switch e.Name {
		case "levelhd":
			e.Name = "hd"
			e.RemoveAttr("depth")
		case "notice", "hr":
			draft.Rename(e, "p")
		case "div":
			e.RemoveAttr("level")
		case "sidebar":
			e.SetAttr("render", "optional") // all sidebars could be skipped
		case "prodnote":
			e.SetAttr("render", cmp.Or(e.Attr("render"), "required"))
		case "list":
			e.SetAttr("type", cmp.Or(e.Attr("type"), "ul"))
			if enum := map[string]string{"U": "A", "X": "I"}[e.Attr("enum")]; enum != "" {
				e.SetAttr("enum", enum)
			}
			e.RemoveAttr("bullet")
		case "noteref", "annoref":
			if target := e.Attr("idref"); !strings.Contains(target, "#") {
				e.SetAttr("idref", "#"+target)
			}
		}
	}
	draft.FitBook(root.Child("book"))
	space := root.Space
	for e := range root.Walk() {
		if e.Space == space && e.Name == e.Local() {
			e.Space = dtbook.Namespace
		}
	}
	root.SetAttr("version", dtbook.LatestVersion)
	latest := xmltree.NewNISO(root, "dtbook", dtbook.LatestVersion).Doctype
	tree.Doctype = cmp.Or(tree.Doctype, latest)
	tree.Doctype.PublicID, tree.Doctype.SystemID = latest.PublicID, latest.SystemID
}

// upgradeHead makes the head's title metadata, and removes its style elements.
func (r *reader) upgradeHead(head *node) {
	if head == nil {
		return
	}
	title := head.Child("title")
	hasTitle := slices.ContainsFunc(head.Children, func(e *node) bool {
		return standardName(e.Attr("name")) == "dc:Title" && strings.TrimSpace(e.Attr("content")) != ""
	})
	head.Children = slices.DeleteFunc(head.Children, func(e *node) bool {
		if e.Local() == "style" {
			r.Warn(e.Line, "<style> was left out, as DTBook no longer has it; move its rules to a style sheet")
		}
		return e.Local() == "style" || e.Local() == "title"
	})
	if title != nil && !hasTitle {
		draft.AddMeta(head, title, "dc:Title", title.Text())
	}
}
