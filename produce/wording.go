package produce

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"dtbkit/dtbook"
)

// wording is the ids and texts of a book's units. Generated ids shift when the source is edited, and this finds them again.
type wording struct {
	ids, texts []string
	byID       map[string]int
	byText     map[string][]int
}

func newWording() *wording { return &wording{byID: map[string]int{}, byText: map[string][]int{}} }

// plain leaves out the differences of spacing and of accents' encoding.
func plain(text string) string { return strings.Join(strings.Fields(norm.NFC.String(text)), " ") }

func (w *wording) add(id, text string) {
	text = plain(text)
	w.byID[id], w.byText[text] = len(w.ids), append(w.byText[text], len(w.ids))
	w.ids, w.texts = append(w.ids, id), append(w.texts, text)
}

// wordingOf lists what a report would, or else the sentences whose words those are.
func wordingOf(units []dtbook.Unit, sentences bool) *wording {
	w := newWording()
	for _, unit := range units {
		if sentences || len(unit.Words) == 0 {
			w.add(unit.ID, unit.Text)
			continue
		}
		for _, word := range unit.Words {
			w.add(word.ID, word.Text)
		}
	}
	return w
}

func (r *Report) wording() *wording {
	w := newWording()
	for _, unit := range r.Units {
		w.add(unit.ID, unit.Text)
	}
	return w
}

func (w *wording) has(id, text string) bool {
	at, ok := w.byID[id]
	return ok && w.texts[at] == text
}

// twins returns for each unit the same one in a later text, or -1. After Heckel: what occurs once
// in each text is the same, wherever it has moved, and so are equal neighbours of what is the same.
func (w *wording) twins(later *wording) []int {
	twins, taken := slices.Repeat([]int{-1}, len(w.ids)), make([]bool, len(later.ids))
	link := func(i, j int) bool {
		if i < 0 || j < 0 || i >= len(twins) || j >= len(taken) || twins[i] >= 0 || taken[j] || w.texts[i] != later.texts[j] {
			return false
		}
		twins[i], taken[j] = j, true
		return true
	}
	spread := func(i, j, step int) {
		for link(i+step, j+step) {
			i, j = i+step, j+step
		}
	}
	for i, text := range w.texts {
		if same := later.byText[text]; len(same) == 1 && len(w.byText[text]) == 1 {
			link(i, same[0])
		}
	}
	spread(-1, -1, 1)
	spread(len(twins), len(taken), -1)
	for _, step := range []int{1, -1} {
		for i, j := range twins {
			if j >= 0 {
				spread(i, j, step)
			}
		}
	}
	return twins
}

// serial divides a generated id, such as s12, into its letters and its number.
func serial(id string) (series string, number int) {
	series = strings.TrimRight(id, "0123456789")
	number, _ = strconv.Atoi(id[len(series):])
	return series, number
}

// nearby is how many ids a unit may lie from where it is expected, when its text alone does not tell it from another.
const nearby = 25

// find returns the unit that has a text and is plainly the nearest to an id, or -1. Units that fail the test do not count.
func (w *wording) find(id, text string, test func(at int) bool) int {
	series, number := serial(id)
	distance := func(at int) int {
		if itsSeries, itsNumber := serial(w.ids[at]); itsSeries == series {
			return max(itsNumber-number, number-itsNumber)
		}
		return len(w.ids) + nearby
	}
	same := slices.DeleteFunc(slices.Clone(w.byText[text]), func(at int) bool { return !test(at) })
	slices.SortStableFunc(same, func(a, b int) int { return distance(a) - distance(b) })
	const clearly = 3 // times nearer than the next
	switch {
	case len(same) == 1 && (strings.Contains(text, " ") || len(text) > nearby || distance(same[0]) <= nearby):
		return same[0]
	case len(same) > 1 && distance(same[0]) <= nearby && distance(same[1]) >= clearly*distance(same[0]):
		return same[0]
	case len(w.byText[text]) > 0:
		return -1
	}
	for away := range 2 * nearby { // 0, 1, -1, 2 and so on
		if at, ok := w.byID[series+strconv.Itoa(number+(away+1)/2*(away%2*2-1))]; ok && isCorrection(text, w.texts[at]) && test(at) {
			return at
		}
	}
	return -1
}

// isCorrection reports whether two texts begin alike and differ in at most one word in five, punctuation aside.
func isCorrection(before, after string) bool {
	words := func(text string) []string {
		return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsPunct(r) })
	}
	a, b := words(before), words(after)
	if len(a) == 0 || len(b) == 0 || a[0] != b[0] {
		return false
	}
	most, shared := max(len(a), len(b)), 0
	for _, word := range a {
		if at := slices.Index(b, word); at >= 0 {
			shared, b = shared+1, slices.Delete(b, at, at+1)
		}
	}
	return 5*shared >= 4*most
}
