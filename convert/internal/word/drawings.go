package word

import (
	"cmp"
	"path"
	"regexp"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/locate"
	"dtbkit/internal/xmltree"
)

// drawn is what a drawing turns out to hold.
type drawn struct {
	pictures []*node
	hasText  bool
	lost     string // the kind of thing in it that cannot be carried over
}

// automaticNote is what Word adds to a description that it made up itself.
var automaticNote = regexp.MustCompile(`\s*(Description automatically generated.*|AI-generated content may be incorrect\.?)\s*$`)

// drawing reads pictures, text boxes and shapes, new or old.
func (r *reader) drawing(e *node, l *line) {
	var d drawn
	r.shapes(e, l, &d)
	properties := cmp.Or(find(e, "docPr"), e.Child("shape"), e.Child("group"))
	description := xmltree.Collapse(cmp.Or(attr(properties, "descr"), attr(properties, "alt"), properties.Attr("title")))
	if shorter := automaticNote.ReplaceAllString(description, ""); shorter != description {
		description = shorter
		l.add(fromhtml.Remark("Word made up the description of a picture; check it"))
	}
	if program := attr(find(e, "OLEObject"), "ProgID") + attr(find(e, "objectEmbed"), "progId"); strings.HasPrefix(program, "Equation") {
		l.add(fromhtml.Remark("an equation of the old kind is only a picture; convert it to Office Math in Word"))
	} else if program != "" {
		l.add(fromhtml.Remark("an embedded object is only a picture; its own text was left out"))
	}
	for i, picture := range d.pictures {
		if i == 0 && description != "" {
			picture.SetAttr("alt", description)
		}
		if isOn(find(properties, "decorative")) {
			picture.SetAttr("alt", "")
			picture.SetAttr("role", "presentation")
		}
		l.add(picture)
	}
	if d.pictures == nil && !d.hasText && description != "" {
		l.after = append(l.after, element("prodnote", "render", "optional").Append(draft.Text(description)))
	}
	if d.lost != "" && description == "" {
		l.add(fromhtml.Remark(d.lost + " was left out and has no description; give it alternative text"))
	} else if d.lost != "" {
		l.add(fromhtml.Remark(d.lost + " was left out; its description stays"))
	}
}

func (r *reader) shapes(parent *node, l *line, d *drawn) {
	for e := range parent.Elements() {
		switch e.Local() {
		case "txbxContent":
			l.after, d.hasText = append(l.after, element("sidebar", "render", "required").Append(r.nested(e)...)), true
		case "textpath": // WordArt
			if text := attr(e, "string"); text != "" {
				l.after, d.hasText = append(l.after, element("p").Append(draft.Text(text))), true
			}
		case "blip", "imagedata":
			if picture := r.picture(e, l); picture != nil {
				d.pictures = append(d.pictures, picture)
			}
		case "chart":
			d.lost = "a chart"
		case "contentPart":
			d.lost = "handwriting"
		case "relIds":
			l.after, d.lost = append(l.after, r.diagramText(attr(e, "dm"))), "the drawing of a SmartArt diagram"
		default:
			r.shapes(e, l, d)
		}
	}
}

func (r *reader) picture(e *node, l *line) *node {
	relation := r.part.relations[cmp.Or(attr(e, "embed"), attr(e, "link"), attr(e, "id"))]
	if relation == nil {
		return nil
	}
	src := relation.Attr("Target")
	if relation.Attr("TargetMode") != "External" {
		name := r.part.pathOf(relation)
		if found, err := locate.Find(r.files, ".", name); err == nil {
			name = found
		}
		src = draft.PathURI(path.Join(r.shelf, name))
	}
	if kind := strings.ToUpper(path.Ext(src)); kind == ".EMF" || kind == ".WMF" {
		l.add(fromhtml.Remark("a picture is in the format " + kind[1:] + ", which players cannot show; paste it again as PNG"))
	}
	return element("img", "src", src, "alt", attr(e.Parent.Parent.Child("nvPicPr").Child("cNvPr"), "descr"))
}

// diagramText returns the words in a SmartArt diagram as a list.
func (r *reader) diagramText(id string) *node {
	list := element("list", "type", "pl")
	if relation := r.part.relations[id]; relation != nil && !r.told["diagram "+id] {
		r.told["diagram "+id] = true
		for e := range r.parse(r.part.pathOf(relation)).Walk() {
			if text := draft.PlainText(e); e.Local() == "p" && text != "" {
				list.Append(element("li").Append(draft.Text(text)))
			}
		}
	}
	return list
}
