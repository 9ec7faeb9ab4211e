package bookmark_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
)

var granularities = []dtbook.Granularity{dtbook.Paragraph, dtbook.Sentence, dtbook.Word}

// move carries one mark, and returns what the written file says in the new book.
func move(t rapid.TB, old, next *book.Book, kind bookmark.Kind, places ...bookmark.Place) (bookmark.Outcome, []bookmark.Result) {
	t.Helper()
	from, to, set := bookmark.NewLocator(old), bookmark.NewLocator(next), bookmark.NewSet(old)
	set.Marks = []bookmark.Mark{testenv.Must(from.Mark(kind, places...))}
	set.Marks[0].Note.Text = "keep me"
	moved, outcomes, err := bookmark.Move(context.Background(), set, from, to)
	if err != nil {
		t.Fatal(err)
	}
	file := written(t, moved)
	report := verify(t, to, file, nil)
	if !strings.Contains(file, "keep me") || len(report.Findings) > 0 || (outcomes[0].Status == bookmark.Lost) != (len(report.Marks) == 0) {
		t.Fatalf("%v gives %v in\n%s", outcomes[0], report.Findings, file)
	}
	return outcomes[0], report.Marks
}

// caret opens a book whose text has a ^ in it, and returns the place of that.
func caret(t rapid.TB, body string, sync dtbook.Granularity) (*book.Book, bookmark.Place) {
	before, after, _ := strings.Cut(body, "^")
	phrase, _, _ := strings.Cut(after, "<")
	phrase = strings.Fields(phrase)[0]
	b := narrated(t, before+after, sync)
	l := bookmark.NewLocator(b)
	p := l.Find(phrase)[strings.Count(before, phrase)].Start
	return b, testenv.Must(l.AtChar(context.Background(), p.Par, p.Char))
}

func paragraphs(text string) string { return "<p>" + strings.ReplaceAll(text, "|", "</p><p>") + "</p>" }

func TestMoveFollowsTheText(t *testing.T) {
	const a, b, c = "The boats lay on the mud all morning.", "Gulls walked between them looking for crabs.", "At noon a thin line of water came up the creek."
	const refrain = "Haul away, haul away home."
	// A ^ in the new text is where the mark must land; without one it must be lost.
	for name, test := range map[string][2]string{
		"text added before":     {a + " Gulls ^walked between them.", c + "|" + a + " Gulls ^walked between them."},
		"paragraph moved":       {"The ^boats lay there all day.|" + b + "|" + c, b + "|" + c + "|The ^boats lay there all day."},
		"word added":            {a + " Gulls walked ^between them looking for crabs.", a + " Two gulls walked slowly ^between them looking for crabs."},
		"marked word mended":    {a + " Gulls ^wlaked between them. " + c, a + " Gulls ^walked between them. " + c},
		"marked word removed":   {a + " Gulls walked ^slowly between the hulls.", a + " Gulls walked ^between the hulls."},
		"sentences joined":      {"The boats lay on the mud. Gulls ^walked between them. " + c, "The boats lay on the mud, and gulls ^walked between them. " + c},
		"sentence split":        {"The boats lay on the mud; gulls ^walked between them.", "The boats lay on the mud. Gulls ^walked between them."},
		"typography":            {`"It's late," she said -- and ^left the quay.`, `“It’s late,” she <em>said</em>—and ^left the quay.`},
		"page break inside":     {"Gulls walked ^between them today.", "Gulls <pagenum>9</pagenum>walked ^between them today."},
		"moved and edited":      {"At noon a thin ^line of water came up the creek.|" + a + "|" + b, a + "|" + b + "|At noon a thin ^line of brown water came up the creek."},
		"second refrain":        {a + "|" + refrain + "|" + b + "|^" + refrain, c + "|" + refrain + "|" + a + "|" + refrain + "|" + b + "|^" + refrain},
		"short reply":           {a + "|Yes.|" + b + "|^Yes.|" + c, b + "|^Yes.|" + c},
		"Chinese":               {"早上船都停在泥滩上。海鸥在船之间找^螃蟹。", "序言写在最前面。早上船都停在泥滩上。白色海鸥在船之间找^螃蟹。"},
		"sentence deleted":      {a + " Gulls ^walked between them. " + c, a + " " + c},
		"sentence replaced":     {a + " Gulls ^walked between them. " + c, a + " A dog walked along the wall above. " + c},
		"like sentence deleted": {a + " The ferry was ^late that day. The ferry was full that day. " + c, a + " The ferry was full that day. " + c},
		"like sentence edited":  {a + " The ferry was ^late on that day. The ferry was full on that day. " + c, a + " The ferry was full on that grey day. " + c},
		"its refrain deleted":   {a + "|" + refrain + "|" + b + "|^" + refrain + "|" + c, a + "|" + refrain + "|" + c},
		"its reply deleted":     {a + "|^Yes.|" + b + "|" + c, a + "|" + b + "|" + c + "|Yes."},
		"two candidates":        {a + " The ferry was ^late that day. " + c, a + " The ferry was late that night. The ferry was late that week. " + c},
		"clause rewritten":      {"All morning the boats of the village lay on the grey mud, and ^nobody could think why this was.", "All morning the boats of the village lay on the grey mud, and dried out."},
		"another book":          {"Chapter One|The ^boats lay on the mud.", "Chapter One|The train left the city at six."},
	} {
		for i, sync := range granularities {
			old, place := caret(t, paragraphs(test[0]), sync)
			next, want := narrated(t, paragraphs(strings.ReplaceAll(test[1], "^", "")), granularities[(i+1)%3]), "lost"
			if strings.Contains(test[1], "^") {
				_, p := caret(t, paragraphs(test[1]), granularities[(i+1)%3])
				want = fmt.Sprint(p.Par.ID, "+", p.Char)
			}
			got := "lost"
			outcome, results := move(t, old, next, bookmark.Bookmark, place)
			if len(results) > 0 {
				got = fmt.Sprint(results[0].Place.Par.ID, "+", results[0].Place.Char)
			}
			if got != want {
				t.Errorf("%s, from %s: got %s, want %s: %v", name, sync, got, want, outcome)
			}
		}
	}
}

