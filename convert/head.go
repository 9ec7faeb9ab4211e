package convert

import (
	"regexp"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// standardNames has the names of the standard's metadata by their lower-case forms.
var standardNames = func() map[string]string {
	all := map[string]string{"dc:author": "dc:Creator"}
	for prefix, terms := range map[string]string{
		"dc:": "Title Creator Subject Description Publisher Contributor Date Type Format Identifier Source Language Relation Coverage Rights",
		"dtb:": `uid narrator producer producedDate revision revisionDate revisionDescription sourceDate sourceEdition
			sourcePublisher sourceRights sourceTitle multimediaType multimediaContent totalTime audioFormat`,
	} {
		for term := range draft.Names(terms) {
			all[strings.ToLower(prefix+term)] = prefix + term
		}
	}
	return all
}()

var notInToken = regexp.MustCompile(`[^\pL\d.:_-]+`)

// standardName returns a metadata name as the standard spells it.
func standardName(name string) string {
	name = strings.TrimSpace(name)
	lower := strings.ToLower(name)
	if known := standardNames[strings.Replace(lower, ".", ":", 1)]; known != "" {
		return known
	}
	if !xmltree.IsToken(name) {
		name = notInToken.ReplaceAllString(name, "-")
	}
	if strings.HasPrefix(lower, "dc:") { // the prefix is for the fifteen terms alone
		return "x-" + name
	}
	return name
}

// mendHead gives the names, dates and languages in a head the standard's spelling.
func (r *reader) mendHead(head *node) {
	for meta := range head.Elements() {
		written, named := meta.Lookup("name")
		if meta.Name != "meta" || !named {
			continue
		}
		name := standardName(written)
		if name != written {
			r.Repaired(meta.Line, "the metadata name %q is now %q", written, name)
			meta.SetAttr("name", name)
		}
		content := xmltree.Collapse(meta.Attr("content"))
		mended := ""
		switch {
		case name == "dc:Language":
			mended = draft.Language(content)
		case name == "dc:Date" || strings.HasPrefix(name, "dtb:") && strings.HasSuffix(name, "Date"):
			var exact bool
			if mended, exact = draft.Date(content); mended != "" && !exact {
				r.Warn(meta.Line, "%s is %q, of which only the year is certain; using %s (write YYYY-MM-DD to say more)", name, content, mended)
				content = mended
			}
		}
		if mended != "" {
			if meta.SetAttr("content", mended); mended != content {
				r.Repaired(meta.Line, "%s was %q, and is now %q", name, content, mended)
			}
		}
	}
}
