package daisy202

import (
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/finding"
	"dtbkit/internal/litter"
	"dtbkit/internal/prose"
)

const formatName = "Daisy 2.02"

// form is what a value must be.
type form struct {
	what string
	fits func(string) bool
}

var multimediaTypes = []string{"audioOnly", "audioNcc", "audioPartText", "audioFullText", "textPartAudio", "textNcc"}

var (
	anything = form{"", func(string) bool { return true }}
	words    = form{"some text", func(value string) bool { return value != "" }}
	date     = form{"a date such as 2024, 2024-03 or 2024-03-31", inspect.IsDate}
	integer  = form{"an integer", inspect.IsDigits}
)

// nccMeta is names that the NCC's head may have.
type nccMeta struct {
	names       string
	least, most int // 0 for most is any number
	form
}

var nccMetas = []nccMeta{
	{"dc:format", 1, 1, form{formatName, func(value string) bool { return value == formatName }}},
	{"dc:identifier dc:title dc:publisher ncc:charset", 1, 1, words},
	{"dc:date", 1, 1, date},
	{"dc:creator", 1, 0, anything},
	{"dc:language", 1, 0, form{"a language tag such as en or pt-BR", inspect.LanguageTag.MatchString}},
	{"ncc:pageFront ncc:pageNormal ncc:pageSpecial ncc:tocItems", 1, 1, integer},
	{"ncc:totalTime", 1, 1, form{"hours, minutes and seconds, such as 01:02:03", regexp.MustCompile(`^\d{1,6}:[0-5]\d:[0-5]\d(\.\d+)?$`).MatchString}},
	{"ncc:multimediaType", 0, 1, form{"one of " + strings.Join(multimediaTypes, ", "), func(value string) bool { return slices.Contains(multimediaTypes, value) }}},
	{"ncc:footnotes ncc:prodNotes ncc:sidebars ncc:depth ncc:maxPageNormal ncc:files ncc:kByteSize ncc:revision", 0, 1, integer},
	{"ncc:producedDate ncc:revisionDate ncc:sourceDate", 0, 1, date},
	{"ncc:setInfo ncc:generator ncc:producer ncc:sourceEdition ncc:sourcePublisher ncc:sourceRights ncc:sourceTitle dc:source", 0, 1, anything},
	{"ncc:narrator dc:subject dc:contributor dc:coverage dc:description dc:relation dc:rights dc:type", 0, 0, anything},
}

func eachMeta(yield func(string, nccMeta) bool) {
	for _, m := range nccMetas {
		for name := range strings.FieldsSeq(m.names) {
			if !yield(name, m) {
				return
			}
		}
	}
}

// spanKinds are the classes that a span of the NCC may have, with the meta that counts them and the test that skips them.
var spanKinds = []struct{ class, count, test string }{
	{"page-normal", "ncc:pageNormal", "pagenumber-on"},
	{"page-front", "ncc:pageFront", "pagenumber-on"},
	{"page-special", "ncc:pageSpecial", "pagenumber-on"},
	{"noteref", "ncc:footnotes", noteTest},
	{"sidebar", "ncc:sidebars", "sidebar-on"},
	{"optional-prodnote", "ncc:prodNotes", "prodnote-on"},
}

var headRules = []rule{
	must("d202-meta-count", nccFile|since202, "Each required `meta` is there, and none that is allowed once is repeated. It is a warning for all but `dc:format`, `dc:identifier` and `ncc:pageFront`.", checkMetaCounts),
	must("d202-meta-value", nccFile|since202, "Formats, dates, languages, counts, times and the multimedia type have their prescribed form.", func(p *pass) {
		for name, m := range eachMeta {
			for _, n := range metas(p.File, name) {
				if value := strings.TrimSpace(n.Attr("content")); !m.fits(value) {
					p.Fault(n, "%s is %q, expected %s", name, value, m.what)
				}
			}
		}
	}),
	must("d202-meta-name", nccFile|since202, "A name is one of the specification's, in its letter case, or starts with `prod:`.", func(p *pass) {
		spelt := map[string]string{}
		for name := range eachMeta {
			spelt[metaKey(name)] = name
		}
		for n, name := range p.Having("name", "meta") {
			if right := spelt[metaKey(name)]; right != "" && right != name {
				p.Fault(n, "the name %s must be written %s", name, right)
			} else if right == "" && !strings.HasPrefix(name, "prod:") {
				p.Fault(n, "DAISY 2.02 has no %s; start a name of your own with prod:", name)
			}
		}
	}),
	must("d202-meta-tally", nccFile, "The counts of entries, pages, notes and sidebars, the depth and the highest page are true. It is a warning for all but `ncc:tocItems`.", checkTallies),
	should("d202-meta-files", nccFile, "`ncc:files` and `ncc:kByteSize` are true of the folder.", checkFileCount),
	should("d202-meta-type", nccFile, "`ncc:multimediaType` is true of the book.", checkMultimediaType).Reading(smilFile),
}

func (v *volume) spans(class string) []entry {
	return slices.DeleteFunc(slices.Clone(v.entries), func(e entry) bool { return e.spanClass() != class })
}

