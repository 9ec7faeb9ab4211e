package produce

import (
	"path"
	"regexp"
	"strings"

	"dtbkit/internal/locate"
	opf "dtbkit/package"
)

var fontFile = regexp.MustCompile(`(?i)\.(woff2?|ttf|otf|eot)\b`)

// stylesheet copies a style sheet with the files that it refers to, and returns its name in the book.
func (a *assets) stylesheet(base, reference string, line int) string {
	const kind = "style sheet"
	data, source, err := a.load(base, reference, kind)
	if name := a.copied[kind+source]; err == nil && name != "" {
		return name
	}
	if err != nil {
		return a.placeholder(kind, reference, line, err, ".css", opf.TypeCSS, func() []byte {
			return []byte("/* Stands in for a style sheet that was missing. */\n")
		})
	}
	if strings.HasPrefix(strings.ToLower(path.Ext(source)), ".xsl") {
		a.copied[kind+source] = a.reserve(source, ".xsl")
		a.add(a.copied[kind+source], opf.TypeXSLT, data)
		return a.copied[kind+source]
	}
	name := a.reserve(source, ".css")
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
			a.log.warn(source, 0, "the font %q was left out, as a DAISY 3 book cannot hold fonts", target)
			return []byte(`local("sans-serif")`)
		}
		return []byte(`url("` + up + a.image(path.Dir(source), target, line) + `")`)
	}))
	return name
}
