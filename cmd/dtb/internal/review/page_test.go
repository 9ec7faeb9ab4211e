package review

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"dtbkit/cmd/dtb/internal/web/webtest"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
	"dtbkit/smil"
)

// tab is the review's page in a browser.
type tab struct{ *webtest.Tab }

func openTab(t testing.TB, url string) *tab {
	t.Helper()
	b := &tab{webtest.Open(t)}
	b.open(url)
	return b
}

// open loads the page, and gives scripts of the test its state as "state".
func (b *tab) open(url string) {
	b.T.Helper()
	b.Do(chromedp.Navigate(url))
	webtest.Evaluate[bool](b.Tab, `import("/page/state.js").then((module) => Boolean(window.state = module.state))`)
	b.Until(`document.querySelector("#text > *") && document.querySelector("#said > *")`)
}

// clipBegin asks xmllint where the SMIL files start a unit.
func clipBegin(t *testing.T, folder, id string) time.Duration {
	t.Helper()
	query := fmt.Sprintf(`string(//*[local-name()="par"][*/@src="book.xml#%s"]/*[local-name()="audio"]/@clipBegin)`, id)
	files := testenv.Must(filepath.Glob(filepath.Join(folder, "*.smil")))
	found := strings.Fields(string(testenv.Run(t, "xmllint", append([]string{"--nonet", "--xpath", query}, files...)...)))
	if len(found) == 0 {
		t.Fatalf("no SMIL file plays %s", id)
	}
	return testenv.Must(smil.ParseClock(found[0]))
}

func TestMoveACutByKeyboardAndRebuild(t *testing.T) {
	corpus, folder := testenv.Shared(t, "corpus", "narrated", "amis-ar"), filepath.Join(t.TempDir(), "out")
	report := testenv.Must(produce.Build(t.Context(), produce.Options{Source: filepath.Join(corpus, "rough.xml"), Audio: []string{filepath.Join(corpus, "audio")}, Output: folder}))
	unit := report.Units[slices.IndexFunc(report.Units, func(u produce.ReportUnit) bool {
		return len(u.Clips) == 1 && u.Clips[0].Begin > 0 && u.Clips[0].End-u.Clips[0].Begin > seconds(8000)
	})]
	doubt(t, folder, unit.ID)
	before := clipBegin(t, folder, unit.ID)

	b := openTab(t, serve(t, Options{Book: folder}).url)
	b.Press("n", "Doubtful 10%")
	b.Until(`state.heard >= 0`)
	if got := b.Text("#text .current"); unspaced(got) != unspaced("Doubtful: "+unit.Text) || !webtest.Evaluate[bool](b.Tab, `document.querySelector("#text .current").matches(":dir(rtl)")`) {
		t.Errorf("the highlighted text is %q, want %q from right to left", got, unit.Text)
	}
	b.TabTo("#cut")
	b.Press(kb.ArrowRight, "later")
	snapped := time.Duration(savedFixes(t, folder).Pins[0].Begin)
	b.Press(kb.ArrowLeft, "0.01 seconds earlier", chromedp.ModifierShift)
	b.Press("B", "The book was rebuilt")
	if got, want := clipBegin(t, folder, unit.ID), snapped-10*time.Millisecond; got != want || got <= before {
		t.Errorf("%s started at %v and now at %v, want %v", unit.ID, before, got, want)
	}
	b.UntilText("#saved", "1 fix in the book")
	b.UntilText("#text .current", "Pinned: ")
	b.Press("v", "changed. N plays")
	b.UntilText("#items", "Changed")
	b.Audit("a rough right-to-left book")
	b.SetTheme("dark")
	b.Audit("the same in the dark theme")
}

// watchSound records the span of each sound that starts to play, as "recording begin end".
func (b *tab) watchSound() {
	webtest.Evaluate[bool](b.Tab, `window.spans = [];
		window.realPlay ??= HTMLMediaElement.prototype.play;
		HTMLMediaElement.prototype.play = function () {
			window.deck = this;
			spans.push(this.src.replace(/.*sound\/|.*file\//, "").replace(/\?begin=|&end=/g, " "));
			return realPlay.call(this);
		}; true`)
}

func (b *tab) wantSpans(want ...string) {
	b.T.Helper()
	b.Until(fmt.Sprint("spans.length >= ", len(want)))
	if got := webtest.Evaluate[[]string](b.Tab, "spans")[:len(want)]; !slices.Equal(got, want) {
		b.T.Errorf("played %q, want %q", got, want)
	}
}

// spanOf returns a stretch from the begin of one unit to the end of another, as watchSound writes it.
func (s *site) spanOf(from, to string) string {
	line := s.current().overview.Timeline
	first := slices.Index(line.Unit, from)
	return fmt.Sprint(line.Audio[first], line.Begin[first], line.End[slices.Index(line.Unit, to)])
}

