package epub

import (
	"cmp"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/language"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
	"dtbkit/xhtml"
)

const (
	newPackagePath = "EPUB/package.opf"
	container      = `<?xml version="1.0" encoding="UTF-8"?>
<container xmlns="urn:oasis:names:tc:opendocument:xmlns:container" version="1.0">
<rootfiles><rootfile full-path="` + newPackagePath + `" media-type="` + ocf.TypePackage + `"/></rootfiles>
</container>
`
)

// writeNew makes the book from the edition alone.
func (w *writer) writeNew() {
	e, play := w.edition, w.edition.Play()
	root := xmltree.NewElement("package", "xmlns", ocf.PackageNamespace, "version", "3.0", "xml:lang", w.language())
	w.packagePath, w.taken[strings.ToLower(newPackagePath)] = newPackagePath, true
	w.metadata, w.manifest = add(root, "metadata", "xmlns:dc", ocf.DublinCoreNamespace), add(root, "manifest")
	spine := add(root, "spine")
	w.write(ocf.ContainerFile, text(container))
	w.describe(root)

	converted := xhtml.FromDTBook(e.Text, xhtml.EPUB)
	w.warnings = append(w.warnings, converted.Remarks...)
	style := w.reserve("book.css")
	for i, body := range w.divide(converted, play) {
		d := &document{path: w.reserve(fmt.Sprintf("text-%03d.xhtml", i+1)), ids: idsOf(body)}
		d.tree = w.newDocument(cmp.Or(firstHeading(body), e.Title), body, href(d.path, style))
		d.item, w.documents = w.list("text", d.path, ocf.TypeXHTML), append(w.documents, d)
		add(spine, "itemref", "idref", d.item.Attr("id"))
	}
	if w.rightToLeft() {
		spine.SetAttr("page-progression-direction", "rtl")
	}
	w.connect(converted)
	w.copyImages()

	contents := play.Contents()
	w.writeNavigation(w.lists(contents))
	sheet := xhtml.Style
	if w.writeOverlays(play) {
		w.property("media:active-class", activeClass)
		sheet += highlight(activeClass)
	}
	w.list("style", style, opf.TypeCSS)
	w.write(style, text(sheet))
	if w.describeAccess(len(contents.Pages) > 0); len(contents.Pages) > 0 {
		w.namePageSource()
	}
	for _, d := range w.documents {
		declareContent(d)
		w.write(d.path, d.tree.Write)
	}
	w.write(w.packagePath, (&xmltree.Document{Root: root}).Write)
}

func (w *writer) newDocument(title string, body *node, stylesheets ...string) *xmltree.Document {
	tree := xhtml.NewDocument(xhtml.EPUB, title, w.language(), body, stylesheets...)
	if w.rightToLeft() {
		tree.Root.SetAttr("dir", "rtl")
	}
	return tree
}

func (w *writer) rightToLeft() bool {
	if direction := w.edition.Text.Book().Inherited("dir"); direction != "" {
		return direction == "rtl"
	}
	script, _ := language.Make(w.language()).Script()
	return slices.Contains([]string{"Arab", "Hebr", "Thaa", "Syrc", "Nkoo", "Adlm"}, script.String())
}

func firstHeading(body *node) string {
	for e := range body.Walk() {
		if isHeading(e) {
			return xmltree.Collapse(words(e))
		}
	}
	return ""
}

// words returns the text of a heading, without its page numbers and references to notes.
func words(e *node) string {
	text := e.Data + e.Attr("alt")
	if kind := e.Attr("epub:type"); kind == "noteref" || kind == "pagebreak" || e.Name == "br" {
		return " "
	}
	for _, child := range e.Children {
		text += words(child)
	}
	return text
}

// connect gives each element its place, and points each link at the document that now has its target.
func (w *writer) connect(converted *xhtml.Text) {
	home, byID := map[*node]*document{}, map[string]place{}
	for _, d := range w.documents {
		for e := range d.tree.Root.Walk() {
			home[e], byID[e.Attr("id")] = d, place{d, e}
		}
	}
	for source, e := range converted.Of {
		if home[e] != nil {
			w.places[source] = place{home[e], e}
		}
	}
	for _, d := range w.documents {
		for e := range d.tree.Root.Walk() {
			if id, inside := strings.CutPrefix(e.Attr("href"), "#"); inside && byID[id].document != nil && byID[id].document != d {
				e.SetAttr("href", byID[id].from(d.path))
			}
			if id := e.Attr("aria-details"); id != "" && byID[id].document != d {
				e.RemoveAttr("aria-details")
			}
		}
	}
}

var imageTypes = []string{opf.TypeJPEG, opf.TypePNG, opf.TypeSVG, "image/gif", "image/webp"}

// copyImages takes the pictures that the documents show.
func (w *writer) copyImages() {
	files, copied := map[string]edition.File{}, map[string]string{}
	for _, f := range w.edition.Files {
		if files[f.Name] = f; f.MediaType == opf.TypeCSS || f.MediaType == opf.TypeXSLT {
			w.warn(nil, "the style sheet %s was left out, as it is not made for the elements of an EPUB; the book has a plain one", f.Name)
		}
	}
	for source := range w.edition.Text.Book().Walk() {
		at, attribute := w.places[source], "src"
		if dtbook.Name(source) == "math" {
			attribute = "altimg"
		}
		reference, has := at.element.Lookup(attribute)
		if !has || dtbook.Name(source) == "" {
			continue
		}
		f, found := files[reference]
		if plain, err := url.PathUnescape(reference); err == nil && !found {
			f = files[path.Clean(plain)]
		}
		if !slices.Contains(imageTypes, f.MediaType) {
			w.warn(source, "the image %q is missing, or of a kind that EPUB does not allow; its description stands in for it", reference)
			withoutPicture(at.element)
			continue
		}
		if copied[f.Name] == "" {
			copied[f.Name] = w.reserve(f.Name)
			w.list("image", copied[f.Name], f.MediaType)
			w.copy(f, copied[f.Name])
		}
		at.element.SetAttr(attribute, href(at.path, copied[f.Name]))
	}
}

func withoutPicture(e *node) {
	if e.Name == "img" {
		e.Name = "span"
		e.Append(xmltree.NewText(e.Attr("alt")))
	}
	for _, attribute := range []string{"altimg", "src", "alt", "width", "height"} {
		e.RemoveAttr(attribute)
	}
}

// declareContent gives a document's item the properties that its markup demands.
func declareContent(d *document) {
	for e := range d.tree.Root.Walk() {
		switch name := e.Local(); {
		case name == "math":
			addWord(d.item, "properties", "mathml")
		case name == "svg" && e != d.tree.Root:
			addWord(d.item, "properties", "svg")
		case name == "switch" && e.Space == ocf.OpsNamespace:
			addWord(d.item, "properties", "switch")
		case name == "form" || name == "script" && (e.Attr("type") == "" || strings.HasSuffix(e.Attr("type"), "script")),
			slices.ContainsFunc(e.Attrs, func(a xmltree.Attr) bool { return strings.HasPrefix(a.Name, "on") }):
			addWord(d.item, "properties", "scripted")
		}
	}
}
