package book

import (
	"slices"
	"time"

	"dtbkit/internal/xmltree"
)

// Overview is what a catalogue would say of a book. Times are in seconds.
type Overview struct {
	Title      string    `json:"title"`
	UID        string    `json:"uid"`
	Metadata   []Field   `json:"metadata"` // in the package's order, without repeats
	Duration   float64   `json:"duration"` // of the clips, whatever the package states
	Recordings int       `json:"recordings"`
	SyncPoints int       `json:"syncPoints"`
	Headings   int       `json:"headings"`
	Pages      int       `json:"pages"`
	Contents   []Heading `json:"contents"`
}

// Field is one piece of metadata, such as dc:Creator.
type Field struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Heading is a line of the contents.
type Heading struct {
	Level int     `json:"level"` // from 1
	Label string  `json:"label"`
	Time  float64 `json:"time"` // from the start of the book
	Page  string  `json:"page,omitempty"`
}

// Overview sums b up, with its headings down to a level; 0 means all.
func (b *Book) Overview(deepest int) Overview {
	seconds := func(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }
	o := Overview{
		Title: xmltree.Collapse(b.Title()), UID: b.UID(), Metadata: []Field{}, Duration: seconds(b.Duration),
		SyncPoints: len(b.Pars), Headings: len(b.Headings), Pages: len(b.Pages), Contents: []Heading{},
	}
	listed := map[Field]bool{}
	for _, entry := range slices.Concat(b.Package.DublinCore, b.Package.Meta) {
		if field := (Field{entry.Name, xmltree.Collapse(entry.Value)}); field.Value != "" && !listed[field] {
			listed[field], o.Metadata = true, append(o.Metadata, field)
		}
	}
	recordings := map[string]bool{}
	for _, par := range b.Pars {
		for _, clip := range par.Clips {
			recordings[clip.Path] = true
		}
	}
	o.Recordings = len(recordings)
	for _, entry := range b.Headings {
		if deepest > 0 && entry.Depth > deepest {
			continue
		}
		par := b.Pars[entry.Par]
		heading := Heading{Level: entry.Depth, Label: xmltree.Collapse(entry.Label.Text), Time: seconds(par.Begin)}
		if page := b.PageAt(par); page != nil {
			heading.Page = xmltree.Collapse(page.Label.Text)
		}
		o.Contents = append(o.Contents, heading)
	}
	return o
}