func (b *tab) clickText(words string) {
	b.T.Helper()
	webtest.Evaluate[bool](b.Tab, fmt.Sprintf(`[...document.querySelectorAll("#text [data-entry]")].find((e) => e.textContent.includes(%q)).click() ?? true`, words))
	b.UntilText("#text .current", words)
}

// TestPage shares one browser among its parts, as starting one takes seconds.
func TestPage(t *testing.T) {
	browser := openTab(t, serve(t, Options{Book: sampleBook(t)}).url)
	for _, part := range []struct {
		name string
		run  func(*testing.T, *tab, string)
	}{
		{"plays", testPlaying}, {"fixes by keys", testFixingByKeys}, {"fixes by dragging", testDragging}, {"mends gross errors", testGrossErrors},
		{"follows another tab", testAnotherTab}, {"reaches zero", testReachingZero}, {"tells of failures", testFailures},
		{"runs nothing of a book", testHostileBook}, {"plays other books", testOtherBooks}, {"is accessible", testAccessibility},
	} {
		t.Run(part.name, func(t *testing.T) {
			folder := sampleBook(t)
			doubt(t, folder, "s4", "s3")
			part.run(t, &tab{browser.For(t)}, folder)
		})
	}
}

func testPlaying(t *testing.T, b *tab, folder string) {
	s := serve(t, Options{Book: folder})
	b.open(s.url)
	b.Press("wwwwww", "Speed 3")
	b.watchSound()
	b.Press("n", "Doubtful 10%")
	begin := s.current().overview.Timeline.Begin[slices.Index(s.current().overview.Timeline.Unit, "s4")]
	b.wantSpans(fmt.Sprint(0, begin-2000, begin), s.spanOf("s4", "s4"))
	if rate := webtest.Evaluate[float64](b.Tab, "deck.playbackRate"); rate != 3 {
		t.Errorf("the speed is %v", rate)
	}

	b.clickText("That was why")
	webtest.Evaluate[bool](b.Tab, `document.querySelectorAll("#skippable input").forEach((box) => box.click()) ?? true`)
	b.watchSound()
	b.Press(" ", "")
	b.wantSpans(s.spanOf("s6", "s6"), s.spanOf("s8", "s12"))
	b.UntilText("#text .current", "She had been blind")
	b.Press(" ", "")

	b.Press("g"+kb.Backspace+"2\r", "Page 2.") // chromedp types a letter even when the page has taken its key
	b.Until(`document.activeElement.id === "cut"`)
	b.Press("/"+kb.Backspace+"FERRYMAN\r", "Found in 2 places")
	b.Press(kb.ArrowDown+"\r", "called the ferryman")
	b.Press("/"+kb.Backspace+kb.Backspace, "")
	b.TabTo("#headings")
	b.Press(kb.End+"\r", "What She Sang")
	b.Press("t", "Page 2, What She Sang")
}

func testFixingByKeys(t *testing.T, b *tab, folder string) {
	b.open(serve(t, Options{Book: folder}).url)
	b.TabTo("#end")
	b.Press(kb.ArrowLeft, "End moved 0.01 seconds earlier", chromedp.ModifierShift)
	if pin := savedFixes(t, folder).Pins[0]; pin.ID != "s4" || time.Duration(pin.Begin) != clipBegin(t, folder, "s4") || time.Duration(pin.End+seconds(10)) != clipBegin(t, folder, "s5") {
		t.Errorf("moving the end saved %+v", pin)
	}
	b.Press("n", "Doubtful 20%")
	b.Press("u", "Marked “Every morning the ferry")
	b.Until(`getComputedStyle(document.querySelector("#text .current")).textDecorationLine === "line-through"`)
	b.Press("z", "Undone: Marked “Every")
	b.Press("y", "Redone: Marked “Every")
	b.Press("z", "Undone: Marked “Every")
	b.Press(kb.Escape+"DDD", "")
	b.Until(`state.book.pinOf.get(state.selected)?.time === state.book.built.begin[state.selected] + 30`)

	b.clickText("In autumn")
	b.Press("i", "In at")
	b.Press("lo", "marked")
	b.Press("x", "Cut out")
	fixes := savedFixes(t, folder)
	if cut := fixes.Cut[0]; len(fixes.Unread) > 0 || time.Duration(cut.Begin) != clipBegin(t, folder, "s5") || time.Duration(cut.End) != clipBegin(t, folder, "s6") {
		t.Errorf("the fixes are %+v", fixes)
	}
	b.Press("jl.", "")
	b.Until(`state.cursor.time > state.book.begin[state.selected]`)
	b.Press("s", "later")

	b.Click("#tab-fixes")
	b.TabTo("#fixes")
	b.Press(kb.Delete, "Removed the fix for “In summer")
	b.Press(kb.End+kb.Delete, "Restored")
	if fixes = savedFixes(t, folder); len(fixes.Pins) != 2 || fixes.Pins[1].ID != "s6" || len(fixes.Cut) > 0 {
		t.Errorf("the fixes are %+v", fixes)
	}
}

