package studio

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io/fs"
	"net/http"
	"strings"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/convert"
	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
	"dtbkit/produce"
)

// details is what the producer confirms before a build.
type details struct {
	produce.Metadata
	making
	// Headings and Pages count what the text has, so that a text without them is noticed early.
	Headings int `json:"headings"`
	Pages    int `json:"pages"`
}

// metadata is a metadata file.
type metadata struct {
	Version int `json:"version"`
	produce.Metadata
}

// readText returns what the text says of itself, and what the book's metadata file puts in place of that.
func (d *desk) readText() (text *dtbook.Document, stated, given produce.Metadata, err error) {
	inputs, err := batch.Inputs(d.path())
	if len(d.texts()) == 0 {
		return nil, stated, given, web.Refusef("the book has no text yet")
	} else if err != nil {
		return nil, stated, given, web.Refusef("%w", err)
	}
	source, err := convert.OpenAll(append([]string{inputs.Source}, inputs.MoreSources...))
	if err != nil {
		return nil, stated, given, web.Refusef("%w", err)
	}
	meta := func(name string) string { return xmltree.Collapse(source.Document.Meta(name)) }
	stated = produce.Metadata{Title: meta("dc:Title"), Language: meta("dc:Language"), Publisher: meta("dc:Publisher"), Narrator: meta("dtb:narrator")}
	stated.UID = meta("dtb:uid")
	return source.Document, stated, inputs.Metadata, source.Close()
}

func (d *desk) serveDetails(w http.ResponseWriter, _ *http.Request) error {
	r, err := d.readRecord()
	if err != nil {
		return err
	}
	text, stated, given, err := d.readText()
	if err != nil {
		return err
	}
	now := details{making: r.Making, Metadata: produce.Metadata{
		// One that is made up from the text is stored, and so stays when the text is corrected.
		UID:       cmp.Or(given.UID, stated.UID, text.LikelyUID()),
		Title:     cmp.Or(given.Title, stated.Title, text.LikelyTitle()),
		Language:  cmp.Or(given.Language, stated.Language, text.Book().Inherited("xml:lang")),
		Publisher: cmp.Or(given.Publisher, stated.Publisher),
		Narrator:  cmp.Or(given.Narrator, stated.Narrator),
	}}
	for e := range text.Book().Walk() {
		if dtbook.IsLevel(e) && dtbook.Heading(e) != nil {
			now.Headings++
		} else if dtbook.Name(e) == "pagenum" {
			now.Pages++
		}
	}
	return web.SendJSON(w, now)
}

// saveDetails stores only what differs from the text, so that a corrected text can still correct the rest.
func (d *desk) saveDetails(w http.ResponseWriter, r *http.Request) error {
	asked, err := web.ReadJSON[details](w, r)
	if err != nil {
		return err
	}
	if err := asked.Sync.Validate(); err != nil {
		return web.Refusef("%w", err)
	}
	if d.job.State().Running {
		return web.ErrBusy
	}
	_, stated, _, err := d.readText()
	if err != nil {
		return err
	}
	differing := func(value, stated string) string {
		if value = xmltree.Collapse(value); value == stated {
			return ""
		}
		return value
	}
	file := metadata{1, produce.Metadata{
		UID: differing(asked.UID, stated.UID), Title: differing(asked.Title, stated.Title), Language: differing(asked.Language, stated.Language),
		Publisher: differing(asked.Publisher, stated.Publisher), Narrator: differing(asked.Narrator, stated.Narrator),
	}}
	content, _ := json.Marshal(file) // it is all strings
	if _, err := produce.ReadMetadata(bytes.NewReader(content), "details"); err != nil {
		return web.Refusef("the language is %q, expected a code such as en or pt-BR", asked.Language)
	}
	if err := writeJSON(d, d.metadataName(), file); err != nil {
		return err
	}
	if err := d.changeRecord(func(r *record) { r.Making, r.Confirmed = asked.making, true }); err != nil {
		return err
	}
	return d.serveState(w, r)
}

// metadataName returns the name of the metadata file that the book has, or else the usual one.
func (d *desk) metadataName() string {
	entries, _ := fs.ReadDir(d.root.FS(), d.name)
	for _, entry := range entries {
		if isVisible(entry.Name()) && strings.HasSuffix("."+strings.ToLower(entry.Name()), "."+metadataFile) {
			return entry.Name()
		}
	}
	return metadataFile
}
