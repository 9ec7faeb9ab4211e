package check

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/audio"
	"dtbkit/check/internal/daisy202"
	"dtbkit/check/internal/listen"
	"dtbkit/internal/finding"
	"dtbkit/internal/testenv"
)

func checkPath(t testing.TB, path string, options Options) *Report {
	t.Helper()
	report, err := Path(t.Context(), path, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func errorsOf(report *Report) *Report {
	return &Report{Findings: slices.DeleteFunc(slices.Clone(report.Findings), func(f Finding) bool { return f.Severity != Error })}
}

func (f *fixture) save() string {
	folder := f.t.TempDir()
	if err := os.CopyFS(folder, f.files); err != nil {
		f.t.Fatal(err)
	}
	return folder
}

func (f *fixture) zip() string {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for name, file := range f.files {
		entry, err := w.Create(name)
		if err == nil {
			_, err = entry.Write(file.Data)
		}
		if err != nil {
			f.t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		f.t.Fatal(err)
	}
	return testenv.WriteFile(f.t, filepath.Join(f.t.TempDir(), "book.zip"), data.Bytes())
}

// The verdicts on these two are ZedVal's.
func TestProducedBooks(t *testing.T) {
	expectRules(t, errorsOf(checkPath(t, testenv.Shared(t, "corpus", "produced", "mental-health"), Options{})))
	report := checkPath(t, testenv.Shared(t, "corpus", "produced", "great-painters"), Options{})
	if expectRules(t, errorsOf(report), "opf-item-exists"); !isSkipped(report, "smil-clip-eof") {
		t.Error("the clips of the missing recording are not listed as skipped")
	}
}

func TestEveryRuleOfTheReferenceExistsWithItsSeverity(t *testing.T) {
	rules := map[string]Severity{}
	for _, rule := range Rules() {
		if rules[rule.Name] != "" {
			t.Errorf("%s is declared twice", rule.Name)
		}
		rules[rule.Name] = rule.Severity
	}
	rows := regexp.MustCompile(`(?m)^\| ([a-z]+-[a-z-]+) \|.*\| ([EW])[/W dq]*(U?) \|`).FindAllStringSubmatch(string(testenv.ReadFile(t, testenv.Shared(t, "formats", "z3986-rules.md"))), -1)
	if len(rows) < 130 {
		t.Fatalf("found only %d rules", len(rows))
	}
	for _, row := range rows {
		want := Warning
		if row[2] == "E" && row[3] == "" {
			want = Error
		}
		if rules[row[1]] != want && !strings.HasPrefix(row[1], "bmk-") {
			t.Errorf("%s is %q, want %s", row[1], rules[row[1]], want)
		}
	}
}

// A rule that D202Val lacks is a warning unless the book would not play. One with breaches of both severities is listed as an error.
func TestEveryRuleOf202ExistsWithItsSeverity(t *testing.T) {
	rows := regexp.MustCompile(`(?m)^\| (d202-[a-z-]+) \|.*\| ([EW])[/W q]*([pU]?) \|`).FindAllStringSubmatch(string(testenv.ReadFile(t, testenv.Shared(t, "formats", "daisy202.md"))), -1)
	if len(rows) != len(daisy202.Rules()) {
		t.Errorf("the reference has %d rules, and we have %d", len(rows), len(daisy202.Rules()))
	}
	for _, row := range rows {
		want := Warning
		if row[2] == "E" && row[3] == "" || slices.Contains([]string{"d202-smil-reached", "d202-clip-order", "d202-clip-eof", "d202-meta-tally"}, row[1]) {
			want = Error
		}
		if !slices.ContainsFunc(Rules(), func(r Rule) bool { return r.Name == row[1] && r.Severity == want }) {
			t.Errorf("there is no %s %s", want, row[1])
		}
	}
}

func TestFixturesAreValidToTheDTDs(t *testing.T) {
	for _, extension := range []string{"opf", "xml", "smil", "ncx", "res", "dinf", "bmk"} {
		files, _ := filepath.Glob(filepath.Join("testdata", "[bt]*", "*."+extension))
		testenv.ValidXML(t, files...)
		for _, file := range files {
			expectRules(t, checkPath(t, file, Options{Alone: true}))
		}
	}
}

func TestFindingHasItsPlace(t *testing.T) {
	got := checked(t, Options{}, inTwo(`clipBegin="4s" clipEnd="5s"`, `clipBegin="6s" clipEnd="7s"`)).Findings
	want := []Finding{{
		Rule: "smil-clip-eof", Severity: Error, File: "2.smil", Line: 20, Element: "/smil/body/seq/seq[2]/par[2]/audio",
		Message: "the clip ends at 0:00:07.000 but b.wav is 0:00:06.000 long; was the file cut short?",
	}}
	if !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestDamagedBookGivesEveryCauseOnce(t *testing.T) {
	report := checked(t, Options{}, inOne("</smil>", ""), remove("b.wav"), inOPF(">en<", ">English<"), inText(">5<", ">five<"), inNCX(`playOrder="5"`, `playOrder="7"`))
	expectRules(t, report, "xml-valid", "opf-item-exists", "opf-dc-language", "dtb-pagenum", "order-gaps")
	for _, rule := range []string{"smil-clip-eof", "time-total", "time-elapsed", "smilref-resolves", "smilref-back", "ncx-content", "uid-match", "opf-no-extras", bookmarkProof} {
		if !isSkipped(report, rule) {
			t.Errorf("%s is not listed as skipped", rule)
		}
	}
	// Without a package, the other files are still looked at.
	report = checked(t, Options{}, put(opfName, "<package"), inText(">5<", ">five<"))
	if expectRules(t, report, "xml-valid", "dtb-pagenum"); !isSkipped(report, "smil-clip-eof") {
		t.Error("smil-clip-eof is not listed as skipped")
	}
}

func TestOneWrongClipIsNotReportedInEveryLaterFile(t *testing.T) {
	f := generated(t, 50, 5)
	replace("1.smil", `clipEnd="0:00:00.010"`, `clipEnd="0:00:00.009"`)(f)
	report := checkPath(t, f.save(), Options{})
	expectRules(t, report, "time-total", "time-elapsed")
}

func TestTolerance(t *testing.T) {
	late := together(inTwo(`clipBegin="5s" clipEnd="6s"`, `clipBegin="5s" clipEnd="6.020s"`, "05.000", "05.020"), inOne(`dur="5s"`, `dur="5.02s"`))
	expectRules(t, checked(t, Options{Tolerance: 20 * time.Millisecond}, late))
	// The total may be off by the tolerance for each of the two SMIL files.
	expectRules(t, checked(t, Options{Tolerance: 10 * time.Millisecond}, late), "smil-clip-eof", "time-elapsed", "smil-dur")
	expectRules(t, checked(t, Options{Tolerance: 9 * time.Millisecond}, late), "smil-clip-eof", "time-elapsed", "smil-dur", "time-total")
}

func TestCutRecordingStillBoundsItsClips(t *testing.T) {
	expectRules(t, checked(t, Options{}, put("b.wav", silentWAV(6)[:50_000])), "audio-damaged", "smil-clip-eof")
}

func TestAACIsAllowedAndNotMeasured(t *testing.T) {
	report := checked(t, Options{}, rename("b.wav", "b.mp4"), put("b.mp4", "\x00\x00\x00\x14ftypM4A \x00\x00\x00\x00"),
		inOPF(`b.mp4" media-type="audio/x-wav`, `b.mp4" media-type="audio/mpeg4-generic`))
	if expectRules(t, report); !isSkipped(report, "smil-clip-eof") {
		t.Error("smil-clip-eof is not listed as skipped")
	}
}

func TestFilesOnAnotherUnitAreSkipped(t *testing.T) {
	report := checked(t, Options{}, remove("2.smil"), remove("b.wav"))
	if expectRules(t, report); !isSkipped(report, "opf-item-exists") {
		t.Error("opf-item-exists is not listed as skipped")
	}
}

func TestMeasuredRecordingsAreNotRead(t *testing.T) {
	measured := map[string]*audio.Recording{"b.wav": {Format: audio.WAV, Rate: 1000, Samples: 5999, Conforming: true}}
	expectRules(t, checked(t, Options{Measured: measured}, put("b.wav", "")), "smil-clip-eof")
}

func TestBlankAlttextIsAWarning(t *testing.T) {
	report := checked(t, Options{}, inText(`alttext="x"`, `alttext=" "`))
	if expectRules(t, report, "math-alttext"); report.Fails(Error) || !report.Fails(Warning) {
		t.Errorf("got %v", report.Findings)
	}
}

func TestBookmarkProof(t *testing.T) {
	// With the other rules silenced, the proof finds by itself that no heading leads into the book.
	expectRules(t, checked(t, Options{Ignore: []string{"ncx-content"}}, inNCX("#p2", "#x", "#p7", "#y")), bookmarkProof)
}

func TestFolderPackageAndZipAgree(t *testing.T) {
	f := load(t, "book")
	together(asMP3(silentMP3(100, 1)), inText(">5<", ">five<"))(f)
	folder := f.save()
	for _, path := range []string{folder, filepath.Join(folder, opfName), f.zip()} {
		expectRules(t, checkPath(t, path, Options{}), "smil-clip-eof", "dtb-pagenum")
	}
	alone := checkPath(t, filepath.Join(folder, textName), Options{})
	if expectRules(t, alone, "dtb-pagenum"); !isSkipped(alone, "smilref-back") {
		t.Error("smilref-back is not listed as skipped")
	}
}

func TestHostileBooksAreRefused(t *testing.T) {
	bomb := `<!ENTITY e0 "0123456789">`
	for i := range 12 {
		bomb += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	expectRules(t, checked(t, Options{}, inText("%math;", "%math;"+bomb, "Mud", "&e12;")), inputRefused)

	f := load(t, "book")
	put("../outside.txt", "text")(f)
	report := checkPath(t, f.zip(), Options{})
	if expectRules(t, report, inputRefused); len(report.Passed) > 0 {
		t.Errorf("passed %v", report.Passed)
	}

	f = load(t, "book")
	outside := filepath.Join(f.save(), "a.wav")
	remove("a.wav")(f)
	folder := f.save()
	if err := os.Symlink(outside, filepath.Join(folder, "a.wav")); err != nil {
		t.Skip(err)
	}
	expectRules(t, checkPath(t, folder, Options{Listen: true, Ignore: finding.Names(listen.Rules)}), inputRefused)
}

func TestFindingsAreBounded(t *testing.T) {
	report := checked(t, Options{}, inText("Mud", strings.Repeat(`<em xml:lang="`+strings.Repeat("x", 900)+`"/>`, maxFindings+5)))
	if len(report.Findings) != maxFindings || len(report.Findings[0].Message) > 900 || !isSkipped(report, "xml-lang") {
		t.Errorf("%d findings, the first of %d bytes; skipped %v", len(report.Findings), len(report.Findings[0].Message), report.Skipped)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Book(ctx, load(t, "book").files, opfName, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// FuzzBook splices text into one file of a sound book. No input may crash a rule or give a finding without a place.
func FuzzBook(f *testing.F) {
	names := []string{opfName, textName, ncxName, resName, "1.smil", "2.smil", distName, "style.css"}
	f.Add(uint8(0), uint16(900), uint8(30), `<item href=""/>`)
	f.Add(uint8(3), uint16(400), uint8(3), `[@a='b']`)
	f.Fuzz(func(t *testing.T, which uint8, at uint16, cut uint8, text string) {
		report := checked(t, Options{}, func(f *fixture) {
			name := names[int(which)%len(names)]
			data := f.files[name].Data
			begin := int(at) % len(data)
			f.set(name, slices.Concat(data[:begin], []byte(text), data[min(len(data), begin+int(cut)):]))
		})
		expectPlaces(t, report)
	})
}

// FuzzOtherFormats is FuzzBook for DAISY 2.02 and EPUB.
func FuzzOtherFormats(f *testing.F) {
	f.Add(uint8(0), uint16(1300), uint8(30), `<SPAN class=noteref><a rel="1 of 2">`)
	f.Add(uint8(7), uint16(700), uint8(3), `<item href=""/>`)
	f.Fuzz(func(t *testing.T, which uint8, at uint16, cut uint8, text string) {
		name, start := markupOfOthers(int(which))
		expectPlaces(t, checked(t, Options{}, start, func(f *fixture) {
			data := f.files[name].Data
			begin := int(at) % len(data)
			f.set(name, slices.Concat(data[:begin], []byte(text), data[min(len(data), begin+int(cut)):]))
		}))
	})
}

func expectPlaces(t *testing.T, report *Report) {
	t.Helper()
	for _, f := range report.Findings {
		if f.File == "" || f.Message == "" || strings.Contains(f.Message, "%!") && !strings.Contains(f.Message, `"`) {
			t.Errorf("%+v", f)
		}
	}
}