func testGrossErrors(t *testing.T, b *tab, folder string) {
	// Two sentences lose their sound, which becomes extra speech.
	for _, id := range []string{"s3", "s4"} {
		text := `<text src="book.xml#` + id + `"/>`
		replaceInFile(t, filepath.Join(folder, "0001.smil"), text, text+`</par><par id="after-`+id+`">`)
		changeReport(t, folder, func(r *produce.Report) {
			unit := &r.Units[slices.IndexFunc(r.Units, func(u produce.ReportUnit) bool { return u.ID == id })]
			unit.Status, unit.Clips = produce.Unread, nil
		})
	}
	b.open(serve(t, Options{Book: folder}).url)
	kind := func(name string) {
		webtest.Evaluate[bool](b.Tab, `Object.assign(document.querySelector("#kind"), {value: "`+name+`"}).dispatchEvent(new Event("change"))`)
	}
	kind("unread")
	b.Press("n", "Unread, ")
	b.Press("c", "Accepted 2 units from “Every morning")
	b.Press("z", "Undone")
	b.Press("a", "earlier")
	if fixes := savedFixes(t, folder); len(fixes.Unread) > 0 || fixes.Pins[0].ID != "s3" {
		t.Errorf("after giving unread text a start the fixes are %+v", fixes)
	}
	b.Press("z", "Undone")

	kind("extra")
	b.Press("n", "Extra speech")
	b.Press("u", "speech with no text")
	b.Press("x", "Saved")
	b.UntilText("#items", "Cut out")

	b.Press("g"+kb.Backspace+"2\r", "Page 2.")
	b.TabTo("#cut")
	b.Press(kb.ArrowLeft, "into chapter1.mp3")
	b.Press(kb.ArrowRight, "into chapter2.mp3, to 0:00.000")
}

func testDragging(t *testing.T, b *tab, folder string) {
	s := serve(t, Options{Book: folder})
	b.open(s.url)
	begin := clipBegin(t, folder, "s4").Milliseconds()
	pauses := fetch[wave](s, "~/wave/0?begin=10000&end=20000").Pauses
	pause := pauses[slices.IndexFunc(pauses, func(p [2]int64) bool { return p[0] > begin+500 })]
	webtest.Evaluate[bool](b.Tab, `import("/page/waves.js").then(({tile}) => Promise.all([tile(0, 0).ready, tile(0, 1).ready])).then(() => true)`)
	at := webtest.Evaluate[struct{ X, Y, Width float64 }](b.Tab, `(({x, y}) => ({x: x + 12, y: y + 60, width: document.querySelector("#wave").clientWidth}))(document.querySelector("#cut").getBoundingClientRect())`)
	xOf := func(time int64) float64 { return at.X + float64(time-begin)*at.Width/14000 }

	b.Do(chromedp.DragAndDropXY(at.X, at.Y, xOf(pause[0]-60), at.Y))
	b.UntilText("#said", "later")
	if got := milliseconds(savedFixes(t, folder).Pins[0].Begin); got <= pause[0] || got >= pause[1] {
		t.Errorf("dropped just before the pause %v, the cut is at %d", pause, got)
	}
	b.Press(kb.Escape, "")
	b.Do(chromedp.DragAndDropXY(xOf(begin-2400), at.Y, xOf(begin-1400), at.Y))
	b.UntilText("#said", "marked")
	b.Click("[data-command=cutOut]")
	b.UntilText("#said", "Saved")
	if cut := savedFixes(t, folder).Cut[0]; (time.Duration(cut.Begin - seconds(int32(begin-2400)))).Abs() > 300*time.Millisecond {
		t.Errorf("the cut is %+v, and the drag began at %d", cut, begin-2400)
	}
}

func testAnotherTab(t *testing.T, b *tab, folder string) {
	s := serve(t, Options{Book: folder})
	b.open(s.url)
	s.do(pinAt("s2", 4000))
	b.UntilText("#said", "changed in another tab")
	// The page is held back from its next look, as if both tabs had saved in the same moment.
	webtest.Evaluate[bool](b.Tab, `import("/page/session.js").then(({inTurn}) => {
		inTurn(() => new Promise((resolve) => window.resume = resolve));
		return document.querySelector("[data-command=accept]").click() ?? true;
	})`)
	b.Until("window.resume")
	s.do(pinAt("s5", 15000))
	webtest.Evaluate[bool](b.Tab, `resume() ?? true`)
	b.UntilText("#said", "this change was not saved")
	b.Press("c", "Accepted")
	if fixes := savedFixes(t, folder); len(fixes.Pins) != 2 || len(fixes.Accepted) != 1 {
		t.Errorf("the fixes are %+v", fixes)
	}
}

