package shelf_test

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"dtbkit/book"
	"dtbkit/daisy202"
	"dtbkit/daisy3"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/epub"
	opf "dtbkit/package"
	"dtbkit/shelf"
	"dtbkit/smil"
)

// memory is a book's files.
type memory fstest.MapFS

func (m memory) Write(name string, fill func(io.Writer) error) error {
	var content bytes.Buffer
	if m[name] != nil {
		return fs.ErrExist
	}
	err := fill(&content)
	m[name] = &fstest.MapFile{Data: content.Bytes()}
	return err
}

func (m memory) Copy(f edition.File) error {
	from, err := f.Open()
	if err != nil {
		return err
	}
	defer from.Close()
	return m.Write(f.Name, func(to io.Writer) error {
		_, err := io.Copy(to, from)
		return err
	})
}

func (m memory) text(name string) string { return string(m[name].Data) }

func (m memory) onDisk(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, fstest.MapFS(m)); err != nil {
		t.Fatal(err)
	}
	return folder
}

type format struct {
	name  book.Format
	main  string
	write func(*edition.Edition, edition.Sink) ([]edition.Warning, error)
}

var (
	asDAISY3   = format{book.DAISY3, daisy3.PackageFile, daisy3.Write}
	asDAISY202 = format{book.DAISY202, daisy202.NCCFile, daisy202.Write}
	asEPUB     = format{book.EPUB3, "META-INF/container.xml", func(e *edition.Edition, sink edition.Sink) ([]edition.Warning, error) {
		return epub.Write(e, sink, epub.Options{})
	}}
)

func (f format) written(t testing.TB, e *edition.Edition) (memory, []edition.Warning) {
	t.Helper()
	files := memory{}
	warnings, err := f.write(e, files)
	if err != nil {
		t.Fatal(err)
	}
	return files, warnings
}

func (f format) open(files memory) *shelf.Book {
	return &shelf.Book{Source: &book.Source{FS: fstest.MapFS(files), Format: f.name, Main: f.main}}
}

func (f format) read(t testing.TB, files memory) (*edition.Edition, []edition.Warning) {
	t.Helper()
	e, warnings, err := f.open(files).Edition()
	if err != nil {
		t.Fatal(err)
	}
	return e, warnings
}

func (f format) through(t testing.TB, e *edition.Edition) *edition.Edition {
	t.Helper()
	files, _ := f.written(t, e)
	back, warnings := f.read(t, files)
	if len(warnings) > 0 {
		t.Errorf("reading our own %s book: %v", f.name, warnings)
	}
	return back
}

// silentMP3 returns frames of MPEG-1 Layer III, mono, at 32 kHz and 32 kbit/s.
func silentMP3(length time.Duration) []byte {
	frame := append([]byte{0xFF, 0xFB, 0x18, 0xC0}, make([]byte, 140)...)
	return bytes.Repeat(frame, int(length/(36*time.Millisecond))+2)
}

func recording(name string, length time.Duration) edition.File {
	data := silentMP3(length)
	return edition.File{Name: name, MediaType: opf.TypeMP3, Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }}
}

func editionOf(t testing.TB, content string) *edition.Edition {
	t.Helper()
	text, err := dtbook.Read(strings.NewReader(`<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook 2005-3//EN" "http://www.daisy.org/z3986/2005/dtbook-2005-3.dtd">
<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3" xml:lang="en"><head><meta name="dtb:uid" content="tide-1"/><meta name="dc:Title" content="Tides &amp; Times"/></head>
<book>`+content+`</book></dtbook>`), "text.xml", nil)
	if err != nil {
		t.Fatal(err)
	}
	return withMetadata(text)
}

func withMetadata(text *dtbook.Document) *edition.Edition {
	return &edition.Edition{Text: text, Timeline: edition.NewTimeline(), Metadata: edition.Metadata{
		UID: "tide-1", Title: "Tides & Times", Language: "en", Other: []opf.Entry{{Name: "dtb:narrator", Value: "Ann Ebb"}, {Name: "shop:shelf", Value: "4"}},
		DublinCore: []opf.Entry{
			{Name: "dc:Title", Value: "Tides & Times"}, {Name: "dc:Identifier", Value: "tide-1"}, {Name: "dc:Identifier", Value: "978-0", Scheme: "ISBN"},
			{Name: "dc:Language", Value: "en"}, {Name: "dc:Publisher", Value: "Harbour"}, {Name: "dc:Date", Value: "2020-02"}, {Name: "dc:Creator", Value: "Bo Flood"},
		},
	}}
}

