package produce

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
	"dtbkit/produce/internal/usage"
)

// Metadata overrides a source's own. Empty fields change nothing.
type Metadata struct {
	Title     string `json:"title,omitempty"`
	UID       string `json:"uid,omitempty"`
	Language  string `json:"language,omitempty"`
	Publisher string `json:"publisher,omitempty"`
	Narrator  string `json:"narrator,omitempty"`
}

var languageTag = regexp.MustCompile(`^[A-Za-z]{1,3}(-[A-Za-z0-9]{1,8})*$`) // RFC 3066

func (m Metadata) validate() error {
	if m.Language != "" && !languageTag.MatchString(m.Language) {
		return fmt.Errorf("language is %q, expected a tag such as en or pt-BR", m.Language)
	}
	return nil
}

// settler completes the head of a text, and gathers the book's metadata from it.
type settler struct {
	doc  *dtbook.Document
	log  *log
	meta edition.Metadata
}

func settleMetadata(text *dtbook.Document, given Metadata, log *log) (edition.Metadata, error) {
	today, err := buildDay()
	if err != nil {
		return edition.Metadata{}, err
	}
	for e := range text.Head().Elements() {
		if day := dayOfMoment.FindStringSubmatch(e.Attr("content")); day != nil && isDate(e.Attr("name")) {
			e.SetAttr("content", day[1])
		}
	}
	s, book := &settler{text, log, edition.Metadata{Retitled: given.Title != ""}}, text.Book()
	rootLanguage := cmp.Or(book.Inherited("xml:lang"), book.Child("bodymatter").Attr("xml:lang"))
	// Title and uid come first, in the order in which importing adds them.
	s.meta.Title = s.settle("dc:Title", "--title", given.Title, s.doc.LikelyTitle)
	s.meta.UID = s.settle("dtb:uid", "--uid", given.UID, s.doc.LikelyUID)
	s.meta.Language = s.settle("dc:Language", "--language", given.Language, func() string { return cmp.Or(rootLanguage, "und") })
	s.settle("dc:Publisher", "--publisher", given.Publisher, func() string { return "Unknown" })
	s.settle("dc:Date", "", "", func() string { return today.Format(time.DateOnly) })
	if narrator := xmltree.Collapse(given.Narrator); narrator != "" {
		s.doc.SetMeta("dtb:narrator", narrator)
	}
	if s.doc.Meta("dc:Creator") == "" {
		for e := range book.Child("frontmatter").Elements() {
			if name := dtbook.Label(e); dtbook.Name(e) == "docauthor" && name != "" {
				s.meta.DublinCore = append(s.meta.DublinCore, opf.Entry{Name: "dc:Creator", Value: name})
			}
		}
	}
	metas := slices.Collect(s.doc.Head().Elements())
	for i, e := range metas {
		if !dtbook.IsQualifier(e) {
			s.carry(e, metas[i+1:])
		}
	}
	isUID := func(e opf.Entry) bool { return e.Name == "dc:Identifier" && e.Value == s.meta.UID }
	if !slices.ContainsFunc(s.meta.DublinCore, isUID) {
		s.meta.DublinCore = append(s.meta.DublinCore, opf.Entry{Name: "dc:Identifier", Value: s.meta.UID})
	}
	return s.meta, nil
}

// settle gives required metadata its value: the user's, the head's first that is well formed, or a stand-in.
func (s *settler) settle(name, flag, given string, standIn func() string) string {
	value, lack, line := xmltree.Collapse(given), "the source has no "+name, s.doc.Head().Line
	for e := range s.doc.Head().Elements() {
		switch inHead := xmltree.Collapse(e.Attr("content")); {
		case value != "" || e.Attr("name") != name || inHead == "":
		case !wellFormed(name, inHead):
			lack, line = fmt.Sprintf("%s is %q, which is not in the standard's form", name, inHead), e.Line
		case name == "dtb:uid": // there must be one only, and it must match exactly
			value = inHead
		default:
			return inHead
		}
	}
	if value == "" {
		if value = standIn(); name == "dc:Date" { // a malformed date's event is not that of today
			s.doc.RemoveMeta(func(meta *dtbook.Node) bool { return meta.Attr("name") == name })
		}
		remedy := fmt.Sprintf("using %q", value)
		if flag != "" {
			remedy += " (set it with " + flag + ")"
		}
		s.log.substitute(s.doc, line, lack, remedy)
	}
	s.doc.SetMeta(name, value)
	return value
}