func testHostileBook(t *testing.T, b *tab, folder string) {
	const tag = `&lt;img src=x onerror=window.ran=1&gt;`
	replaceInFile(t, filepath.Join(folder, "book.xml"), "<imggroup", strings.Replace(hostileText, "<p ", `<p xmlns:m="http://www.w3.org/1998/Math/MathML" `, 1)+"<imggroup")
	replaceInFile(t, filepath.Join(folder, "book.xml"), "In summer", tag)
	replaceInFile(t, filepath.Join(folder, "package.opf"), "The Keeper", tag)
	replaceInFile(t, filepath.Join(folder, "navigation.ncx"), "Fog on the River", tag)
	replaceInFile(t, filepath.Join(folder, "bell.svg"), "</svg>", `<script>document.documentElement.id = "ran"</script></svg>`)
	s := serve(t, Options{Book: folder})
	b.open(s.url)
	for _, selector := range []string{"h1", "#headings", "#text", "#unit-text"} {
		b.UntilText(selector, "<img src=x onerror=")
	}
	b.Until(`document.querySelector("#text math")?.textContent === "(x)"`)
	if found := webtest.Evaluate[string](b.Tab, `(window.ran ?? document.querySelector("#text :is(script, iframe, svg, [onclick], [onerror], [style], [id], a:not([data-goto]))")?.outerHTML ?? "") + ""`); found != "" {
		t.Errorf("the page has %s", found)
	}
	b.Do(chromedp.Navigate(fmt.Sprint(s.url, "/book/", s.current().overview.Edition, "/file/bell.svg")))
	if root := webtest.Evaluate[string](b.Tab, `document.documentElement.localName + "#" + document.documentElement.id`); root != "svg#" {
		t.Errorf("opened alone, the image is %s", root)
	}
}

func testOtherBooks(t *testing.T, b *tab, folder string) {
	b.open(serve(t, Options{Book: testenv.Shared(t, "corpus", "produced", "great-painters")}).url)
	b.UntilText("#summary", "Playing only, as there is no report")
	b.Press("c", "can only be played")
	b.Press("LLL ", "")
	b.UntilText("#text .current", "ANTONY")
	b.Press("L", "speechgen0005.mp3") // which the book lacks
	b.Audit("another producer's book")

	// A book with no text, in AAC, which only the browser decodes.
	testenv.Run(t, "ffmpeg", "-v", "error", "-i", filepath.Join(folder, "001.mp3"), filepath.Join(folder, "001.mp4"))
	smilFile := filepath.Join(folder, "0001.smil")
	testenv.WriteFile(t, smilFile, strings.ReplaceAll(string(testenv.ReadFile(t, smilFile)), "001.mp3", "001.mp4"))
	os.Remove(filepath.Join(folder, "book.xml"))
	b.open(serve(t, Options{Book: folder}).url)
	b.Press("Ll", "")
	b.UntilText("#text", "Fog on the River")
	b.Press(" ", "")
	b.Until(`state.selected === 3 && state.heard === 3`)

	textOnly := filepath.Join(t.TempDir(), "text")
	testenv.Must(produce.Build(t.Context(), produce.Options{Source: testenv.Project("testdata", "sample", "book.xml"), Output: textOnly}))
	b.open(serve(t, Options{Book: textOnly}).url)
	b.Press("lll", "Every morning")
	b.Press(" ", "no sound")
	b.Audit("a book without sound")
}

func testAccessibility(t *testing.T, b *tab, folder string) {
	s := serve(t, Options{Book: folder})
	s.do(pinAt("s2", 4000), cutFrom(15500, 16000))
	b.open(s.url)
	for _, theme := range []string{"dark", "light"} {
		b.SetTheme(theme)
		b.Click("#tab-review")
		b.Audit(theme + " theme")
		b.Click("#tab-fixes")
		b.Press("?", "")
		b.Audit(theme + " keys")
		b.Press(kb.Escape, "")
	}
	b.Click("[data-command=settings]")
	b.Audit("settings")
	b.Click("#letters")
	b.Press(kb.Escape, "")
	b.Press("lu", "")
	b.Click("[data-command=accept]")
	b.UntilText("#said", "Accepted")
	if fixes := savedFixes(t, folder); len(fixes.Unread) > 0 || fixes.Accepted[0].ID != "s4" {
		t.Error("a letter acted though single keys are off")
	}
}
