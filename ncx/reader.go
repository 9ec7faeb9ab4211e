package ncx

import (
	"cmp"
	"io"
	"strconv"
	"strings"

	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

// Read reads an NCX file of the 2002 or 2005 standard. name appears in errors.
// The 2002 standard has no page list: its list of class pagenum becomes Pages.
func Read(r io.Reader, name string) (*Document, error) {
	tree, err := xmltree.ParseRoot(r, name, "ncx")
	if err != nil {
		return nil, err
	}
	in := reader{tree: tree}
	d := &Document{Language: tree.Root.Attr("xml:lang")}
	for e := range tree.Root.Elements() {
		switch e.Local() {
		case "head":
			d.readHead(e)
		case "docTitle":
			d.Title = in.label(e)
		case "docAuthor":
			d.Authors = append(d.Authors, in.label(e))
		case "navMap":
			d.Contents = in.targets(e, "navPoint")
		case "pageList":
			d.Pages = in.targets(e, "pageTarget")
		case "navList":
			list := List{ID: e.Attr("id"), Class: e.Attr("class"), Label: in.navLabel(e), Targets: in.targets(e, "navTarget")}
			if list.Class == "pagenum" && d.Pages == nil && tree.Root.Space != Namespace {
				d.Pages = asPages(list.Targets)
			} else {
				d.Lists = append(d.Lists, list)
			}
		}
	}
	if in.err != nil {
		return nil, in.err
	}
	return d, nil
}

func asPages(targets []*Target) []*Target {
	for _, t := range targets {
		switch {
		case t.Label.Text != "" && strings.Trim(strings.ToLower(t.Label.Text), "ivxlcdm") == "":
			t.PageType = "front"
		case t.Value > 0:
			t.PageType = "normal"
		default:
			t.PageType = "special"
		}
	}
	return targets
}

func (d *Document) readHead(head *xmltree.Node) {
	for e := range head.Elements() {
		switch {
		case e.Local() == "smilCustomTest":
			d.Tests = append(d.Tests, CustomTest{smil.ReadCustomTest(e), e.Attr("bookStruct")})
		case e.Attr("name") == "dtb:uid":
			d.UID = e.Attr("content")
		case e.Attr("name") == "dtb:generator":
			d.Generator = e.Attr("content")
		}
	}
}

// reader keeps the first error.
type reader struct {
	tree *xmltree.Document
	err  error
}

func (r *reader) label(e *xmltree.Node) Label {
	clip, err := smil.ReadClip(r.tree, e.Child("audio"))
	r.err = cmp.Or(r.err, err)
	return Label{Text: xmltree.Collapse(e.Child("text").Text()), Audio: clip, Language: e.Attr("xml:lang")}
}

// navLabel returns the first label of parent, and takes the text or sound that it lacks from a later one.
func (r *reader) navLabel(parent *xmltree.Node) (label Label) {
	for e := range parent.Elements() {
		if e.Local() != "navLabel" {
			continue
		}
		next := r.label(e)
		if label.Text == "" {
			label.Text, label.Language = next.Text, next.Language
		}
		if label.Audio.Src == "" {
			label.Audio = next.Audio
		}
	}
	return label
}

func (r *reader) targets(parent *xmltree.Node, name string) (targets []*Target) {
	for e := range parent.Elements() {
		if e.Local() != name {
			continue
		}
		// Producers put labels such as "iv" in value; such an entry has no number, and is still usable.
		value, _ := strconv.Atoi(strings.TrimSpace(e.Attr("value")))
		order, err := strconv.Atoi(cmp.Or(strings.TrimSpace(e.Attr("playOrder")), "0"))
		if err != nil && r.err == nil {
			r.err = r.tree.Errorf(e, "playOrder is %q, expected a whole number", e.Attr("playOrder"))
		}
		targets = append(targets, &Target{
			ID: e.Attr("id"), Class: e.Attr("class"), PlayOrder: order, Value: value, PageType: e.Attr("type"),
			Label: r.navLabel(e), Src: e.Child("content").Attr("src"), Children: r.targets(e, "navPoint"), Line: e.Line,
		})
	}
	return targets
}
