package check

import (
	"bytes"
	"encoding/binary"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"dtbkit/book"
	"dtbkit/check/internal/daisy3"
	"dtbkit/check/internal/inspect"
	"dtbkit/check/internal/listen"
	"dtbkit/internal/finding"
	"dtbkit/internal/testenv"
	"dtbkit/internal/xmltree"
)

// fixture is a book in memory.
type fixture struct {
	t       testing.TB
	files   fstest.MapFS
	opf     string // or the NCC
	format  book.Format
	volumes []string
}

const wavRate = 8000

func silentWAV(seconds int) []byte {
	size := uint32(2 * wavRate * seconds)
	data := binary.LittleEndian.AppendUint32([]byte("RIFF"), 36+size)
	data = append(data, "WAVEfmt "...)
	for _, field := range []uint32{16, 1 | 1<<16, wavRate, 2 * wavRate, 2 | 16<<16} {
		data = binary.LittleEndian.AppendUint32(data, field)
	}
	return append(binary.LittleEndian.AppendUint32(append(data, "data"...), size), make([]byte, size)...)
}

// silentMP3 returns frames of 36 ms at 32 kHz, whose bit rates take turns: 32 kbit/s for 1, 40 for 2.
func silentMP3(frames int, rates ...byte) (data []byte) {
	for i := range frames {
		rate := rates[i%len(rates)]
		data = append(append(data, 0xff, 0xfb, rate<<4|2<<2, 0xc0), make([]byte, 108+36*int(rate)-4)...)
	}
	return data
}

// withInfoFrame puts before MP3 frames one that counts them, at 40 kbit/s. tag is "Info" or "Xing".
func withInfoFrame(tag string, count uint32, frames []byte) []byte {
	first := silentMP3(1, 2)
	copy(first[4+17:], binary.BigEndian.AppendUint32([]byte(tag+"\x00\x00\x00\x01"), count))
	return append(first, frames...)
}

func variableMP3() []byte { return withInfoFrame("Xing", 200, silentMP3(200, 1, 2)) }

// load reads a folder of testdata, and adds its recordings.
func load(t testing.TB, name string) *fixture {
	t.Helper()
	f, folder := &fixture{t: t, files: fstest.MapFS{}, opf: opfName}, os.DirFS(filepath.Join("testdata", name))
	err := fs.WalkDir(folder, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			f.set(path, testenv.ReadFile(t, filepath.Join("testdata", name, path)))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	switch name {
	case "epub":
		f.format = book.EPUB3
		f.set("EPUB/a.mp3", silentMP3(200, 1))
		return f
	case "daisy202":
		f.format, f.opf = book.DAISY202, nccName
	}
	f.set("a.wav", silentWAV(5))
	f.set("b.wav", silentWAV(6))
	return f
}

func (f *fixture) set(name string, data []byte) { f.files[name] = &fstest.MapFile{Data: data} }

// edit changes a fixture.
type edit func(*fixture)

// replace changes the first of each old text, which must be there, to the new text that follows it.
func replace(name string, pairs ...string) edit {
	return func(f *fixture) {
		f.t.Helper()
		for pair := range slices.Chunk(pairs, 2) {
			if !bytes.Contains(f.files[name].Data, []byte(pair[0])) {
				f.t.Fatalf("%s lacks %q", name, pair[0])
			}
			f.set(name, bytes.Replace(f.files[name].Data, []byte(pair[0]), []byte(pair[1]), 1))
		}
	}
}

func everywhere(old, changed string) edit {
	return func(f *fixture) {
		for name, file := range f.files {
			f.set(name, bytes.ReplaceAll(file.Data, []byte(old), []byte(changed)))
		}
	}
}

// dropLines removes the lines that hold any of the texts.
func dropLines(name string, texts ...string) edit {
	return func(f *fixture) {
		lines := slices.DeleteFunc(slices.Collect(strings.Lines(string(f.files[name].Data))), func(line string) bool {
			return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(line, text) })
		})
		f.set(name, []byte(strings.Join(lines, "")))
	}
}

func put[T string | []byte](name string, data T) edit {
	return func(f *fixture) { f.set(name, []byte(data)) }
}

func remove(name string) edit { return func(f *fixture) { delete(f.files, name) } }

func duplicate(from, to string) edit { return func(f *fixture) { f.files[to] = f.files[from] } }

// rename moves a file, and every reference with it.
func rename(from, to string) edit {
	return together(duplicate(from, to), remove(from), everywhere(from, to))
}

func listing(id, href, mediaType string) edit {
	return replace("package.opf", "</manifest>", `<item id="`+id+`" href="`+href+`" media-type="`+mediaType+`"/></manifest>`)
}

func asMP3(data []byte) edit {
	return together(rename("b.wav", "b.mp3"), put("b.mp3", data), replace("package.opf", `b.mp3" media-type="audio/x-wav`, `b.mp3" media-type="audio/mpeg`))
}

// from starts again from another folder of testdata.
func from(name string) edit { return func(f *fixture) { *f = *load(f.t, name) } }

func together(edits ...edit) edit {
	return func(f *fixture) {
		for _, change := range edits {
			change(f)
		}
	}
}

func checked(t testing.TB, options Options, edits ...edit) *Report {
	t.Helper()
	f := load(t, "book")
	together(edits...)(f)
	return f.check(options)
}

func (f *fixture) check(options Options) *Report {
	f.t.Helper()
	volumes := f.volumes
	if volumes == nil {
		volumes = []string{f.opf}
	}
	report, err := subject{Source: &book.Source{FS: f.files, Format: f.format, Main: f.opf}, volumes: volumes}.check(f.t.Context(), options)
	if err != nil {
		f.t.Fatal(err)
	}
	return report
}

// expectRules fails unless the findings are of exactly these rules, one each, in any order.
func expectRules(t testing.TB, report *Report, want ...string) {
	t.Helper()
	var got []string
	var text strings.Builder
	for _, f := range report.Findings {
		got = append(got, f.Rule)
		text.WriteString("\n" + f.String())
	}
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		t.Errorf("want %v, got:%s", want, &text)
	}
}

func isSkipped(report *Report, rule string) bool {
	return !slices.Contains(report.Passed, rule) && slices.ContainsFunc(report.Skipped, func(s Skip) bool { return slices.Contains(s.Rules, rule) })
}

const inputRefused, bookmarkProof, distName, maxFindings = inspect.InputRefused, "bmk-proof", daisy3.DistName, finding.MostListed

type node = xmltree.Node

// textRules are those that need real speech.
var textRules = listen.Rules[:4]
