package daisy3

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"dtbkit/check/internal/inspect"
)

const dateForms = "a date as YYYY, YYYY-MM or YYYY-MM-DD"

var multimediaTypes = []string{"audioOnly", "audioNCX", "audioPartText", "audioFullText", "textPartAudio", "textNCX"}

var contentKinds = map[string]scope{"audio": audioFile, "text": dtbookFile, "image": imageFile}

func isContentList(value string) bool {
	words := strings.Split(value, ",")
	slices.Sort(words)
	return len(slices.Compact(slices.Clone(words))) == len(words) && !slices.ContainsFunc(words, func(word string) bool { return contentKinds[word] == 0 })
}

// packageMeta is a name that x-metadata may have.
type packageMeta struct {
	name              string
	required, repeats bool
	good              func(string) bool
	expected          string
}

var packageMetas = []packageMeta{
	{"dtb:multimediaType", true, false, func(v string) bool { return slices.Contains(multimediaTypes, v) }, "one of " + strings.Join(multimediaTypes, ", ")},
	{"dtb:multimediaContent", true, false, isContentList, "one to three of audio, text and image, joined by commas without spaces"},
	{"dtb:totalTime", true, false, inspect.IsClock, "a clock value such as 1:02:03.450"},
	{"dtb:audioFormat", false, true, regexp.MustCompile(`(?i)^(MP3|WAV|MP4-AAC)$`).MatchString, "MP3, WAV or MP4-AAC"},
	{"dtb:producedDate", false, false, inspect.IsDate, dateForms},
	{"dtb:revisionDate", false, false, inspect.IsDate, dateForms},
	{"dtb:sourceDate", false, false, inspect.IsDate, dateForms},
	{"dtb:revision", false, false, inspect.IsDigits, "a whole number, 0 or more"},
	{name: "dtb:narrator", repeats: true}, {name: "dtb:producer", repeats: true},
	{name: "dtb:revisionDescription"}, {name: "dtb:sourceEdition"}, {name: "dtb:sourcePublisher"}, {name: "dtb:sourceRights"}, {name: "dtb:sourceTitle"},
}

var metadataRules = []rule{
	must("opf-dc-ns", packageFile, "`dc-metadata` writes out `xmlns:dc` and `xmlns:oebpackage`.", func(p *pass) {
		space := "http://purl.org/dc/elements/1.1/"
		if p.Grammar.Edition == 2002 {
			space = "http://purl.org/dc/elements/1.0/"
		}
		for _, n := range p.Each("dc-metadata") {
			p.expectWritten(n, "xmlns:dc", space)
			p.expectWritten(n, "xmlns:oebpackage", p.Grammar.Namespace)
		}
	}),
	must("opf-dc-required", packageFile, "There is a `dc:Title`, `dc:Publisher`, `dc:Date`, `dc:Format`, `dc:Identifier` and `dc:Language`, and none is blank.", func(p *pass) {
		for _, name := range []string{"Title", "Publisher", "Date", "Format", "Identifier", "Language"} {
			if len(p.ByName[name]) == 0 {
				p.Fault(p.FirstOr("dc-metadata"), "the metadata lacks <dc:%s>", name)
			}
			for _, n := range p.Each(name) {
				if inspect.TextOf(n) == "" {
					p.Fault(n, "<%s> is blank", n.Name)
				}
			}
		}
	}),
	must("opf-dc-format", packageFile, "`dc:Format` is `ANSI/NISO Z39.86-2005`, or `-2002` in a book of that edition.", func(p *pass) {
		format := fmt.Sprint("ANSI/NISO Z39.86-", p.Grammar.Edition)
		p.expectText("Format", func(value string) bool { return value == format }, fmt.Sprintf("%q", format))
	}),
	must("opf-dc-date", packageFile, "`dc:Date` is `YYYY`, `YYYY-MM` or `YYYY-MM-DD`.", func(p *pass) { p.expectText("Date", inspect.IsDate, dateForms) }),
	must("opf-dc-language", packageFile, "`dc:Language` is an RFC 3066 tag.", func(p *pass) {
		p.expectText("Language", inspect.LanguageTag.MatchString, "a language tag such as en or pt-BR")
	}),
	must("opf-uid", packageFile, "`unique-identifier` is the id of a `dc:Identifier`.", func(p *pass) {
		if id, ok := p.Root().Lookup("unique-identifier"); ok && uidOf(p.File) == nil {
			p.Fault(p.Root(), "unique-identifier is %q, but no <dc:Identifier> has that id", id)
		}
	}),
	must("opf-meta-count", packageFile, "`dtb:multimediaType`, `dtb:multimediaContent` and `dtb:totalTime` occur once. Only narrator, producer and audio format may repeat.", func(p *pass) {
		for _, m := range packageMetas {
			if m.required && (p.Grammar.Edition != 2002 || m.name != "dtb:multimediaContent") {
				p.expectOneMeta("x-metadata", m.name)
			} else if !m.repeats {
				p.expectNoSecondMeta(m.name)
			}
		}
	}),
	must("opf-meta-value", packageFile, "Each `dtb:` value in `x-metadata` has the form that the standard gives it.", func(p *pass) {
		for _, m := range packageMetas {
			for _, n := range p.Metas(m.name) {
				if value, ok := n.Lookup("content"); ok && m.good != nil && !m.good(strings.TrimSpace(value)) {
					p.Fault(n, "%s is %q, expected %s", m.name, value, m.expected)
				}
			}
		}
	}),
	must("opf-meta-name", packageFile, "No other name in `x-metadata` starts with `dtb:`.", func(p *pass) {
		var names []string
		for _, m := range packageMetas {
			names = append(names, m.name)
		}
		p.expectMetaNames(names...)
	}),
}

// expectText checks the elements with this name that are not blank.
func (p *pass) expectText(name string, good func(string) bool, expected string) {
	for _, n := range p.Each(name) {
		if value := inspect.TextOf(n); value != "" && !good(value) {
			p.Fault(n, "<%s> is %q, expected %s", n.Name, value, expected)
		}
	}
}

func (p *pass) expectNoSecondMeta(name string) {
	if found := p.Metas(name); len(found) > 1 {
		p.Fault(found[1], "%s occurs %d times, first on line %d; expected one", name, len(found), found[0].Line)
	}
}

func (p *pass) expectOneMeta(parent, name string) {
	if p.expectNoSecondMeta(name); len(p.Metas(name)) == 0 {
		p.Fault(p.FirstOr(parent), "<%s> lacks <meta name=%q>", parent, name)
	}
}

func (p *pass) expectMetaNames(allowed ...string) {
	for n, name := range p.Having("name", "meta") {
		if strings.HasPrefix(name, "dtb:") && !slices.Contains(allowed, name) {
			p.Fault(n, "the standard has no %s in this file; use a prefix of your own, or one of %s", name, strings.Join(allowed, ", "))
		}
	}
}