func checkMetaCounts(p *pass) {
	used := map[string]bool{}
	for _, kind := range spanKinds {
		used[kind.count] = len(p.spans(kind.class)) > 0
	}
	for name, m := range eachMeta {
		severity := finding.Warning
		if name == "dc:format" || name == "dc:identifier" || name == "ncc:pageFront" {
			severity = finding.Error
		}
		if found := metas(p.File, name); len(found) == 0 && (m.least > 0 || used[name]) {
			p.FaultAs(severity, p.FirstOr("head"), "<head> lacks <meta name=%q>", name)
		} else if len(found) > 1 && m.most == 1 {
			p.FaultAs(severity, found[1], "%s is already given on line %d", name, found[0].Line)
		}
	}
	for n, name := range p.Having("http-equiv", "meta") {
		if strings.EqualFold(name, "Content-type") && !p.First(name) {
			p.FaultAs(finding.Warning, n, "the content type is given twice")
		}
	}
}

func checkTallies(p *pass) {
	expect := func(name string, wanted int, meaning string) {
		severity := finding.Warning
		if name == "ncc:tocItems" && !p.old() {
			severity = finding.Error
		}
		if n, value := meta(p.File, name); inspect.IsDigits(value) && !inspect.IsNumber(value, wanted) {
			p.FaultAs(severity, n, "%s is %s, expected %d, %s", name, value, wanted, meaning)
		}
	}
	expect("ncc:tocItems", len(p.entries), "the number of entries")
	for _, kind := range spanKinds {
		expect(kind.count, len(p.spans(kind.class)), "the number of entries of the class "+kind.class)
	}
	deepest, highest := 0, 0
	for _, e := range p.entries {
		deepest = max(deepest, rank(e.node))
	}
	expect("ncc:depth", deepest, "the deepest rank of heading")
	for _, e := range p.spans("page-normal") {
		number, err := strconv.Atoi(inspect.TextOf(e.node))
		if highest = max(highest, number); err != nil {
			p.Skip("a normal page's label is not an integer")
			return
		}
	}
	expect("ncc:maxPageNormal", highest, "the highest normal page")
}

// checkFileCount takes either the files that the book uses, or those and whatever else lies beside the NCC.
func checkFileCount(p *pass) {
	count, files := meta(p.File, "ncc:files")
	size, kilobytes := meta(p.File, "ncc:kByteSize")
	if count == nil && size == nil {
		return
	}
	if p.split() || slices.ContainsFunc(p.Files, func(f *file) bool { return f.Missing }) {
		p.Skip("not all of the book's files are here")
		return
	}
	sizeOf := func(name string) int {
		if info, err := fs.Stat(p.FS, name); err == nil {
			return int(info.Size())
		}
		return 0
	}
	var used, beside, usedBytes, besideBytes int
	for _, f := range p.Files {
		used, usedBytes = used+1, usedBytes+sizeOf(f.Stored)
	}
	for _, other := range p.List(path.Dir(p.Path)).Entries {
		if name := path.Join(path.Dir(p.Path), other.Name()); p.ByPath[name] == nil && !other.IsDir() && !litter.Is(other.Name()) {
			beside, besideBytes = beside+1, besideBytes+sizeOf(name)
		}
	}
	if stated, err := strconv.Atoi(files); err == nil && (stated < used || stated > used+beside) {
		p.Fault(count, "ncc:files is %d, but the book has %s", stated, prose.Plural(used, "file"))
	}
	// Producers count 1,000 or 1,024 bytes to the kilobyte, and may round each file.
	if stated, err := strconv.Atoi(kilobytes); err == nil && (stated < usedBytes/1024-used || stated > (usedBytes+besideBytes)/1000+used+beside) {
		p.Fault(size, "ncc:kByteSize is %d, but the book's files take %d kilobytes", stated, usedBytes/1024)
	}
}

// checkMultimediaType allows an audio-only book the stub of a text, which repeats the NCC and may add a line here and there.
func checkMultimediaType(p *pass) {
	n, kind := meta(p.File, "ncc:multimediaType")
	if !slices.Contains(multimediaTypes, kind) {
		return
	}
	clips, shown := 0, 0
	for _, f := range p.order {
		clips += len(f.Clips)
	}
	for _, elements := range p.synced {
		shown += len(elements)
	}
	switch audioOnly := kind == "audioOnly" || kind == "audioNcc"; {
	case len(p.order) == 0:
	case kind == "textNcc" && clips > 0:
		p.Fault(n, "the book is textNcc, which has no sound, but it plays %s", prose.Plural(clips, "clip"))
	case kind != "textNcc" && clips == 0:
		p.Fault(n, "the book is %s, but it has no sound; expected textNcc", kind)
	case !audioOnly && !p.Has(textFile):
		p.Fault(n, "the book is %s, but it has no text; expected audioNcc", kind)
	case audioOnly && shown > 2*len(p.entries):
		p.Fault(n, "the book is %s, but it has text for %d passages, which players then do not show", kind, shown)
	}
}
