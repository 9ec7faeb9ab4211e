// Package plain reads plain text as a page for package fromhtml, which finds its headings. It tells
// the line ends that only wrap from those that end a paragraph or a line of verse.
package plain

import (
	"regexp"
	"slices"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
)

type node = xmltree.Node

// Read converts a text. name appears in messages.
func Read(text, name string) *fromhtml.Document {
	blocks := divide(text)
	w := &writer{layout: measure(blocks), body: &node{Name: "body", Line: 1}, marks: map[string]*node{}}
	if w.width == 0 {
		if closed := closeUp(blocks); measure(closed).width > 0 {
			blocks, w.layout = closed, measure(closed)
		}
	}
	for _, b := range blocks {
		w.block(b)
	}
	warner := draft.NewWarner(name)
	if w.joined > 0 {
		warner.Warn(0, "the text was taken to be wrapped at about %d characters, and its lines were joined into paragraphs", w.width)
	}
	if w.verses > 0 {
		warner.Warn(w.firstVerse, "the lines of %s were kept apart, as in verse; this is the first", prose.Plural(w.verses, "passage"))
	}
	document := &fromhtml.Document{Tree: &xmltree.Document{Name: name, Root: w.body}, Warnings: warner.Told}
	describe(document, text)
	return document
}

var (
	gutenbergMark  = regexp.MustCompile(`(?i)^\*{3} ?(?:START|END) OF TH(?:E|IS) PROJECT GUTENBERG|^\*END\* ?THE SMALL PRINT`)
	gutenbergField = regexp.MustCompile(`(?m)^(Title|Author|Language): +(.+(?:\n {4,}\S.*)*)`)
)

// describe takes the metadata from Project Gutenberg's header.
func describe(document *fromhtml.Document, text string) {
	const headerBytes = 16 << 10
	header, _, found := strings.Cut(text[:min(len(text), headerBytes)], "START OF TH")
	if !found {
		return
	}
	for _, match := range gutenbergField.FindAllStringSubmatch(header, -1) {
		switch match[1] {
		case "Title":
			document.Title = xmltree.Collapse(match[2])
		case "Author":
			document.Add("dc:Creator", strings.Split(match[2], "\n")...)
		case "Language":
			document.Language = match[2]
		}
	}
}

type writer struct {
	layout
	body               *node
	marks              map[string]*node // of the notes that have not come yet
	joined             int
	verses, firstVerse int
}

func at(l line, name string, pairs ...string) *node {
	e := xmltree.NewElement(name, pairs...)
	e.Line = l.number
	return e
}

var bullet = regexp.MustCompile(`^[-*•‣◦▪] +[^\s*•-]`)

func (w *writer) block(b block) {
	switch {
	case len(b.lines) > 1 && gutenbergMark.MatchString(b.lines[0].text):
		w.paragraph(b.lines)
	case w.isList(b.lines):
		w.list(b.lines)
	case w.isVerse(b.lines):
		w.verse(b.lines)
	default:
		start := 0
		for i := range b.lines {
			if i+1 == len(b.lines) || !w.wraps(b.lines[i], b.lines[i+1]) {
				w.paragraph(b.lines[start : i+1])
				start = i + 1
			}
		}
	}
}

func (w *writer) paragraph(lines []line) {
	p, text := at(lines[0], "p"), w.join(lines)
	w.linkNote(p, text)
	w.body.Append(p.Append(w.phrases(text)...))
}

// isList reports whether lines are items with bullets. A dash may open speech too, so it needs an item that is no sentence.
func (w *writer) isList(lines []line) bool {
	items := slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return !bullet.MatchString(l.text) })
	return len(items) > 0 && items[0] == lines[0] && (lines[0].text[0] != '-' ||
		len(items) > 1 && slices.ContainsFunc(items, func(l line) bool { return startsLower(l.text[1:]) || !endsSentence(l.text) && w.isShort(l) }))
}

func (w *writer) list(lines []line) {
	list := at(lines[0], "ul")
	for start, end := 0, 1; start < len(lines); end++ {
		if end == len(lines) || bullet.MatchString(lines[end].text) {
			_, text, _ := strings.Cut(w.join(lines[start:end]), " ")
			list.Append(at(lines[start], "li").Append(w.phrases(strings.TrimSpace(text))...))
			start = end
		}
	}
	w.body.Append(list)
}

func (w *writer) verse(lines []line) {
	const mostInHeading = 3
	out := at(lines[0], "p") // which may yet turn out to be a heading
	if len(lines) > mostInHeading {
		out = at(lines[0], "div", "class", "linegroup")
	}
	if len(lines) > mostInHeading || !fromhtml.NamesDivision(lines[0].text) {
		if w.verses++; w.verses == 1 {
			w.firstVerse = lines[0].number
		}
	}
	for _, l := range lines {
		out.Append(w.phrases(l.text)...).Append(at(l, "br"))
	}
	w.body.Append(out)
}

// join makes one text of wrapped lines. Scripts without spaces get none, nor does a word that was divided at a hyphen.
func (w *writer) join(lines []line) string {
	var text strings.Builder
	for i, l := range lines {
		if i > 0 {
			if w.joined++; needsSpace(lines[i-1].text, l.text) {
				text.WriteByte(' ')
			}
		}
		text.WriteString(l.text)
	}
	return text.String()
}
