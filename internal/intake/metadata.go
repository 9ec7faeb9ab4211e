package intake

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"time"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

var (
	dublinCoreTerms = strings.Fields(`dc:Title dc:Creator dc:Subject dc:Description dc:Publisher dc:Contributor dc:Date dc:Type
		dc:Identifier dc:Source dc:Language dc:Relation dc:Coverage dc:Rights`)
	repeatedTerms = strings.Fields("dtb:narrator dtb:producer")
	singleTerms   = strings.Fields(`dtb:producedDate dtb:revisionDate dtb:sourceDate dtb:revision dtb:revisionDescription
		dtb:sourceEdition dtb:sourcePublisher dtb:sourceRights dtb:sourceTitle`)
	// fileTerms describe the files of the old book, and a writer gives its own.
	fileTerms = strings.Fields(`dc:Format dtb:multimediaType dtb:multimediaContent dtb:totalTime dtb:audioFormat dtb:uid dtb:generator
		z39-86-extension-version DTBook-XSLTFallback`)
)

// metadata keeps what describes the book, in the standard's form, and completes it.
func (b *Book) metadata() edition.Metadata {
	var m edition.Metadata
	value := func(name string) string {
		return (&opf.Package{DublinCore: m.DublinCore, Meta: m.Other}).Value(name)
	}
	known := slices.Concat(dublinCoreTerms, repeatedTerms, singleTerms, fileTerms)
	for _, entry := range b.Metadata {
		if at := slices.IndexFunc(known, func(name string) bool { return strings.EqualFold(name, entry.Name) }); at >= 0 {
			entry.Name = known[at]
		}
		written, lower := xmltree.Collapse(entry.Value), strings.ToLower(entry.Name)
		entry.ID, entry.Value, entry.Language = "", standardValue(entry.Name, written), draft.Language(entry.Language)
		switch {
		case written == "" || slices.Contains(fileTerms, entry.Name):
		case entry.Value == "" || !xmltree.IsToken(entry.Name):
			b.Warn(b.Main, 0, "%.80s is %.80q, which is not in the standard's form; it was left out", entry.Name, written)
		case slices.Contains(dublinCoreTerms, entry.Name):
			m.DublinCore = append(m.DublinCore, qualified(entry))
		case slices.Contains(repeatedTerms, entry.Name), slices.Contains(singleTerms, entry.Name) && value(entry.Name) == "",
			!strings.HasPrefix(lower, "dc:") && !strings.HasPrefix(lower, "dtb:"):
			m.Other = append(m.Other, entry)
		default:
			entry.Name = "x-" + entry.Name // the standard keeps its prefixes to itself
			m.Other = append(m.Other, entry)
		}
	}
	need := func(name string, standIn func() string) string {
		if value(name) == "" {
			m.DublinCore = append(m.DublinCore, opf.Entry{Name: name, Value: standIn()})
			b.Warn(b.Main, 0, "the book has no %s; using %q", name, value(name))
		}
		return value(name)
	}
	m.Title = need("dc:Title", b.likelyTitle)
	m.Language = need("dc:Language", b.likelyLanguage)
	need("dc:Publisher", func() string { return "Unknown" })
	need("dc:Date", func() string { return cmp.Or(value("dtb:producedDate"), value("dtb:revisionDate"), b.dateOfFiles()) })
	if m.UID = xmltree.Collapse(b.UID); m.UID == "" {
		m.UID = need("dc:Identifier", b.likelyUID)
	}
	if !slices.ContainsFunc(m.DublinCore, func(e opf.Entry) bool { return e.Name == "dc:Identifier" && e.Value == m.UID }) {
		m.DublinCore = append(m.DublinCore, opf.Entry{Name: "dc:Identifier", Value: m.UID})
	}
	return m
}

// standardValue returns a value in the form that its name demands, or "".
func standardValue(name, written string) string {
	switch name {
	case "dc:Language":
		return draft.Language(written)
	case "dc:Date", "dtb:producedDate", "dtb:revisionDate", "dtb:sourceDate":
		date, _ := draft.Date(written)
		return date
	case "dtb:revision":
		if _, err := strconv.ParseUint(written, 10, 32); err != nil {
			return ""
		}
	}
	return written
}

// qualified keeps the attributes that the package's grammar has for a term.
func qualified(e opf.Entry) opf.Entry {
	kept := opf.Entry{Name: e.Name, Value: e.Value, Language: e.Language}
	switch e.Name {
	case "dc:Identifier":
		kept.Scheme, kept.Language = e.Scheme, ""
	case "dc:Creator", "dc:Contributor":
		kept.Role, kept.FileAs = e.Role, e.FileAs
	case "dc:Date":
		kept.Event, kept.Language = e.Event, ""
	case "dc:Language", "dc:Type":
		kept.Language = ""
	}
	return kept
}

func (b *Book) likelyTitle() string {
	switch {
	case b.Title.Text != "":
		return b.Title.Text
	case b.Text != nil:
		return cmp.Or(b.Text.Meta("dc:Title"), b.Text.LikelyTitle())
	}
	return "Untitled"
}

func (b *Book) likelyLanguage() string {
	var text *dtbook.Node
	if b.Text != nil {
		text = b.Text.Book()
	}
	return cmp.Or(draft.Language(text.Inherited("xml:lang")), "und")
}

// likelyUID makes a UUID (version 8) of the book's headings and clips, so that the same book gets the same one.
func (b *Book) likelyUID() string {
	hash := sha256.New()
	for _, heading := range b.Headings {
		fmt.Fprintln(hash, heading.Label.Text)
	}
	for _, par := range b.Pars {
		fmt.Fprintln(hash, par.Clips)
	}
	id := hash.Sum(nil)
	id[6], id[8] = id[6]&0x0F|0x80, id[8]&0x3F|0x80
	return fmt.Sprintf("urn:uuid:%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:16])
}

func (b *Book) dateOfFiles() string {
	changed := time.Unix(0, 0)
	if info, err := fs.Stat(b.Files, b.Main); err == nil && info.ModTime().After(changed) {
		changed = info.ModTime()
	}
	return changed.UTC().Format(time.DateOnly)
}