// readAloud gives each unit a second of one recording.
func readAloud(e *edition.Edition) *edition.Edition {
	at := time.Duration(0)
	for _, unit := range e.Text.Split(dtbook.Sentence) {
		e.Clips[unit.Element], at = []smil.Clip{{Src: "001.mp3", Begin: at, End: at + time.Second}}, at+time.Second
	}
	e.Files = append(e.Files, recording("001.mp3", at))
	return e
}

// author writes a random book.
type author struct {
	*rand.Rand
	count, page int
	notes       []string
}

func (a *author) words() string {
	a.count++
	return fmt.Sprintf("Wave %d comes in", a.count)
}

func (a *author) pagenum() string {
	a.page++
	return fmt.Sprintf(`<pagenum id="page%d">%[1]d</pagenum>`, a.page)
}

func (a *author) inline(notes bool) (text string) {
	for range 1 + a.IntN(3) {
		switch text += a.words(); a.IntN(8) {
		case 0:
			text += " " + a.pagenum() + " and goes"
		case 1:
			text += " <em>at <strong>last</strong></em>"
		case 2, 3:
			if id := fmt.Sprintf("note%d", a.count); notes {
				text += fmt.Sprintf(`<noteref idref="#%s">%d</noteref> again`, id, a.count)
				a.notes = append(a.notes, id)
			}
		}
		text += ". "
	}
	return text
}

func (a *author) flushNotes() (text string) {
	for _, id := range a.notes {
		text += `<note id="` + id + `"><p>` + a.inline(false) + `</p></note>`
	}
	a.notes = nil
	return text
}

func (a *author) block() string {
	switch a.IntN(14) {
	case 0:
		return a.pagenum()
	case 1:
		return `<sidebar render="optional"><hd>` + a.words() + `</hd><p>` + a.inline(true) + `</p></sidebar>`
	case 2:
		return `<prodnote render="optional">` + a.inline(false) + `</prodnote>`
	case 3:
		return `<list type="ul"><li>` + a.inline(true) + `</li>` + a.pagenum() + `<li>` + a.words() + `</li></list>`
	case 4:
		return `<table><tfoot><tr><td>` + a.words() + `</td></tr></tfoot><tbody><tr><td>` + a.words() + `</td><td><p>` + a.inline(true) + `</p></td></tr></tbody></table>`
	case 5:
		return `<poem><line><linenum>5</linenum> ` + a.words() + `</line><line>` + a.words() + `</line></poem>`
	case 6:
		return `<sidebar render="required"><p>` + a.inline(false) + `</p></sidebar>`
	case 7:
		return a.flushNotes() + "<p>" + a.inline(true) + "</p>"
	}
	return "<p>" + a.inline(true) + "</p>"
}

func (a *author) level(depth int) string {
	text := fmt.Sprintf("<level%d><h%[1]d>%s</h%[1]d>", depth, a.words())
	for range 1 + a.IntN(4) {
		text += a.block()
	}
	for range a.IntN(4 - depth) {
		text += a.level(depth + 1)
	}
	return text + fmt.Sprintf("</level%d>", depth)
}

