package review

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/cmd/dtb/internal/web/webtest"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func (b *tab) texts(selector string) []string {
	b.T.Helper()
	return webtest.Evaluate[[]string](b.Tab, fmt.Sprintf(`[...document.querySelectorAll(%q)].map((e) => e.textContent)`, selector))
}

func testReachingZero(t *testing.T, b *tab, folder string) {
	plantEveryKind(t, folder)
	s := serve(t, Options{Book: folder})
	b.open(s.url)
	b.UntilText("#said", "7 places to review")
	if got, want := b.texts("#text mark"), []string{"Words changed: the", "Words skipped: made", "no difference"}; !slices.Equal(got, want) {
		t.Errorf("the marks are %q, want %q", got, want)
	}
	b.Until(`document.querySelector("#text mark").nextSibling.data.startsWith(" river")`)
	if got := b.texts("#text [data-entry] > .told"); !slices.Equal(got, []string{"Doubtful: ", "Unread: ", "Unread: "}) {
		t.Errorf("a screen reader is told %q", got)
	}
	b.TabTo("#order")
	b.Press(kb.ArrowDown, "")
	b.UntilText("#items > :first-child", "Words changed")
	b.Press(kb.ArrowUp, "")
	b.TabTo("#items")

	for i, place := range [][3]string{
		{"Doubtful 10%", "c", "Accepted “In summer"}, {"Words skipped 90%", "m", "for the narrator"}, {"Words changed", "c", "Dismissed"},
		{"Read out of order", "c", "Accepted 2 units"}, {"Unread, 2 units", "c", "Accepted 2 units"}, {"Extra speech", "c", "Kept"}, {"Extra speech", "x", "Cut out"},
	} {
		b.watchSound()
		b.Press("n", place[0])
		if left := fmt.Sprint(7 - i); b.Text("#review-count") != left || len(b.texts("#items [role=option]")) != 7-i || b.Text("#kind option") != "All open ("+left+")" {
			t.Errorf("with %s places left the tab says %s, and the list has %q", left, b.Text("#review-count"), b.texts("#items [role=option]"))
		}
		if i == 1 {
			at := s.current().overview.Items[1].Departure.Span
			b.wantSpans(fmt.Sprint(at.Audio, at.Begin-2000, at.End+2000))
			b.Press(kb.Escape, "")
			b.Survey("review")
		}
		b.Press(place[1], place[2])
		if said := b.Text("#said"); i < 6 && !strings.Contains(said, fmt.Sprint(6-i, " place")) {
			t.Errorf("with %d places left the page says %q", 6-i, said)
		}
	}
	b.UntilText("#items", "Nothing is left to review")
	b.UntilText("#pick-ups", "1 place")
	b.Press(kb.Escape, "")
	b.Audit("an empty list")

	b.open(serve(t, Options{Book: folder}).url)
	b.UntilText("#said", "Nothing is left to review")
	b.TabTo("#kind")
	b.Press(kb.End+kb.ArrowUp, "")
	b.UntilText("#items > :first-child", "Acceptedheard")
	b.Click("#tab-warnings")
	b.TabTo("#warnings")
	b.Press(kb.ArrowDown+"\r", "In autumn")
	b.UntilText("#text .current", "In autumn")
	b.Audit("warnings")
}

func testFailures(t *testing.T, b *tab, folder string) {
	testenv.WriteFile(t, folder+".fixes.json", `{"cut": [`+strings.Repeat(`{"audio": "lost.mp3", "begin": 1, "end": 2},`, 199)+`{"audio": "lost.mp3", "begin": 1, "end": 2}]}`)
	s := serve(t, Options{Book: folder})
	b.open(s.url)
	b.Press("B", "")
	b.UntilText("#alert", "There are 200 problems")
	b.Until(`document.querySelector("header").offsetHeight < 300`)
	b.Survey("review-error")
	b.TabTo("#dismiss")
	b.Press("\r", "")
	b.Until(`!document.querySelector("#alert").textContent && document.activeElement.id === "cut"`)
	webtest.Evaluate[bool](b.Tab, `(async () => { while ((await (await fetch("status")).json()).rebuild.error); return true })()`)
	if b.open(s.url); b.Text("#alert") != "" {
		t.Error("a dismissed error survives a reload")
	}

	// A server is killed during a rebuild, and another takes its address.
	var serving atomic.Pointer[site]
	serving.Store(serve(t, Options{Book: folder, Rebuild: func(ctx context.Context, _ web.Progress) error {
		<-ctx.Done()
		return ctx.Err()
	}}))
	address := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { serving.Load().Handler().ServeHTTP(w, r) }))
	defer address.Close()
	b.open(address.URL)
	b.Press("B", "Rebuilding")
	changeReport(t, folder, func(r *produce.Report) { r.Inputs.VoiceCommand = "dtb-test-absent-voice {output}" })
	serving.Store(serve(t, Options{Book: folder}))
	b.UntilText("#said", "dtb was stopped during the rebuild. Your fixes are saved; rebuild to apply them.")

	b.Press("B", "")
	b.UntilText("dialog[open]", "dtb-test-absent-voice")
	b.Audit("the question about a command")
	b.Press("\t\r", "")
	b.UntilText("#alert", "The rebuild failed")
}