// dayOfMoment matches a date with a time or a time zone, for which the standard's form has no room.
var dayOfMoment = regexp.MustCompile(`^\s*(\d{4}-\d\d-\d\d)(?:[T ]\d\d:?\d\d[\d:.,]*)? ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?\s*$`)

func isDate(name string) bool {
	return name == "dc:Date" || strings.HasPrefix(name, "dtb:") && strings.HasSuffix(name, "Date")
}

func wellFormed(name, value string) bool {
	switch {
	case name == "dc:Language":
		return languageTag.MatchString(value)
	case name == "dtb:revision":
		_, err := strconv.ParseUint(value, 10, 32)
		return err == nil
	case isDate(name):
		_, err := time.Parse(time.DateOnly[:min(len(value), len(time.DateOnly))], value)
		return err == nil && slices.Contains([]int{4, 7, 10}, len(value))
	}
	return true
}

var (
	dublinCoreTerms = strings.Fields("Title Creator Subject Description Publisher Contributor Date Type Identifier Source Language Relation Coverage Rights")
	repeatedTerms   = []string{"dtb:narrator", "dtb:producer"}
	singleTerms     = strings.Fields(`dtb:producedDate dtb:revisionDate dtb:sourceDate dtb:revision dtb:revisionDescription
		dtb:sourceEdition dtb:sourcePublisher dtb:sourceRights dtb:sourceTitle`)
)

// carry takes a meta element of the head over to the package, if the package may hold it.
func (s *settler) carry(e *dtbook.Node, following []*dtbook.Node) {
	entry := opf.Entry{Name: e.Attr("name"), Value: xmltree.Collapse(e.Attr("content")), Language: e.Attr("xml:lang")}
	if dtbook.Name(e) != "meta" || entry.Value == "" || !xmltree.IsToken(entry.Name) {
		return
	}
	if !wellFormed(entry.Name, entry.Value) {
		s.log.warn(s.doc.Tree.Name, e.Line, "%s is %q, which is not in the standard's form; the package leaves it out", entry.Name, entry.Value)
		return
	}
	prefix, term, _ := strings.Cut(entry.Name, ":")
	switch strings.ToLower(prefix) {
	case "dc":
		if scheme := e.Attr("scheme"); term == "Identifier" && xmltree.IsToken(scheme) {
			entry.Scheme = scheme
		}
		if prefix == "dc" && slices.Contains(dublinCoreTerms, term) {
			s.meta.DublinCore = append(s.meta.DublinCore, qualified(entry, following))
		}
	case "dtb":
		seen := slices.ContainsFunc(s.meta.Other, func(other opf.Entry) bool { return other.Name == entry.Name })
		if slices.Contains(repeatedTerms, entry.Name) || slices.Contains(singleTerms, entry.Name) && !seen {
			s.meta.Other = append(s.meta.Other, entry)
		}
	default:
		if entry.Scheme = e.Attr("scheme"); entry.Scheme != dtbook.MathNamespace {
			s.meta.Other = append(s.meta.Other, entry)
		}
	}
}

// qualified gives an entry the role, file-as and event that follow it in the head, where the package's grammar has them.
func qualified(entry opf.Entry, following []*dtbook.Node) opf.Entry {
	isPerson := entry.Name == "dc:Creator" || entry.Name == "dc:Contributor"
	for _, e := range following {
		switch name, value := e.Attr("name"), xmltree.Collapse(e.Attr("content")); {
		case !dtbook.IsQualifier(e):
			return entry
		case name == dtbook.MetaRole && isPerson && xmltree.IsToken(value):
			entry.Role = value
		case name == dtbook.MetaFileAs && isPerson:
			entry.FileAs = value
		case name == dtbook.MetaEvent && entry.Name == "dc:Date" && xmltree.IsToken(value):
			entry.Event = value
		}
	}
	return entry
}

// buildDay has no time of day, so that the builds of one day give the same bytes.
func buildDay() (time.Time, error) {
	now := time.Now()
	if epoch := os.Getenv("SOURCE_DATE_EPOCH"); epoch != "" {
		seconds, err := strconv.ParseInt(epoch, 10, 64)
		if err != nil {
			return now, usage.Errorf("SOURCE_DATE_EPOCH is %q, expected seconds since 1970", epoch)
		}
		now = time.Unix(seconds, 0)
	}
	return now.UTC().Truncate(24 * time.Hour), nil
}
