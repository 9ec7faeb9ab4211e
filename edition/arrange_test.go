package edition_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/smil"
)

func textOf(t *testing.T, content string) (*dtbook.Document, map[string]*dtbook.Node) {
	t.Helper()
	text, err := dtbook.Read(strings.NewReader(`<dtbook xml:lang="en"><book><bodymatter>`+content+`</bodymatter></book></dtbook>`), "text.xml", nil)
	if err != nil {
		t.Fatal(err)
	}
	byID := map[string]*dtbook.Node{}
	for e := range text.Book().Walk() {
		if id := e.Attr("id"); id != "" {
			byID[id] = e
		}
	}
	return text, byID
}

const structured = `<level1><h1 id="h">H</h1><p id="p"><sent id="a">A</sent><noteref id="r" idref="#n">1</noteref><sent id="b">B</sent></p>
<sidebar id="s" render="optional"><p id="c">C</p><p id="d">D</p></sidebar><p id="e">E</p></level1>
<level1><h1 id="i">I</h1><note id="n"><p id="f">F</p><p id="g">G</p></note><note id="m"><p id="j">J</p></note></level1>`

func cuesOf(byID map[string]*dtbook.Node, ids []string) (cues []edition.Cue) {
	for i, id := range ids {
		cues = append(cues, edition.Cue{Element: byID[id], Clips: []smil.Clip{{Src: "a", Begin: time.Duration(i), End: time.Duration(i + 1)}}})
	}
	return cues
}

// shape writes steps with their inner ones in brackets, - for sound with no text, and ? after what nobody read.
func shape(steps []*edition.Step) string {
	var parts []string
	for _, step := range steps {
		switch id := step.Element.Attr("id"); {
		case step.Element == nil:
			parts = append(parts, "-")
		case len(step.Inner) > 0:
			parts = append(parts, id+"("+shape(step.Inner)+")")
		case len(step.Clips) == 0:
			parts = append(parts, id+"?")
		default:
			parts = append(parts, id)
		}
	}
	return strings.Join(parts, " ")
}

func TestArrangeMovesWholeStructures(t *testing.T) {
	for order, want := range map[string]string{
		"h a r b c d e i f g j":       "h a r b s(c d) e i n(f g) m(j)",
		"h a r f g j b c d e i":       "h a r n(f g) m(j) b s(c d) e i",
		"h a r b e i c d f g j":       "h a r b e i s(c d) n(f g) m(j)",
		"h a r b c d f g e i j":       "h a r b s(c d) n(f g) e i m(j)",
		"- h a a r f g b c - d e f i": "- h a r n(f g) b s(c - d) e - i m(j?)",
		"h e":                         "h a? r? b? s(c? d?) e i? n(f? g?) m(j?)",
	} {
		text, byID := textOf(t, structured)
		e := &edition.Edition{Text: text, Timeline: edition.Arrange(text, cuesOf(byID, strings.Fields(order)))}
		if got := shape(e.Play().Steps); got != want {
			t.Errorf("%s plays as\n     %s\nwant %s", order, got, want)
		}
	}
}

func TestArrangePlaysAnyOrder(t *testing.T) {
	text, byID := textOf(t, structured)
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 3000 {
		ids, nested := strings.Fields("h a r b c d e i f g j - -"), round%2 == 1
		if nested {
			ids = append(ids, "p", "s", "n", "a")
		}
		random.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
		cues := cuesOf(byID, ids[:1+random.IntN(len(ids))])
		var heard []edition.Cue
		for step := range (&edition.Edition{Text: text, Timeline: edition.Arrange(text, cues)}).Play().Walk() {
			for _, clip := range step.Clips {
				heard = append(heard, edition.Cue{Element: step.Element, Clips: []smil.Clip{clip}})
			}
		}
		if !slices.EqualFunc(heard, cues, func(got, want edition.Cue) bool {
			return got.Clips[0] == want.Clips[0] && (got.Element == want.Element || nested && got.Element == nil)
		}) {
			t.Fatalf("%v does not play in its order", ids[:len(cues)])
		}
	}
}

func narrated(t *testing.T, content string) *edition.Edition {
	t.Helper()
	text, _ := textOf(t, content)
	e := &edition.Edition{Text: text, Timeline: edition.NewTimeline(), Metadata: edition.Metadata{Language: "en"}}
	for i, unit := range text.Split(dtbook.Sentence) {
		e.Clips[unit.Element] = []smil.Clip{{Src: "a", Begin: time.Duration(i) * time.Second, End: time.Duration(i+1) * time.Second}}
	}
	return e
}

func TestAnAnnorefIsPartOfItsHeading(t *testing.T) {
	e := narrated(t, `<level1><h1>Why the <annoref idref="#t">treaty</annoref> was signed</h1><annotation id="t"><p>A pact.</p></annotation></level1>`)
	play := e.Play()
	if label := play.Contents().Headings[0].Label; label.Text != "Why the treaty was signed" || label.Audio.Duration() != 3*time.Second {
		t.Errorf("the label is %+v", label)
	}
	if slices.ContainsFunc(play.Elements, func(e *dtbook.Node) bool { return e.Name == "annoref" && edition.StructureOf(e).Skippable }) {
		t.Error("the annoref can be switched off")
	}
}

func TestLabelsKeepTheirLanguage(t *testing.T) {
	e := narrated(t, `<level1 xml:lang="fr"><h1>La mer</h1><level2><h2 xml:lang="en">Sea</h2><p/></level2></level1>
<level1><h1><em xml:lang="de">Das Meer</em></h1><p/></level1><level1><h1>The <em xml:lang="de">Meer</em></h1><p/></level1>`)
	var got []string
	for entry := range edition.Flatten(e.Play().Contents().Headings) {
		got = append(got, entry.Label.Language)
	}
	if want := []string{"fr", "", "de", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestATablePlaysAsItIsRead(t *testing.T) {
	e := narrated(t, `<level1><table id="t"><thead><tr id="r"><td id="head">H</td></tr></thead><tfoot><tr id="s"><td id="foot">F</td></tr></tfoot>
<tbody><tr id="u"><td id="body">B</td></tr></tbody></table><p showin="bxx">Braille.</p><pagenum id="page" showin="bxx">4</pagenum></level1>`)
	for element := range e.Clips { // a cell's one sentence stands for the cell
		if element.Name == "sent" {
			element.SetAttr("id", element.Parent.Attr("id"))
		}
	}
	play := e.Play()
	if got, want := shape(play.Steps), "t(r(head) u(body) s(foot)) page?"; got != want || len(play.Contents().Pages) > 0 {
		t.Errorf("got %s, want %s and no page", got, want)
	}
}