// randomEdition has speech without text, unread text, units across two recordings, notes that are read
// away from their place, and passages whose sound is out of order.
func randomEdition(t testing.TB, seed uint64) *edition.Edition {
	t.Helper()
	a := &author{Rand: rand.New(rand.NewPCG(seed, 16))}
	front := []string{"", "<frontmatter><doctitle>Tides &amp; Times</doctitle><docauthor>Bo Flood</docauthor></frontmatter>"}[a.IntN(2)]
	body := a.level(1) + a.level(1)
	e := editionOf(t, front+"<bodymatter>"+body+"</bodymatter><rearmatter><level1><h1>Notes</h1><p>Last words.</p>"+a.flushNotes()+"</level1></rearmatter>")
	ends := []time.Duration{0}
	next := func(file int) smil.Clip {
		begin := ends[file]
		ends[file] += time.Duration(1+a.IntN(400)) * time.Millisecond
		return smil.Clip{Src: fmt.Sprintf("%03d.mp3", file+1), Begin: begin, End: ends[file]}
	}
	if a.IntN(2) == 0 {
		e.Extra[nil] = []smil.Clip{next(0)}
	}
	notes := map[string]*dtbook.Node{}
	for element := range e.Text.Book().Walk() {
		notes[element.Attr("id")] = element
	}
	for _, unit := range e.Text.Split([]dtbook.Granularity{dtbook.Paragraph, dtbook.Sentence, dtbook.Sentence, dtbook.Word}[a.IntN(4)]) {
		parts := unit.Words
		if len(parts) == 0 {
			parts = []dtbook.Unit{unit}
		}
		for _, part := range parts {
			last := len(ends) - 1
			switch a.IntN(30) {
			case 0, 1:
				e.Clips[part.Element] = nil
			case 2:
				ends = append(ends, 0)
				e.Clips[part.Element] = []smil.Clip{next(last), next(last + 1)}
			case 3:
				e.Clips[part.Element] = []smil.Clip{next(a.IntN(len(ends)))}
			case 4, 5:
				e.Clips[part.Element], e.Extra[part.Element] = []smil.Clip{next(last)}, []smil.Clip{next(last)}
			default:
				e.Clips[part.Element] = []smil.Clip{next(last)}
			}
		}
		if id := dtbook.NoteID(unit.Element); id != "" && a.IntN(2) == 0 {
			e.NotesAfter[unit.Element] = []*dtbook.Node{notes[id]}
		}
	}
	for i, end := range ends {
		e.Files = append(e.Files, recording(fmt.Sprintf("%03d.mp3", i+1), end))
	}
	return e
}

// heard is a clip with the words that it reads, and what a reader can switch it off as.
type heard struct {
	smil.Clip
	words, skip string
}

func hear(e *edition.Edition) (all []heard) {
	var visit func(steps []*edition.Step, skip string)
	visit = func(steps []*edition.Step, around string) {
		for _, step := range steps {
			skip := around
			if s := edition.StructureOf(step.Element); s.Skippable && s.Name != "linenum" && s.Name != "noteref" {
				skip = s.Name
			}
			for _, clip := range step.Clips {
				if all = append(all, heard{Clip: clip, skip: skip}); !e.AudioOnly {
					all[len(all)-1].words = dtbook.Label(step.Element)
				}
			}
			visit(step.Inner, skip)
		}
	}
	visit(e.Play().WithRepeats(), "")
	return all
}

// notesLast puts what is in notes after the rest, in the order of its sound, as DAISY 2.02 moves notes.
func notesLast(all []heard) []heard {
	notes := slices.DeleteFunc(slices.Clone(all), func(h heard) bool { return h.skip != "note" })
	slices.SortFunc(notes, func(a, b heard) int { return 2*strings.Compare(a.Src, b.Src)*int(time.Hour) + int(a.Begin-b.Begin) })
	return append(slices.DeleteFunc(slices.Clone(all), func(h heard) bool { return h.skip == "note" }), notes...)
}

// outline returns the headings and the pages, each with the first sound from there on that is in no note.
func outline(e *edition.Edition) (lines []string) {
	play, _, _ := e.PlayAsWritten()
	steps := slices.Collect(play.Walk())
	inNote := map[*edition.Step]bool{}
	for _, step := range steps {
		for inner := range step.Below() {
			inNote[inner] = inNote[inner] || dtbook.IsNote(step.Element)
		}
	}
	contents := play.Contents()
	for entry, depth := range edition.Flatten(slices.Concat(contents.Headings, contents.Pages)) {
		var sound smil.Clip
		from := steps[slices.IndexFunc(steps, func(s *edition.Step) bool { return s.Element == entry.Start }):]
		if at := slices.IndexFunc(from, func(s *edition.Step) bool { return len(s.Clips) > 0 && !inNote[s] }); at >= 0 && entry.PageType == "" {
			sound = from[at].Clips[0]
		}
		lines = append(lines, fmt.Sprint(depth, " ", entry.Label.Text, " ", entry.PageType, " ", sound))
	}
	slices.Sort(lines)
	return lines
}

func wantSame[T comparable](t testing.TB, what string, got, want []T) {
	t.Helper()
	for i := range max(len(got), len(want)) {
		if i >= len(got) || i >= len(want) || got[i] != want[i] {
			t.Fatalf("%s differ at %d of %d:\n got %v\nwant %v", what, i, len(want), got[min(i, len(got)):min(i+3, len(got))], want[min(i, len(want)):min(i+3, len(want))])
		}
	}
}
