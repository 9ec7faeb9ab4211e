package assets

import (
	"fmt"
	"path"
	"regexp"
	"strings"

	"dtbkit/edition"
	"dtbkit/internal/locate"
	opf "dtbkit/package"
)

var fontFile = regexp.MustCompile(`(?i)\.(woff2?|ttf|otf|eot)\b`)

// copyingXSLT leaves a document as it is.
const copyingXSLT = `<?xml version="1.0" encoding="UTF-8"?>
<!-- Stands in for a style sheet that was missing. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
	<xsl:template match="/"><xsl:copy-of select="*"/></xsl:template>
</xsl:stylesheet>
`

func isXSLT(name string) bool { return strings.HasPrefix(strings.ToLower(path.Ext(name)), ".xsl") }

// stylesheet copies a style sheet with the files that it refers to, and returns its name in the book.
func (a *gatherer) stylesheet(base, reference string, line int) string {
	const kind = "style sheet"
	data, source, err := a.load(base, reference, kind)
	if name := a.copied[kind+source]; err == nil && name != "" {
		return name
	}
	if err != nil && isXSLT(reference) {
		return a.placeholder(kind, reference, line, err, ".xsl", opf.TypeXSLT, func() []byte { return []byte(copyingXSLT) })
	}
	if err != nil {
		return a.placeholder(kind, reference, line, err, ".css", opf.TypeCSS, func() []byte {
			return []byte("/* Stands in for a style sheet that was missing. */\n")
		})
	}
	if isXSLT(source) {
		a.copied[kind+source] = a.Names.Reserve(source, ".xsl")
		a.add(a.copied[kind+source], opf.TypeXSLT, data)
		return a.copied[kind+source]
	}
	name := a.Names.Reserve(source, ".css")
	a.copied[kind+source] = name // before its imports, which may lead back to it
	up := strings.Repeat("../", strings.Count(name, "/"))
	a.add(name, opf.TypeCSS, locate.InCSS.ReplaceAllFunc(data, func(whole []byte) []byte {
		match := locate.InCSS.FindStringSubmatch(string(whole))
		importing, target := match[1]+match[3], strings.TrimSpace(match[2]+match[4])
		switch {
		case target == "" || strings.HasPrefix(target, "data:") || strings.HasPrefix(target, "#") || strings.Contains(target, "//"):
			return whole
		case importing != "":
			return []byte(importing + `url("` + up + a.stylesheet(path.Dir(source), target, line) + `")`)
		case fontFile.MatchString(target):
			a.Warnings = append(a.Warnings, edition.Warning{File: source, Message: fmt.Sprintf("the font %q was left out, as a DAISY 3 book cannot hold fonts", target)})
			return []byte(`local("sans-serif")`)
		}
		return []byte(`url("` + up + a.image(path.Dir(source), target, line) + `")`)
	}))
	return name
}
