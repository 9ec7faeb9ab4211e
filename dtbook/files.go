package dtbook

import (
	"html"
	"regexp"
	"strings"
)

// File is a document's reference to an image or a style sheet.
type File struct {
	Reference    string
	Line         int
	IsStylesheet bool
	// Set changes the reference in the document.
	Set func(reference string)
}

var stylesheetHref = regexp.MustCompile(`(\bhref\s*=\s*)(?:"([^"]*)"|'([^']*)')`)

// Files returns the references to files that belong in the book, in document order.
func (d *Document) Files() (files []File) {
	for _, n := range d.Tree.Prolog {
		if match := stylesheetHref.FindStringSubmatch(n.Data); n.Name == "xml-stylesheet" && match != nil {
			before, after, _ := strings.Cut(n.Data, match[0])
			files = append(files, File{strings.ReplaceAll(match[2]+match[3], "&amp;", "&"), n.Line, true, func(reference string) {
				n.Data = before + match[1] + `"` + html.EscapeString(reference) + `"` + after
			}})
		}
	}
	for e := range d.Tree.Root.Walk() {
		attribute := ""
		switch name := Name(e); {
		case name == "img":
			attribute = "src"
		case name == "math" && e.Parent.Space != MathNamespace:
			attribute = "altimg"
		case IsStylesheetLink(e):
			attribute = "href"
		default:
			continue
		}
		files = append(files, File{e.Attr(attribute), e.Line, attribute == "href", func(reference string) { e.SetAttr(attribute, reference) }})
	}
	return files
}

// IsStylesheetLink reports whether e is a link element that names a style sheet.
func IsStylesheetLink(e *Node) bool {
	return Name(e) == "link" && (strings.Contains(strings.ToLower(e.Attr("rel")), "stylesheet") || e.Attr("type") == "text/css")
}
