package produce

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

// Metadata overrides a source's own. Empty fields change nothing.
type Metadata struct {
	Title     string `json:"title,omitempty"`
	UID       string `json:"uid,omitempty"`
	Language  string `json:"language,omitempty"`
	Publisher string `json:"publisher,omitempty"`
	Narrator  string `json:"narrator,omitempty"`
}

var languageTag = regexp.MustCompile(`^[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*$`) // RFC 3066

func (m Metadata) validate() error {
	if m.Language != "" && !languageTag.MatchString(m.Language) {
		return fmt.Errorf("language is %q, expected a tag such as en or pt-BR", m.Language)
	}
	return nil
}

// bookMetadata is what the package file and the NCX say of the book.
type bookMetadata struct {
	uid, title, language string
	dublinCore, other    []opf.Entry
}

const uidElement = "uid"

// settleMetadata completes the head of the text, and takes the package's metadata from it.
func (b *build) settleMetadata(context.Context) error {
	today, err := buildDate()
	if err != nil {
		return err
	}
	book, given := b.doc.Book(), b.Metadata
	rootLanguage := cmp.Or(book.Inherited("xml:lang"), book.Child("bodymatter").Attr("xml:lang"))
	if !languageTag.MatchString(rootLanguage) {
		rootLanguage = ""
	}
	b.meta.title = b.settle("dc:Title", "--title", given.Title, dtbook.Label(book.Child("frontmatter").Child("doctitle")), b.fallbackTitle())
	b.meta.language = b.settle("dc:Language", "--language", given.Language, rootLanguage, "und")
	b.meta.uid = b.settle("dtb:uid", "--uid", given.UID, b.doc.Meta("dc:Identifier"), b.derivedUID())
	b.settle("dc:Publisher", "--publisher", given.Publisher, "", "Unknown")
	b.settle("dc:Date", "", "", "", today)
	if narrator := xmltree.Collapse(given.Narrator); narrator != "" {
		b.doc.SetMeta("dtb:narrator", narrator)
	}
	if b.doc.Meta("dc:Creator") == "" {
		for e := range book.Child("frontmatter").Elements() {
			if name := dtbook.Label(e); dtbook.Name(e) == "docauthor" && name != "" {
				b.meta.dublinCore = append(b.meta.dublinCore, opf.Entry{Name: "dc:Creator", Value: name})
			}
		}
	}
	for e := range b.doc.Head().Elements() {
		b.carry(e)
	}
	isUID := func(e opf.Entry) bool { return e.Name == "dc:Identifier" && e.Value == b.meta.uid }
	if !slices.ContainsFunc(b.meta.dublinCore, isUID) {
		b.meta.dublinCore = append(b.meta.dublinCore, opf.Entry{Name: "dc:Identifier", Value: b.meta.uid})
	}
	b.meta.dublinCore[slices.IndexFunc(b.meta.dublinCore, isUID)].ID = uidElement
	b.meta.dublinCore = append(b.meta.dublinCore, opf.Entry{Name: "dc:Format", Value: opf.Format})
	return nil
}

// settle gives required metadata its value: the user's, the head's, what the text says elsewhere, or a stand-in.
func (b *build) settle(name, flag, given, inText, standIn string) string {
	value, inHead := xmltree.Collapse(given), b.doc.Meta(name)
	if value == "" && inHead != "" && wellFormed(name, inHead) {
		if name == "dtb:uid" {
			b.doc.SetMeta(name, inHead) // there must be one only, and it must match exactly
		}
		return inHead
	}
	if value == "" {
		lack := "the head has no " + name
		if inHead != "" {
			lack = fmt.Sprintf("%s is %q, which is not in the standard's form", name, inHead)
		}
		value = cmp.Or(inText, standIn)
		remedy := fmt.Sprintf("using %q", value)
		if flag != "" {
			remedy += " (set it with " + flag + ")"
		}
		b.substitute(b.doc.Head().Line, lack, remedy)
	}
	b.doc.SetMeta(name, value)
	return value
}

func wellFormed(name, value string) bool {
	switch {
	case name == "dc:Language":
		return languageTag.MatchString(value)
	case name == "dtb:revision":
		_, err := strconv.ParseUint(value, 10, 32)
		return err == nil
	case name == "dc:Date" || strings.HasPrefix(name, "dtb:") && strings.HasSuffix(name, "Date"):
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
func (b *build) carry(e *dtbook.Node) {
	entry := opf.Entry{Name: e.Attr("name"), Value: xmltree.Collapse(e.Attr("content")), Language: e.Attr("xml:lang")}
	if dtbook.Name(e) != "meta" || entry.Value == "" || !xmltree.IsToken(entry.Name) {
		return
	}
	if !wellFormed(entry.Name, entry.Value) {
		b.warn(b.Source, e.Line, "%s is %q, which is not in the standard's form; the package leaves it out", entry.Name, entry.Value)
		return
	}
	prefix, term, _ := strings.Cut(entry.Name, ":")
	switch strings.ToLower(prefix) {
	case "dc":
		if scheme := e.Attr("scheme"); term == "Identifier" && xmltree.IsToken(scheme) {
			entry.Scheme = scheme
		}
		if prefix == "dc" && slices.Contains(dublinCoreTerms, term) {
			b.meta.dublinCore = append(b.meta.dublinCore, entry)
		}
	case "dtb":
		seen := slices.ContainsFunc(b.meta.other, func(other opf.Entry) bool { return other.Name == entry.Name })
		if slices.Contains(repeatedTerms, entry.Name) || slices.Contains(singleTerms, entry.Name) && !seen {
			b.meta.other = append(b.meta.other, entry)
		}
	default:
		if entry.Scheme = e.Attr("scheme"); entry.Scheme != dtbook.MathNamespace {
			b.meta.other = append(b.meta.other, entry)
		}
	}
}

func (b *build) fallbackTitle() string {
	for e := range b.doc.Book().Walk() {
		if heading := dtbook.Label(dtbook.Heading(e)); heading != "" {
			return heading
		}
	}
	return strings.TrimSuffix(filepath.Base(b.Source), filepath.Ext(b.Source))
}

// derivedUID is a UUID (version 8) made from the words, so the same text gets the same one however it was saved.
func (b *build) derivedUID() string {
	id := sha256.Sum256(norm.NFC.Bytes([]byte(b.meta.title + " " + xmltree.Collapse(b.doc.Book().Text()))))
	id[6], id[8] = id[6]&0x0F|0x80, id[8]&0x3F|0x80
	return fmt.Sprintf("urn:uuid:%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:16])
}

func buildDate() (string, error) {
	now := time.Now()
	if epoch := os.Getenv("SOURCE_DATE_EPOCH"); epoch != "" {
		seconds, err := strconv.ParseInt(epoch, 10, 64)
		if err != nil {
			return "", usagef("SOURCE_DATE_EPOCH is %q, expected seconds since 1970", epoch)
		}
		now = time.Unix(seconds, 0)
	}
	return now.UTC().Format(time.DateOnly), nil
}
