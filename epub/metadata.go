package epub

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"

	"dtbkit/internal/version"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

// property adds a meta element of EPUB 3.
func (w *writer) property(name, value string, attributes ...string) {
	if value != "" {
		add(w.metadata, "meta", append([]string{"property", name}, attributes...)...).Append(xmltree.NewText(value))
	}
}

// refine says more of an element of the metadata.
func (w *writer) refine(e *node, property, value string) {
	if value == "" {
		return
	}
	if e.Attr("id") == "" {
		e.SetAttr("id", w.ids.fresh(e.Local()))
	}
	scheme := ""
	if property == "role" && len(value) == len("aut") {
		scheme = "marc:relators"
	}
	w.property(property, value, "refines", "#"+e.Attr("id"), "scheme", scheme)
}

func (w *writer) dublinCore(term, value string) *node {
	return add(w.metadata, "dc:"+term).Append(xmltree.NewText(value))
}

// languageTag is the form of BCP 47.
var languageTag = regexp.MustCompile(`^(?i)([a-z]{2,3}(-[a-z]{3}){0,3}|[a-z]{5,8})(-[a-z]{4})?(-[a-z]{2}|-\d{3})?(-[a-z\d]{5,8}|-\d[a-z\d]{3})*(-[a-wyz\d](-[a-z\d]{2,8})+)*(-x(-[a-z\d]{1,8})+)?$`)

func isLanguage(tag string) bool { return languageTag.MatchString(tag) }

// language returns the book's language, or as much of its tag as is well formed.
func (w *writer) language() string {
	tag := strings.ReplaceAll(w.edition.Language, "_", "-")
	for !isLanguage(tag) && tag != "" {
		tag = tag[:max(0, strings.LastIndexByte(tag, '-'))]
	}
	return cmp.Or(tag, "und")
}

func parseDate(value string) (time.Time, bool) {
	for _, layout := range []string{time.RFC3339, time.DateOnly, "2006-01", "2006"} {
		if date, err := time.Parse(layout, value); err == nil {
			return date, true
		}
	}
	return time.Time{}, false
}

// stamp says what made the book, and when. Unless the caller told, that is the latest of its dates and of earliest.
func (w *writer) stamp(earliest time.Time) {
	when := w.modified
	if when.IsZero() {
		when = earliest
		for _, entry := range slices.Concat(w.edition.DublinCore, w.edition.Other) {
			if date, ok := parseDate(entry.Value); ok && strings.HasSuffix(entry.Name, "Date") && date.After(when) {
				when = date
			}
		}
	}
	w.property("dcterms:modified", when.UTC().Format(time.RFC3339))
	add(w.metadata, "meta", "name", "generator", "content", version.Generator())
}

// claim matches the names of metadata that speak of how accessible another file was found to be.
var claim = regexp.MustCompile(`(?i)conformsTo|^a11y:certifi|^schema:access`)

// describe writes the edition's metadata in a new package.
func (w *writer) describe(root *node) {
	e := w.edition
	if w.language() != e.Language {
		w.warn(nil, "the language %q is not a tag that EPUB allows; the book has %q", e.Language, w.language())
	}
	required := map[string]*node{
		"dc:Identifier": w.dublinCore("identifier", e.UID), "dc:Title": w.dublinCore("title", e.Title), "dc:Language": w.dublinCore("language", w.language()),
	}
	root.SetAttr("unique-identifier", w.ids.fresh("identifier"))
	required["dc:Identifier"].SetAttr("id", root.Attr("unique-identifier"))
	dated := false
	for _, entry := range e.DublinCore {
		element := required[entry.Name]
		_, isDate := parseDate(entry.Value)
		switch {
		case element != nil && element.Text() == entry.Value:
			delete(required, entry.Name)
		case entry.Value == "", entry.Name == "dc:Format", entry.Name == "dc:Language" && !isLanguage(entry.Value):
			continue
		case entry.Name == "dc:Date" && (dated || !isDate): // EPUB 3 has one date, that of publication
			w.property("dcterms:date", entry.Value)
			continue
		default:
			element = w.dublinCore(strings.ToLower(strings.TrimPrefix(entry.Name, "dc:")), entry.Value)
		}
		dated = dated || entry.Name == "dc:Date"
		w.qualify(element, entry)
	}
	for _, entry := range e.Other {
		if entry.Name != "dtb:narrator" && entry.Name != "cover" && entry.Name != "generator" && entry.Value != "" && !claim.MatchString(entry.Name) {
			add(w.metadata, "meta", "name", entry.Name, "content", entry.Value)
		}
	}
	w.stamp(time.Unix(0, 0))
}

func (w *writer) qualify(e *node, entry opf.Entry) {
	switch e.Local() {
	case "identifier":
		w.refine(e, "identifier-type", entry.Scheme)
		return
	case "date", "language", "type", "format":
		return
	case "creator", "contributor", "publisher":
		w.refine(e, "role", entry.Role)
	}
	if w.refine(e, "file-as", entry.FileAs); isLanguage(entry.Language) {
		e.SetAttr("xml:lang", entry.Language)
	}
}
