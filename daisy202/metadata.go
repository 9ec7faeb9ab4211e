package daisy202

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/version"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

const (
	format = "Daisy 2.02"
	// ownPrefix goes before every name that the standard does not have, as its validator accepts no other.
	ownPrefix = "prod:"
	// noCreator stands in for the creator that the standard demands.
	noCreator = "Unknown"
)

var (
	// sharedTerms have the prefix ncc here, and dtb in DAISY 3.
	sharedTerms = strings.Fields("narrator producer producedDate revision revisionDate sourceDate sourceEdition sourcePublisher sourceRights sourceTitle")
	repeatable  = strings.Fields("dc:creator dc:language dc:subject dc:contributor dc:coverage dc:description dc:relation dc:rights dc:type ncc:narrator")
)

// metadata returns the meta elements of the NCC.
func (w *writer) metadata(entries []*entry, total time.Duration) (metas []*xmltree.Node) {
	seen := map[string]bool{}
	add := func(name, value, scheme string) {
		seen[name] = true
		metas = append(metas, xmltree.NewElement("meta", "name", name, "content", value, "scheme", scheme))
	}
	add("dc:title", w.Title, "")
	add("dc:format", format, "")
	uid := slices.IndexFunc(w.DublinCore, func(e opf.Entry) bool { return e.Name == "dc:Identifier" && e.Value == w.UID })
	if uid >= 0 {
		add("dc:identifier", w.UID, w.DublinCore[uid].Scheme)
	} else {
		add("dc:identifier", w.UID, "")
	}
	for i, e := range slices.Concat(w.DublinCore, w.Other) {
		name := nccName(e.Name)
		if seen[name] && !slices.Contains(repeatable, name) && !strings.HasPrefix(name, ownPrefix) {
			name = ownPrefix + e.Name
		}
		if i != uid && e.Value != "" && (e.Name != "dc:Title" || e.Value != w.Title) {
			add(name, e.Value, e.Scheme)
		}
	}
	author := dtbook.Label(w.Text.Book().Child("frontmatter").Child("docauthor"))
	for _, required := range [][2]string{{"dc:creator", cmp.Or(author, noCreator)}, {"dc:language", cmp.Or(w.Language, "und")}, {"dc:publisher", "Unknown"}} {
		if !seen[required[0]] {
			add(required[0], required[1], "")
		}
	}
	kind := "audioFullText"
	if w.AudioOnly {
		kind = "audioNcc"
	} else if total == 0 {
		kind = "textNcc"
	}
	add("ncc:charset", "utf-8", "")
	add("ncc:generator", version.Generator(), "")
	add("ncc:multimediaType", kind, "")
	add("ncc:setInfo", "1 of 1", "")
	add("ncc:totalTime", strings.TrimSuffix(clock(total.Round(time.Second)), ".000"), "")
	for _, t := range tallies(entries) {
		add(t.name, strconv.Itoa(t.count), "")
	}
	add("ncc:files", strconv.Itoa(w.count+1), "")
	return metas
}

func nccName(name string) string {
	switch prefix, term, _ := strings.Cut(name, ":"); {
	case prefix == "dc":
		return strings.ToLower(name)
	case prefix == "dtb" && slices.Contains(sharedTerms, term):
		return "ncc:" + term
	case prefix+":" == ownPrefix:
		return name
	}
	return ownPrefix + name
}

type tally struct {
	name  string
	count int
}

func tallies(entries []*entry) []tally {
	classes, depth, highest, last := map[string]int{}, 0, 0, 0
	for _, e := range entries {
		classes[e.class]++
		if depth = max(depth, e.rank); e.class == "page-normal" && draft.IsPositive(e.label.Text) {
			last, _ = strconv.Atoi(e.label.Text)
			highest = max(highest, last)
		}
	}
	all := []tally{
		{"ncc:tocItems", len(entries)}, {"ncc:depth", depth},
		{"ncc:pageFront", classes["page-front"]}, {"ncc:pageNormal", classes["page-normal"]}, {"ncc:pageSpecial", classes["page-special"]},
	}
	if last == highest { // it is optional, and DAISY's validator compares it with the last page
		all = append(all, tally{"ncc:maxPageNormal", highest})
	}
	for _, t := range []tally{{"ncc:footnotes", classes["noteref"]}, {"ncc:sidebars", classes["sidebar"]}, {"ncc:prodNotes", classes["optional-prodnote"]}} {
		if t.count > 0 {
			all = append(all, t)
		}
	}
	return all
}

// describesFiles has the terms, in lower case and without hyphens, that are about a book's files and not about the book.
var describesFiles = strings.Fields(`format charset generator multimediatype setinfo totaltime tocitems depth maxpagenormal
	pagefront pagenormal pagespecial footnotes sidebars prodnotes files kbytesize`)

// readMetadata returns the meta elements of an NCC under DAISY 3's names.
func readMetadata(head *xmltree.Node) (entries []opf.Entry) {
	for meta := range head.Walk() {
		name, value := strings.TrimSpace(meta.Attr("name")), xmltree.Collapse(meta.Attr("content"))
		prefix, term, _ := strings.Cut(strings.ToLower(name), ":")
		shared := slices.IndexFunc(sharedTerms, func(known string) bool { return strings.EqualFold(known, term) })
		switch standard := prefix == "ncc" || prefix == "dc"; {
		case meta.Local() != "meta" || name == "" || standard && slices.Contains(describesFiles, strings.ReplaceAll(term, "-", "")):
			continue
		case standard && (term == "identifier" || term == "creator") && strings.EqualFold(value, noCreator):
			continue
		case prefix == "ncc" && shared >= 0:
			name = "dtb:" + sharedTerms[shared]
		case prefix == "ncc" && (term == "identifier" || term == "publisher"): // DAISY 2.0
			name = "dc:" + term
		case prefix+":" == ownPrefix && strings.Contains(term, ":"):
			name = name[len(ownPrefix):]
		}
		entries = append(entries, opf.Entry{Name: name, Value: value, Scheme: meta.Attr("scheme")})
	}
	return entries
}