func TestMoveOfNumbersAndImages(t *testing.T) {
	old := narrated(t, `<p>The boats lay there.<noteref id="r" idref="#n">1</noteref> Gulls walked between them.</p><pagenum id="pg">7</pagenum>
		<p>Then the water came back.</p><img id="kept" src="a.png" alt="A gull"/><img id="gone" src="b.png" alt="A crab"/>`, dtbook.Sentence)
	next := narrated(t, `<img id="gull" src="c.png" alt="A gull"/><p>A new preface.<noteref idref="#m">1</noteref></p><pagenum>7</pagenum>
		<p>The boats lay there.<noteref id="second" idref="#n">2</noteref> Gulls walked between them.</p><p><sent id="then">Then the water came back.</sent></p>`, dtbook.Sentence)
	for id, want := range map[string]string{"r": "second", "pg": "then", "kept": "gull", "gone": ""} {
		outcome, results := move(t, old, next, bookmark.Bookmark, bookmark.Place{Par: old.Pars[testenv.Must(old.Lookup("1.smil#p-"+id)).First]})
		if got := append(results, bookmark.Result{})[0].TextID; got != want {
			t.Errorf("#%s goes to %q, want %q: %v", id, got, want, outcome)
		}
	}
}

func TestMoveOfHighlights(t *testing.T) {
	const a, b = "The boats lay on the mud.", "Gulls walked between them all day."
	old := narrated(t, paragraphs(a+"|"+b), dtbook.Sentence)
	l := bookmark.NewLocator(old)
	match := l.Find("on the mud. Gulls walked")[0]
	start, end := testenv.Must(l.AtChar(t.Context(), match.Start.Par, match.Start.Char)), testenv.Must(l.AtChar(t.Context(), match.End.Par, match.End.Char))
	for text, want := range map[string]string{
		"Preface.|" + a + " " + b: "moved on the mud. Gulls walked", a + "|It rained.|" + b: "edited on the mud. It rained. Gulls walked",
		b + "|" + a: "lost ", a: "lost ", a + strings.Repeat("|Another long chapter lies here.", 20) + "|" + b: "lost ",
	} {
		outcome, results := move(t, old, narrated(t, paragraphs(text), dtbook.Word), bookmark.Highlight, start, end)
		if got := fmt.Sprint(outcome.Status, " ", append(results, bookmark.Result{})[0].Text); got != want {
			t.Errorf("in %q: got %q, want %q", text, got, want)
		}
	}
}

func TestMoveKeepsTheInstantInTheSameRecording(t *testing.T) {
	edition := func(sound, timeline string) *book.Book {
		files := bookFiles(dtbookOf(`<p id="s">The boats lay on the mud.</p>`), timeline, oneHeading)
		files["1.mp3"] = &fstest.MapFile{Data: []byte(sound)}
		return open(t, files, "package.opf")
	}
	old := edition("take one", par("x", "", clip("1.mp3", 0, 3))+par("p", "s", clip("1.mp3", 3, 9)))
	recut := par("x", "", clip("1.mp3", 1, 2)) + par("p", "s", clip("1.mp3", 2, 9))
	for _, test := range []struct {
		par         int
		sound, want string
	}{{0, "take one", "1.mp3@1.234=0.234"}, {0, "take two", ""}, {1, "take one", "1.mp3@4.234=3.234 s+4"}, {1, "take two", "1.mp3@3.12=2.12 s+4"}} {
		_, results := move(t, old, edition(test.sound, recut), bookmark.Bookmark, bookmark.Place{Par: old.Pars[test.par], Time: 1234e6, Char: 4 * test.par})
		if got, _, _ := strings.Cut(summary(append(results, bookmark.Result{})[0]), ` "`); got != test.want {
			t.Errorf("par %d in %s: got %q, want %q", test.par, test.sound, got, test.want)
		}
	}
}

