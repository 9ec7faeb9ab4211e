package review

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func unitOf(r *produce.Report, words string) *produce.ReportUnit {
	return &r.Units[slices.IndexFunc(r.Units, func(u produce.ReportUnit) bool { return strings.HasPrefix(u.Text, words) })]
}

// plantEveryKind gives a sample book exactly seven places: a doubtful unit, two departures, a moved passage, unread text
// and, where that was read, two stretches of extra speech.
func plantEveryKind(t *testing.T, folder string) {
	t.Helper()
	doubt(t, folder, "s4")
	changeReport(t, folder, func(r *produce.Report) {
		for _, words := range []string{"One cold", "Far out on the water"} {
			unit := unitOf(r, words)
			text := `<text src="book.xml#` + unit.ID + `"/>`
			replaceInFile(t, filepath.Join(folder, "0002.smil"), text, text+`</par><par id="after-`+unit.ID+`">`)
			unit.Status, unit.Clips = produce.Unread, nil
		}
		depart := func(kind produce.DepartureKind, sentence, words string, confidence float64) produce.Departure {
			unit := unitOf(r, sentence)
			at := produce.Clip{Audio: unit.Clips[0].Audio, Begin: unit.Clips[0].End - seconds(1500), End: unit.Clips[0].End - seconds(900)}
			return produce.Departure{Kind: kind, Unit: unit.ID, Words: words, Offset: strings.LastIndex(unit.Text, words), Clip: at, Confidence: confidence}
		}
		r.Departures = []produce.Departure{depart(produce.WordsSkipped, "She had been", "made no difference", 0.9), depart(produce.WordsChanged, "Every morning", "the", 0.6)}
		r.Moved = []produce.Moved{{First: unitOf(r, "Come over").ID, Last: unitOf(r, "The kettle").ID}}
		r.Warnings = []produce.Warning{
			{File: "chapter2.mp3", Message: "the bit rate varies"},
			{File: "book.xml", Line: 20, Message: `nobody reads s5 ("In autumn they") to s6`},
			{File: "book.docx", Message: `a chart was left out under "What She Sang", at "Afterwards the council"`},
			{File: "book.xml", Message: "the source has no publisher"},
		}
	})
}

// settleAll accepts whatever is open, and keeps the first departure for the narrator.
func (s *site) settleAll() {
	s.t.Helper()
	o := fetch[overview](s, "/book")
	line, verdict := o.Timeline, actionNarrator
	for i, it := range o.Items {
		switch first := it.Entries[0]; it.Kind {
		case departureItem:
			s.do(edit{Action: verdict, Index: i})
			verdict = actionDismiss
		case extraItem:
			s.do(edit{Action: actionKeep, Audio: o.Recordings[line.Audio[first]].Name, Begin: int32(line.Begin[first]), End: int32(line.End[first])})
		default:
			accept := edit{Action: actionAccept}
			for _, entry := range it.Entries {
				accept.IDs = append(accept.IDs, line.Unit[entry])
			}
			s.do(accept)
		}
		if got, want := fetch[status](s, "/status").Laid.Open, len(o.Items)-i-1; got != want || s.Summary().Places != want {
			s.t.Errorf("after the %s place, the page counts %d and the summary %d, want %d", it.Kind, got, s.Summary().Places, want)
		}
	}
}

func TestTheListReachesZeroAndStaysThere(t *testing.T) {
	folder := sampleBook(t)
	plantEveryKind(t, folder)
	s := serve(t, Options{Book: folder})
	if s.Summary().Places != 7 {
		t.Fatalf("the places are %+v", s.current().overview.Items)
	}
	if list := s.ask("GET", "/pick-ups.txt", "").body; !strings.Contains(list, "1. The Morning the Rope Broke. Page 2. Not read.\nOne cold") {
		t.Errorf("the narrator's list is %q", list)
	}
	key := s.current().overview.Items[0].Key
	s.ask("POST", "~/heard/"+key, "")
	s.settleAll()

	s = serve(t, Options{Book: folder})
	if now := fetch[status](s, "/status"); now.Laid.Open != 0 || !now.Built || !slices.Equal(fetch[[]string](s, "~/heard"), []string{key}) {
		t.Errorf("a new server has %+v, built %v, and has heard %v", now.Laid, now.Built, fetch[[]string](s, "~/heard"))
	}
	list := s.ask("GET", "/pick-ups.txt", "").body
	if !strings.Contains(list, "1. Fog on the River. Page 1. Words skipped at “made no difference”, ") || !strings.Contains(list, " in chapter1.mp3.\nShe had been") || strings.Contains(list, "2. ") {
		t.Errorf("the narrator's list is %q", list)
	}
	for fixes := fetch[status](s, "/status").Laid.Fixes; len(fixes) > 0; fixes = fetch[status](s, "/status").Laid.Fixes {
		s.do(edit{Action: actionRemove, Kind: fixes[0].Kind, Index: fixes[0].Index})
	}
	if s.Summary().Places != 7 {
		t.Errorf("without fixes, %d places are open", s.Summary().Places)
	}
}

