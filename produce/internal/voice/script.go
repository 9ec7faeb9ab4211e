package voice

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
)

// phrase is what the engine is given at once: text in one language.
type phrase struct{ text, language string }

// passage is what is read in one breath: a unit, the words of a sentence when each is a unit, or a label.
type passage struct {
	units   []*dtbook.Node
	label   edition.Phrase // if it has no units
	phrases []phrase
	pause   time.Duration // after it
	chapter int
	after   int // how much of the narration comes before it

	takes []*take
	level float64 // of its speech, in dB
}

// The pauses after a passage.
const (
	inSentence    = 100 * time.Millisecond
	afterSentence = 350 * time.Millisecond
	afterBlock    = 650 * time.Millisecond
)

// script returns what has to be read, and the narration around it.
func (r *reader) script(play *edition.Play) (passages []*passage, narration []narrated) {
	var open *passage
	var before *dtbook.Node
	chapter, begun := 0, false
	for step := range play.Walk() {
		if step.Chapter && begun { // the title stays with the first chapter
			chapter++
		}
		begun = begun || step.Chapter
		e := step.Element
		if open != nil && e != nil {
			open.pause = pauseBetween(before, e)
		}
		for _, clip := range step.Clips {
			if e != nil {
				narration = addNarration(narration, narrated{clip, chapter})
			}
		}
		switch _, isUnit := r.book.Clips[e]; {
		case !isUnit || len(step.Clips) > 0 || r.silenced(e):
			open = nil
		case open != nil && dtbook.Name(before) == "w" && dtbook.Name(e) == "w" && open.pause == inSentence:
			open.units, open.pause = append(open.units, e), afterBlock
		default:
			open = &passage{units: []*dtbook.Node{e}, pause: afterBlock, chapter: chapter, after: len(narration)}
			passages = append(passages, open)
		}
		before = e
	}
	for _, p := range passages {
		p.phrases = r.phrasesOf(p.units)
	}
	return passages, narration
}

func pauseBetween(before, next *dtbook.Node) time.Duration {
	a, b := dtbook.SentenceOf(before), dtbook.SentenceOf(next)
	switch {
	case a == b && !dtbook.IsLevel(a):
		return inSentence
	case a.Parent == b.Parent && (dtbook.Name(a) == "sent" || dtbook.Name(a) == "line"):
		return afterSentence
	}
	return afterBlock
}

func (r *reader) silenced(e *dtbook.Node) bool {
	return e != nil && (r.Silent[e] || r.silenced(e.Parent))
}

// languageOf returns the language that an element is marked with. The book's own wins over that of the root, as a producer may have set it.
func (r *reader) languageOf(e *dtbook.Node) string {
	for ; e != nil && e != r.book.Text.Tree.Root; e = e.Parent {
		if language := strings.TrimSpace(e.Attr("xml:lang")); language != "" {
			return language
		}
	}
	return r.book.Language
}

// announcements are said before the numbers that would mean nothing by themselves, where the text is English.
var announcements = map[string]string{"pagenum": "Page", "linenum": "Line", "noteref": "Note"}

// phrasesOf returns the text of some units, with the punctuation around words, divided where its language changes.
func (r *reader) phrasesOf(units []*dtbook.Node) []phrase {
	whole := units[0]
	if dtbook.Name(whole) == "w" {
		whole = dtbook.SentenceOf(whole)
	}
	var phrases []phrase
	add := func(text string, in *dtbook.Node) {
		last, language := len(phrases)-1, r.languageOf(in)
		if last >= 0 && !hasWord(phrases[last].text) {
			phrases[last].language = language
		}
		if last >= 0 && (!hasWord(text) || strings.EqualFold(phrases[last].language, language)) {
			phrases[last].text += text
		} else {
			phrases = append(phrases, phrase{text, language})
		}
	}
	left := len(units)
	var visit func(*dtbook.Node) bool
	visit = func(n *dtbook.Node) bool {
		_, isUnit := r.book.Clips[n]
		switch name := dtbook.Name(n); {
		case n.Kind == xmltree.Text:
			add(n.Data, n.Parent)
			return true
		case left > 0 && n == units[len(units)-left]:
			left--
		case isUnit && whole != units[0]: // another word: the text begins after it, or ends here
			if left > 0 {
				phrases = nil
			}
			return left > 0
		case isUnit || name == "br" || n != whole && dtbook.IsMarker(n):
			add(" ", n)
			return true
		}
		if name := dtbook.Name(n); name == "img" || name == "math" {
			add(" "+dtbook.Label(n)+" ", n)
			return true
		}
		return !slices.ContainsFunc(n.Children, func(child *dtbook.Node) bool { return !visit(child) })
	}
	visit(whole)
	if word := announcements[dtbook.Name(whole)]; word != "" && len(phrases) > 0 && sameLanguage(phrases[0].language, "en") &&
		!strings.HasPrefix(strings.ToLower(strings.TrimSpace(phrases[0].text)), strings.ToLower(word)) {
		phrases[0].text = word + " " + phrases[0].text
	}
	return tidy(phrases)
}

// tidy puts each phrase on one line, and leaves out those with nothing to say, such as a row of stars.
func tidy(phrases []phrase) []phrase {
	for i := range phrases {
		const softHyphen = "\u00ad"
		phrases[i].text = strings.Join(strings.Fields(strings.ReplaceAll(prose.Printable(phrases[i].text), softHyphen, "")), " ")
	}
	return slices.DeleteFunc(phrases, func(p phrase) bool { return !hasWord(p.text) && !strings.ContainsFunc(p.text, unicode.IsSymbol) })
}

func hasWord(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
}