func TestMoveToTheSameBookChangesNothing(t *testing.T) {
	for _, b := range []*book.Book{produced(t, "mental-health"), produced(t, "great-painters")} {
		l, set, texts := bookmark.NewLocator(b), bookmark.NewSet(b), contents(t, b)
		for _, p := range b.Pars {
			set.Marks = append(set.Marks, testenv.Must(l.Mark(bookmark.Bookmark, bookmark.Place{Par: p})),
				testenv.Must(l.Mark(bookmark.Bookmark, bookmark.Place{Par: p, Time: p.Length, Char: len(texts[p.Element.Attr("id")])})))
		}
		_, outcomes, err := bookmark.Move(t.Context(), set, l, bookmark.NewLocator(b))
		if err != nil {
			t.Fatal(err)
		}
		for _, o := range outcomes {
			if o.Status != bookmark.Moved || o.To[0].URI != o.From[0].URI || o.To[0].Place.Char != o.From[0].Place.Char || *o.To[0].BookTime != *o.From[0].BookTime {
				t.Errorf("%s: %s: %v %v", o.From[0].URI, summary(o.From[0]), o, o.To)
			}
		}
	}
}

// TestMoveNeverGuesses edits a real text at random, where each word's fate is known.
func TestMoveNeverGuesses(t *testing.T) {
	var original []string
	var indexes []int
	for _, text := range testenv.Paragraphs(t, testenv.Shared(t, "corpus", "narrated", "moby-dick-en", "clean.xml")) {
		if words := strings.Fields(text); len(words) >= 8 && !strings.ContainsAny(text[:len(text)-2], `<&.?!`) && len(original) < 40 {
			indexes, original = append(indexes, len(original)), append(original, strings.Join(words, " "))
		}
	}
	old := narrated(t, paragraphs(strings.Join(original, "|")), dtbook.Paragraph)
	rapid.Check(t, func(t *rapid.T) {
		marked := rapid.IntRange(0, len(original)-1).Draw(t, "marked")
		words := strings.Fields(original[marked])
		at := rapid.IntRange(0, len(words)-1).Draw(t, "word")
		var edited []string
		var want string
		for _, i := range rapid.Permutation(indexes).Draw(t, "order") {
			words, fate := strings.Fields(original[i]), rapid.IntRange(0, 3).Draw(t, "fate")
			if fate == 1 {
				words = append([]string{"Truly"}, words...)
			}
			if fate != 2 {
				if edited = append(edited, strings.Join(words, " ")); i == marked {
					want = fmt.Sprint(len(edited)-1, " ", strings.Join(strings.Fields(original[i])[at:], " "))
				}
			}
		}
		next := narrated(t, paragraphs(strings.Join(append(edited, "The end."), "|")), dtbook.Paragraph)
		offset := len([]rune(original[marked])) - len([]rune(strings.Join(words[at:], " ")))
		outcome, results := move(t, old, next, bookmark.Bookmark, testenv.Must(bookmark.NewLocator(old).AtChar(context.Background(), old.Pars[marked], offset)))
		got := ""
		if len(results) > 0 {
			p := results[0].Place
			got = fmt.Sprint(p.Par.Index, " ", string([]rune(p.Par.Element.Text())[p.Char:]))
		}
		if got != want {
			t.Fatalf("got %q, want %q: %v", got, want, outcome)
		}
	})
}

func TestMoveFileCopiesSpokenNotes(t *testing.T) {
	l, from, to := bookmark.NewLocator(tides(t)), t.TempDir(), t.TempDir()
	source := testenv.WriteFile(t, from+"/a.bmk", setFile(spoken(`src="notes/my%20note.wav"`)+mark("n1 gone 1s", "<note><text>a --> b</text></note>")))
	testenv.WriteFile(t, from+"/notes/my note.wav", "sound")
	outcomes := testenv.Must(bookmark.MoveFile(t.Context(), source, to+"/b.bmk", l, l, false))
	if string(testenv.ReadFile(t, to+"/notes/my note.wav")) != "sound" || outcomes[1].Status != bookmark.Lost {
		t.Errorf("got %v", outcomes)
	}
	testenv.ValidXML(t, to+"/b.bmk")

	testenv.WriteFile(t, to+"/notes/my note.wav", "another")
	_, err := bookmark.MoveFile(t.Context(), source, to+"/c.bmk", l, l, true)
	if _, absent := os.Stat(to + "/c.bmk"); err == nil || absent == nil || string(testenv.ReadFile(t, to+"/notes/my note.wav")) != "another" {
		t.Errorf("a note of the same name gives %v", err)
	}
}