func TestAcceptanceLapsesWithItsSound(t *testing.T) {
	folder := sampleBook(t)
	s := serve(t, Options{Book: folder})
	s.do(edit{Action: actionAccept, IDs: []string{"s3"}}, edit{Action: actionAccept, IDs: []string{"s6"}}, pinAt("s4", 9123))
	s.rebuildAndWait()
	var lapsed []bool
	for _, fix := range fetch[status](s, "/status").Laid.Fixes[1:] {
		lapsed = append(lapsed, fix.Lapsed)
	}
	changes := s.current().overview.Changes
	if !slices.Equal(lapsed, []bool{true, false}) || len(changes) != 1 || !strings.HasPrefix(changes[0].Text, "Every morning") || len(changes[0].Entries) != 2 {
		t.Errorf("lapsed %v, and the changes are %+v", lapsed, changes)
	}
}

func TestFixesAreShownWhereTheirTextHasGone(t *testing.T) {
	folder := sampleBook(t)
	s := serve(t, Options{Book: folder})
	s.do(pinAt("s4", 9123), edit{Action: actionUnread, IDs: []string{"s5"}})
	source := filepath.Join(folder, "..", "book.xml")
	replaceInFile(t, source, "Every morning", "Nobody has read this. Every morning")
	replaceInFile(t, source, "In autumn they could see nothing at all.", "")
	now := s.rebuildAndWait()
	if fixes := now.Laid.Fixes; now.Rebuild.Error != "" || !strings.HasPrefix(s.current().overview.Timeline.Label[fixes[0].Entry], "In summer") || fixes[1].Entry != none {
		t.Fatalf("%+v, and the fixes are %+v", now.Rebuild, now.Laid)
	}
	s.do(pinAt("s5", 9200))
	if fixes := savedFixes(t, folder); len(fixes.Pins) != 1 || fixes.Pins[0].Begin != seconds(9200) || len(fixes.Unread) != 1 {
		t.Errorf("the fixes are %+v", fixes)
	}
}

func TestRedo(t *testing.T) {
	folder := sampleBook(t)
	s := serve(t, Options{Book: folder})
	undo, redo := edit{Action: actionUndo}, edit{Action: actionRedo}
	s.do(pinAt("s3", 5000), cutFrom(1000, 2000))
	want := string(testenv.ReadFile(t, folder+".fixes.json"))
	s.do(undo, undo, redo, redo)
	if got := string(testenv.ReadFile(t, folder+".fixes.json")); got != want || s.try(redo).code != 422 {
		t.Errorf("the file is %s, or there is more to redo", got)
	}
	if s.do(undo, pinAt("s3", 5100)); fetch[status](s, "/status").CanRedo {
		t.Error("a new change leaves something to redo")
	}
}

func TestSearch(t *testing.T) {
	s := serve(t, Options{Book: sampleBook(t)})
	for words, want := range map[string]string{
		"FERRYMAN": "2 Mrs. Alder", "mrs alder": "1 Mrs. Alder", "at séven, in summer": "1 Every morning", "made no diff": "1 She had been",
		"brass bell": "1 A brass bell", "theferry": "0", "?": "0",
	} {
		found := fetch[hits](s, "~/search?for="+url.QueryEscape(words))
		got := fmt.Sprint(found.Count)
		for _, place := range found.Places {
			got += " " + s.current().overview.Timeline.Label[place.Entry]
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q finds %q, want %q", words, got, want)
		}
	}
	for _, same := range [][2]string{{"渡 船，到了", "渡船到了"}, {"Straße", "STRASSE"}, {"fer\u00adry", "ferry"}, {"كَتَبَ", "كتب"}} {
		if fold(same[0]) != fold(same[1]) {
			t.Errorf("%q folds to %q, and %q to %q", same[0], fold(same[0]), same[1], fold(same[1]))
		}
	}
	if fold("कुल") == fold("कल") {
		t.Error("a vowel sign is taken for an accent")
	}
}

func TestWarningsLeadToTheirPlaces(t *testing.T) {
	folder := sampleBook(t)
	plantEveryKind(t, folder)
	o := fetch[overview](serve(t, Options{Book: folder}), "/book")
	for i, want := range []string{"2", "In autumn", "Afterwards"} {
		if warning := o.Warnings[i]; warning.Entry == none || !strings.HasPrefix(o.Timeline.Label[warning.Entry], want) {
			t.Errorf("%+v does not lead to %q", warning, want)
		}
	}
	if got := o.Warnings[1].Text; !strings.HasSuffix(got, "reads “In autumn they could see nothing at all.” to “That was why the village kept a bell.”") || o.Warnings[3].Entry != none {
		t.Errorf("the warnings are %+v", o.Warnings)
	}
}

