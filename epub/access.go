package epub

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
)

// survey is what a book's accessibility metadata rests on.
type survey struct {
	read, unread           int // units of text; page and line numbers and references to notes may go unread
	described, undescribed int // images, but for those marked as decoration
	longDescriptions       bool
	formulas, headings     bool
	pageMarkers            bool
	extra                  bool // some sound has no text
}

func (w *writer) survey() (s survey) {
	for e := range w.edition.Text.Book().Walk() {
		clips, isUnit := w.edition.Clips[e]
		switch {
		case len(clips) > 0:
			s.read++
		case isUnit && !dtbook.IsMarker(e) && dtbook.Label(e) != "":
			s.unread++
		}
		switch name := dtbook.Name(e); {
		case name == "img":
			long := e.Attr("longdesc") != "" || dtbook.Name(e.Parent) == "imggroup" && dtbook.Label(e.Parent.Child("prodnote")) != ""
			if s.longDescriptions = s.longDescriptions || long; long || isDescription(e.Attr("alt"), e.Attr("src")) {
				s.described++
			} else if !dtbook.HasClass(e, "decorative") {
				s.undescribed++
			}
		case name == "math":
			s.formulas = true
		case name == "pagenum":
			s.pageMarkers = true
		case dtbook.IsLevel(e) && dtbook.Label(dtbook.Heading(e)) != "":
			s.headings = true
		}
	}
	for _, clips := range w.edition.Extra {
		s.extra = s.extra || len(clips) > 0
	}
	return s
}

// placeholders are what tools and hurried people put where a description belongs.
var placeholders = strings.Fields("alt image img picture photo figure illustration graphic bild bilde billede imagen immagine imagem afbeelding kuva abbildung")

func isDescription(alt, src string) bool {
	alt = strings.ToLower(xmltree.Collapse(alt))
	word := strings.Trim(alt, "0123456789 .:_-[]()")
	return word != "" && !slices.Contains(placeholders, word) && !strings.EqualFold(path.Ext(alt), cmp.Or(path.Ext(src), "none"))
}

// describeAccess adds the accessibility metadata that is true of the book, beside any that its package has.
// It claims no conformance, which takes a person's evaluation.
func (w *writer) describeAccess(pageList bool) {
	s, audioOnly := w.survey(), w.edition.AudioOnly
	had := map[string][]string{}
	for e := range w.metadata.Elements() {
		had[e.Attr("property")] = append(had[e.Attr("property")], xmltree.Collapse(e.Text()))
	}
	state := func(when bool, property, value string) {
		if property = "schema:" + property; when && !slices.Contains(had[property], value) {
			w.property(property, value)
		}
	}
	// A publisher who has spoken of the text and pictures knows them better; what the narration brings is ours to say.
	silent := func(property string) bool { return had["schema:"+property] == nil }
	state(silent("accessMode"), "accessMode", "textual")
	state(silent("accessMode") && s.described+s.undescribed > 0, "accessMode", "visual")
	state(s.extra || audioOnly, "accessMode", "auditory")
	state(silent("accessModeSufficient") && !audioOnly && s.undescribed == 0, "accessModeSufficient", "textual")
	state(silent("accessModeSufficient") && s.described+s.undescribed > 0, "accessModeSufficient", "textual,visual")
	state(audioOnly || s.read > 0 && s.unread+s.undescribed == 0, "accessModeSufficient", "auditory")

	state(s.read > 0 && !audioOnly, "accessibilityFeature", "synchronizedAudioText")
	if silent("accessibilityFeature") {
		state(true, "accessibilityFeature", "readingOrder")
		state(s.headings, "accessibilityFeature", "tableOfContents")
		state(s.headings, "accessibilityFeature", "structuralNavigation")
		state(pageList, "accessibilityFeature", "pageNavigation")
		state(pageList && s.pageMarkers, "accessibilityFeature", "pageBreakMarkers")
		state(s.described > 0 && s.undescribed == 0, "accessibilityFeature", "alternativeText")
		state(s.longDescriptions, "accessibilityFeature", "longDescription")
		state(s.formulas, "accessibilityFeature", "MathML")
	}
	state(silent("accessibilityHazard"), "accessibilityHazard", "unknown")
	if silent("accessibilitySummary") {
		w.property("schema:accessibilitySummary", s.summary(audioOnly), "xml:lang", edition.LabelLanguage)
	}
}

func (s survey) summary(audioOnly bool) string {
	var sentences []string
	say := func(when bool, sentence string) {
		if when {
			sentences = append(sentences, sentence)
		}
	}
	say(audioOnly, "This is an audio book. It has the narration and what is needed to navigate it, without the full text.")
	say(!audioOnly && s.read == 0, "This book has text and no narration.")
	say(!audioOnly && s.read > 0, "The text is synchronized with its narration.")
	say(!audioOnly && s.read > 0 && s.unread > 0, "There is no narration for "+prose.Plural(s.unread, "piece")+" of the text.")
	say(!audioOnly && s.extra, "Some of the sound, such as announcements, is not in the text.")
	say(s.undescribed > 0, "There is no description for "+prose.Plural(s.undescribed, "image")+".")
	return strings.Join(append(sentences, "This edition has not been evaluated against an accessibility standard."), " ")
}

// namePageSource says which edition the page numbers are those of, as far as the metadata tells.
func (w *writer) namePageSource() {
	if source := w.metadata.Child("source"); source != nil {
		w.refine(source, "source-of", "pagination")
		w.property("pageBreakSource", source.Text())
		return
	}
	var facts []string
	for _, entry := range w.edition.Other {
		if slices.Contains([]string{"dtb:sourceTitle", "dtb:sourceEdition", "dtb:sourcePublisher", "dtb:sourceDate"}, entry.Name) {
			facts = append(facts, entry.Value)
		}
	}
	w.property("pageBreakSource", cmp.Or(strings.Join(facts, ", "), "unknown"))
}
