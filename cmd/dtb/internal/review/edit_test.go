package review

import (
	"bytes"
	"cmp"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func TestExistingFixesAreKeptAndUndoRestoresTheFile(t *testing.T) {
	folder := sampleBook(t)
	const typed = "\ufeff{\"pins\": [{\"id\": \"s5\", \"audio\": \"chapter1.mp3\", \"begin\": 15}],\r\n\"unread\": [{\"id\": \"gone\"}]}\r\n"
	path := testenv.WriteFile(t, folder+".fixes.json", typed)
	s := serve(t, Options{Book: folder})
	s.do(pinAt("s3", 5000), pinAt("s3", 5800), pinAt("s3", 5800), cutFrom(1000, 2000))
	fixes := savedFixes(t, folder)
	if len(fixes.Pins) != 2 || fixes.Pins[0].ID != "s5" || len(fixes.Unread) != 1 || len(fixes.Cut) != 1 {
		t.Fatalf("the fixes are %+v", fixes)
	}
	if pin := fixes.Pins[1]; pin.Begin != seconds(5800) || pin.Text != "Every morning the ferry crossed the river at seven." {
		t.Errorf("the new pin is %+v", pin)
	}
	undo := edit{Action: actionUndo}
	s.do(undo, undo, undo)
	if got := string(testenv.ReadFile(t, path)); got != typed || s.try(undo).code != 422 {
		t.Errorf("after three undos the file is %q, or there is more to undo", got)
	}
}

func TestUndoSparesAnotherProgramsChange(t *testing.T) {
	folder := sampleBook(t)
	s := serve(t, Options{Book: folder})
	s.do(pinAt("s3", 5000))
	replaceInFile(t, folder+".fixes.json", `"begin": 5`, `"begin": 6`)
	if got := s.try(edit{Action: actionUndo}); got.code != 422 || savedFixes(t, folder).Pins[0].Begin != seconds(6000) {
		t.Errorf("undo gives %d and leaves %+v", got.code, savedFixes(t, folder))
	}
}

func TestUnreadableFixesAreNeverOverwritten(t *testing.T) {
	folder := sampleBook(t)
	s := serve(t, Options{Book: folder})
	change := pinAt("s3", 5000)
	change.Revision = fetch[status](s, "/status").Revision
	const broken = "{\n\"pinns\": []}"
	path := testenv.WriteFile(t, folder+".fixes.json", broken)
	if got := fetch[status](s, "/status").FixesError; !strings.Contains(got, `out.fixes.json:2: unknown field "pinns"`) {
		t.Errorf("the status says %q", got)
	}
	if s.try(change).code == 200 || s.ask("POST", "~/rebuild", "").code == 200 || string(testenv.ReadFile(t, path)) != broken {
		t.Error("an edit or a rebuild went ahead")
	}
}

func TestFixesBehindALinkStayThere(t *testing.T) {
	folder := sampleBook(t)
	target := testenv.WriteFile(t, filepath.Join(t.TempDir(), "kept.json"), "{}")
	if err := os.Symlink(target, folder+".fixes.json"); err != nil {
		t.Skip(err)
	}
	serve(t, Options{Book: folder}).do(pinAt("s3", 5000))
	if !bytes.Contains(testenv.ReadFile(t, target), []byte(`"s3"`)) {
		t.Error("the link's target does not hold the pin")
	}
}

func TestOnlyOneOfManyTabsWins(t *testing.T) {
	folder := sampleBook(t)
	servers := []*site{serve(t, Options{Book: folder}), serve(t, Options{Book: folder})}
	for round := range int32(5) {
		revision := fetch[status](servers[0], "/status").Revision
		var tabs sync.WaitGroup
		var saved, refused atomic.Int32
		for i := range int32(8) {
			tabs.Go(func() {
				change := cutFrom(1000*round+100*i, 1000*round+100*i+50)
				change.Revision = revision
				switch servers[i%2].try(change).code {
				case http.StatusOK:
					saved.Add(1)
				case http.StatusConflict:
					refused.Add(1)
				}
			})
		}
		tabs.Wait()
		if cuts := len(savedFixes(t, folder).Cut); saved.Load() != 1 || refused.Load() != 7 || cuts != int(round)+1 {
			t.Fatalf("round %d: %d saved, %d refused, and the file has %d cuts", round, saved.Load(), refused.Load(), cuts)
		}
	}
}

func TestEditsThatABuildWouldRefuse(t *testing.T) {
	folder := sampleBook(t)
	s := serve(t, Options{Book: folder})
	s.do(pinAt("s4", 9300), cutFrom(20000, 21000))
	before := testenv.ReadFile(t, folder+".fixes.json")
	for want, change := range map[string]edit{
		"would overlap “In summer": pinAt("s5", 9300),
		"must end after its start": {Action: actionEnd, IDs: []string{"s4"}, Audio: "chapter1.mp3", End: 9000},
		"is not a departure":       {Action: actionDismiss, Index: 99},
		"no such fix":              {Action: actionRemove, Kind: cutFix, Index: 1},
		"that stretch is cut out":  pinAt("s6", 20500),
		"not within chapter1.mp3":  pinAt("s6", 3_600_000),
		"” is pinned at":           cutFrom(9000, 9500),
		"must end after":           cutFrom(500, 500),
		`no unit "x"`:              {Action: actionUnread, IDs: []string{"s4", "x"}},
		`no recording "001.mp3"`:   {Action: actionCut, Audio: "001.mp3", End: 5},
		"is not an edit":           {Action: actionPin},
	} {
		if got := s.try(change); got.code != 422 || !strings.Contains(got.body, want) {
			t.Errorf("%+v: %d %q, want %q", change, got.code, got.body, want)
		}
	}
	if got := s.ask("POST", "~/edit", "{"); got.code != 400 || !bytes.Equal(testenv.ReadFile(t, folder+".fixes.json"), before) {
		t.Errorf("a malformed edit gives %d, or a refused one changed the file", got.code)
	}
}

// Whatever a producer does, the fixes stay such as the build accepts.
func TestEditsNeverContradictEachOther(t *testing.T) {
	e := serve(t, Options{Book: sampleBook(t)}).current()
	ids := []string{"s1", "s2", "s3", "s4", "s5"}
	rapid.Check(t, func(t *rapid.T) {
		fixes := &produce.Fixes{}
		for range rapid.IntRange(1, 30).Draw(t, "edits") {
			moment := rapid.Int32Range(-1, 12)
			change := edit{
				Action: rapid.SampledFrom([]action{actionPin, actionPin, actionEnd, actionAccept, actionKeep, actionUnread, actionCut, actionClear, actionUncut}).Draw(t, "action"),
				IDs:    []string{rapid.SampledFrom(ids).Draw(t, "id")}, Audio: "chapter1.mp3",
				Begin: 1000 * moment.Draw(t, "begin"), End: 1000 * moment.Draw(t, "end"),
			}
			changed := testenv.Must(produce.ReadFixes(bytes.NewReader(encodeFixes(fixes)), "fixes"))
			if _, err := e.apply(change, changed); err == nil {
				fixes = changed
			}
		}
		pins := slices.SortedFunc(slices.Values(fixes.Pins), func(a, b produce.Pin) int { return cmp.Compare(a.Begin, b.Begin) })
		pinned := map[string]bool{}
		for i, pin := range pins {
			isUnread := slices.ContainsFunc(fixes.Unread, func(fix produce.UnreadFix) bool { return fix.ID == pin.ID })
			isCut := slices.ContainsFunc(fixes.Cut, func(cut produce.Cut) bool { return cut.Begin <= pin.Begin && pin.Begin < cut.End })
			if isUnread || isCut || pin.Begin < 0 || pinned[pin.ID] || pin.End != 0 && pin.End <= pin.Begin || i > 0 && (pins[i-1].Begin == pin.Begin || pins[i-1].End > pin.Begin) {
				t.Fatalf("the pin for %s contradicts %s", pin.ID, encodeFixes(fixes))
			}
			pinned[pin.ID] = true
		}
	})
}