func TestAReportsCommandRunsOnlyOnceSeen(t *testing.T) {
	folder := sampleBook(t)
	const command = "dtb-test-absent-voice {output}"
	changeReport(t, folder, func(r *produce.Report) { r.Inputs.VoiceCommand = command })
	s := serve(t, Options{Book: folder})
	if got := s.ask("POST", "~/rebuild", ""); got.code != 422 || !strings.Contains(got.body, command) || fetch[overview](s, "/book").Command != command {
		t.Errorf("unasked: %d %s", got.code, got.body)
	}
	s.ask("POST", "~/rebuild?command="+url.QueryEscape(command), "")
	if s.options.Job.Wait(); !strings.Contains(s.options.Job.State().Error, "dtb-test-absent-voice") {
		t.Errorf("once allowed: %+v", s.options.Job.State())
	}
}

// A mastered book has other files and times than its sources, so its fixes must be carried back.
func TestEveryFormIsFixedAndRebuilt(t *testing.T) {
	for output, options := range map[string]produce.Options{
		"book.zip": {}, "book.epub": {}, "book202": {To: produce.DAISY202}, "mastered": {Profile: "library"},
	} {
		t.Run(output, func(t *testing.T) {
			if options.Profile != "" {
				testenv.Tool(t, "ffmpeg")
			}
			sample := filepath.Dir(sampleBook(t))
			options.Source, options.Audio, options.Output = filepath.Join(sample, "book.xml"), []string{filepath.Join(sample, "recordings")}, filepath.Join(sample, output)
			var picture bytes.Buffer // DAISY 2.02 cannot hold the sample's SVG
			if err := png.Encode(&picture, image.NewGray(image.Rect(0, 0, 1, 1))); err != nil {
				t.Fatal(err)
			}
			testenv.WriteFile(t, filepath.Join(sample, "bell.png"), picture.Bytes())
			replaceInFile(t, options.Source, "bell.svg", "bell.png")
			// One sentence is unread, and another is gone, which leaves speech with no text.
			replaceInFile(t, options.Source, "In autumn they could see nothing at all.", "")
			replaceInFile(t, options.Source, "</list>", "</list><p>Printed on recycled paper by the county workshop.</p>")
			report, err := produce.Build(t.Context(), options)
			if err != nil {
				t.Fatal(err)
			}
			s := serve(t, Options{Book: options.Output})
			o := fetch[overview](s, "/book")
			has := func(kind itemKind) bool {
				return slices.ContainsFunc(o.Items, func(it item) bool { return it.Kind == kind })
			}
			if o.PlayOnly != "" || !has(unreadItem) || !has(extraItem) {
				t.Fatalf("play only: %q; the places are %+v", o.PlayOnly, o.Items)
			}
			_, shown, _ := strings.Cut(s.ask("GET", "~/text/0", "").body, `"data-file":"`)
			shown, _, _ = strings.Cut(shown, `"`)
			if sound := s.ask("GET", "~/sound/1?begin=1000&end=1500", ""); sound.code != 200 || s.ask("GET", "~/file/"+shown, "").body != picture.String() {
				t.Errorf("the sound gives %d, or %q is not the picture", sound.code, shown)
			}
			s.settleAll()

			id := unitOf(report, "The ferry arrived").ID
			entry := slices.Index(o.Timeline.Unit, id)
			name, begin, end := o.Recordings[o.Timeline.Audio[entry]].Name, int32(o.Timeline.Begin[entry]), int32(o.Timeline.End[entry])
			s.do(edit{Action: actionPin, IDs: []string{id}, Audio: name, Begin: begin + 200}, edit{Action: actionEnd, IDs: []string{id}, Audio: name, End: end - 100})
			plain := unitOf(testenv.Must(produce.ReadReport(filepath.Join(sample, "out.report.json"))), "The ferry arrived").Clips[0]
			if pin := savedFixes(t, options.Output).Pins[0]; pin.Audio != "chapter2.mp3" || time.Duration(pin.Begin-plain.Begin-seconds(200)).Abs() > 100*time.Millisecond {
				t.Errorf("the pin is %+v, and the sentence is at %+v in its source", pin, plain)
			}
			now := s.rebuildAndWait()
			line := s.current().overview.Timeline
			entry = slices.Index(line.Unit, id)
			if now.Rebuild.Error != "" || !now.Built || line.End[entry]-line.Begin[entry] != int64(end-begin-300) || now.Laid.Fixes[0].Spans[0].Begin != line.Begin[entry] {
				t.Errorf("%+v; the sentence plays %d to %d, and did %d to %d", now.Rebuild, line.Begin[entry], line.End[entry], begin, end)
			}
			if info := testenv.Must(os.Stat(options.Output)); info.IsDir() == strings.Contains(output, ".") {
				t.Error("the rebuild changed the book's form")
			}
		})
	}
}
