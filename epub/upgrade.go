package epub

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

// upgradePackage says in EPUB 3's way what the package of an EPUB 2 says.
func (k *keeper) upgradePackage() {
	root := k.book.Tree.Root
	root.SetAttr("version", "3.0")
	k.book.Tree.Doctype = nil
	for _, e := range slices.Collect(k.metadata.Elements()) {
		if e.Local() == "dc-metadata" || e.Local() == "x-metadata" {
			remove(e)
			k.metadata.Append(e.Children...)
			for _, a := range e.Attrs {
				if strings.HasPrefix(a.Name, "xmlns:") {
					k.metadata.SetAttr(a.Name, a.Value)
				}
			}
		}
	}
	k.removeMetadata(func(e *node) bool { return ocf.DublinCoreTerm(e) != "" && strings.TrimSpace(e.Text()) == "" })
	var dates []*node
	for _, e := range slices.Collect(k.metadata.Elements()) {
		switch term := ocf.DublinCoreTerm(e); {
		case term == "Date":
			dates = append(dates, e)
		case term != "":
			k.upgradeTerm(e)
		case e.Attr("name") == "cover":
			for _, item := range k.book.Items {
				if item.ID == e.Attr("content") && strings.HasPrefix(item.MediaType, "image/") {
					addWord(item.Element, "properties", "cover-image")
				}
			}
		case e.Attr("name") != "":
			keepOnly(e, "name", "content")
		}
	}
	k.upgradeDates(dates)
	for _, item := range k.book.Items {
		keepOnly(item.Element, "id", "href", "media-type", "fallback", "properties")
	}
	if tours := root.Child("tours"); tours != nil {
		k.tell(k.book.Path, tours.Line, "the tours were left out, as EPUB 3 has none")
		remove(tours)
	}
}

// keepOnly removes all other attributes but those that declare a namespace.
func keepOnly(e *node, names ...string) {
	e.Attrs = slices.DeleteFunc(e.Attrs, func(a xmltree.Attr) bool {
		return !slices.Contains(names, a.Name) && !strings.HasPrefix(a.Name, "xmlns")
	})
}

func packageAttr(e *node, name string) string {
	return xmltree.Collapse(cmp.Or(ocf.Attr(e, ocf.PackageNamespace, "opf", name), e.Attr(name)))
}

func (k *keeper) upgradeTerm(e *node) {
	entry := opf.Entry{Scheme: packageAttr(e, "scheme"), Role: packageAttr(e, "role"), FileAs: packageAttr(e, "file-as"), Language: e.Attr("xml:lang")}
	e.Name = strings.TrimSuffix(e.Name, e.Local()) + strings.ToLower(e.Local())
	keepOnly(e, "id")
	k.qualify(e, entry)
}

// upgradeDates keeps the date of publication as the one dc:date that EPUB 3 allows.
func (k *keeper) upgradeDates(dates []*node) {
	main := max(0, slices.IndexFunc(dates, func(e *node) bool { return packageAttr(e, "event") == "publication" }))
	for i, e := range dates {
		if i == main {
			k.upgradeTerm(e)
			continue
		}
		remove(e)
		property := "dcterms:date"
		if packageAttr(e, "event") == "creation" {
			property = "dcterms:created"
		}
		k.property(property, xmltree.Collapse(e.Text()))
	}
}

// directionInCSS matches the declarations that EPUB 3 forbids, and what stands before them.
var directionInCSS = regexp.MustCompile(`(?i)(^|[{;\s])(direction|unicode-bidi)\s*:\s*([a-z-]+)[^;}]*;?`)

// withoutDirection removes those declarations, and tells whether one set text from right to left.
func withoutDirection(css string) (rest string, rightToLeft bool) {
	for range 2 { // a match takes the semicolon that the next would start with
		for _, match := range directionInCSS.FindAllStringSubmatch(css, -1) {
			rightToLeft = rightToLeft || strings.EqualFold(match[3], "rtl")
		}
		css = directionInCSS.ReplaceAllString(css, "$1")
	}
	return css, rightToLeft
}

// upgradeStyles takes out of the style sheets what EPUB 3 wants said in the markup.
func (k *keeper) upgradeStyles() {
	for _, item := range k.book.Items {
		if item.MediaType != opf.TypeCSS || item.Missing || item.Remote || k.replaced[item.Path] {
			continue
		}
		css, err := readFile(k.book, item.Path)
		if k.fail(err); directionInCSS.Match(css) {
			rest, _ := withoutDirection(string(css))
			k.replaced[item.Path] = true
			k.write(item.Path, text(rest))
			k.tell(item.Path, 0, "EPUB 3 forbids the direction of text in a style sheet, so it was taken out; each document has that of the book's language")
		}
	}
	if spine := k.book.Tree.Root.Child("spine"); k.rightToLeft() && spine.Attr("page-progression-direction") == "" {
		spine.SetAttr("page-progression-direction", "rtl")
	}
}
