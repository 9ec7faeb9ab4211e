package fromhtml

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/prose"
	"dtbkit/internal/roman"
)

const (
	numberWords = `one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|\pL+teen|(?:twenty|thirty|forty|fifty|sixty|seventy|eighty|ninety)(?:[- ]\pL+)?|` +
		`(?:the )?(?:first|second|third|last|\pL+th)|premi\pL+|prim\pL+|\pL+ième|un|deux|trois|uno|dos|tres|eins|zwei|drei|перв\pL+|\pL+ая`
	number       = `(?:\p{Nd}+|[ivxlc]+|` + numberWords + `)`
	afterNumber  = `(?:$|[^\pL\pN])`
	partWords    = `part|book|volume|act|partie|livre|tome|acte|teil|buch|parte|libro|livro|deel|boek|del|bok|osa|część|księga|часть|книга`
	chapterWords = `chapter|chap\.|canto|stave|letter|lesson|scene|chapitre|scène|kapitel|kapittel|capítulo|capitulo|capitolo|capítol|capitolul|hoofdstuk|luku|` +
		`rozdział|kapitola|fejezet|bölüm|bab|chương|глава|розділ|κεφάλαιο|الفصل|فصل|פרק|अध्याय`
)

var (
	partHeading    = regexp.MustCompile(`(?i)^(?:` + partWords + `)\s+` + number + afterNumber + `|^第.{1,6}[部卷巻編]`)
	chapterHeading = regexp.MustCompile(`(?i)^(?:` + chapterWords + `)\s+` + number + afterNumber + `|^第.{1,8}[章回話课]|^제\s?\d+\s?장|` +
		`^(?:\d+\.|\pL+(?:stes|tes|ste|sta|dra|de|dje|te))\s+(?:kapitel|kapitlet|hoofdstuk|luku|fejezet|bölüm)` + afterNumber)
	namedHeading = regexp.MustCompile(`(?i)^(?:preface|foreword|introduction|prologue|epilogue|afterword|conclusion|contents|appendix(?: \w{1,4})?|glossary|index|notes|` +
		`acknowledge?ments|préface|épilogue|vorwort|einleitung|nachwort|prolog|epilog|prólogo|epílogo|introducción|prefazione|предисловие|пролог|эпилог)[.:]?$`)
)

// NamesDivision reports whether a line starts as the heading of a part or a chapter does, in one of many languages.
func NamesDivision(line string) bool {
	return partHeading.MatchString(line) || chapterHeading.MatchString(line) || namedHeading.MatchString(line)
}

// candidate is a short paragraph.
type candidate struct {
	at   int // in the row
	text string
}

// A clue is a way to tell headings from other paragraphs.
type clue struct {
	looks string
	least int // how many it must find to be believed
	test  func(c *converter, p candidate) bool
}

// numberedClues is how many of the clues, from the first, find numbered headings.
const numberedClues = 2

var clues = []clue{
	{"name a chapter", 1, func(_ *converter, p candidate) bool {
		return (partHeading.MatchString(p.text) || chapterHeading.MatchString(p.text)) && !readsAsProse(p.text)
	}},
	{"are only a number", 3, func(c *converter, p candidate) bool {
		numeral := strings.TrimSuffix(p.text, ".")
		return (roman.StandardValue(numeral) > 0 || len(numeral) <= 3 && strings.Trim(numeral, "0123456789") == "") && !c.interrupts(p.at)
	}},
	{"are bold", 2, func(c *converter, p candidate) bool { return isBold(c.row[p.at].node) && isTitleLike(p.text) }},
	{"are in capitals", 2, func(_ *converter, p candidate) bool {
		return isCapitals(p.text) && isTitleLike(strings.TrimSuffix(p.text, "."))
	}},
	{"are short and have no full stop", 2, func(c *converter, p candidate) bool {
		const longest = 60
		return utf8.RuneCountInString(p.text) <= longest && isTitleLike(p.text) && !holds(c.row[p.at].node, isBreak) && !c.interrupts(p.at)
	}},
}

// readsAsProse reports whether a paragraph that starts like a heading goes on as a sentence: "Chapter 3 tells how."
func readsAsProse(text string) bool {
	const longestHeading = 4 // words
	words := strings.Fields(text)
	if len(words) <= longestHeading {
		return false
	}
	third, _ := utf8.DecodeRuneInString(words[2])
	last, _ := utf8.DecodeLastRuneInString(words[1])
	return unicode.IsLower(third) && isWordRune(last) && words[1] != "the"
}

func isTitleLike(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	last, _ := utf8.DecodeLastRuneInString(text)
	return isWordRune(first) && !unicode.IsLower(first) && (isWordRune(last) || unicode.IsMark(last)) && strings.ContainsFunc(text, unicode.IsLetter)
}

func isCapitals(text string) bool {
	return strings.ContainsFunc(text, unicode.IsUpper) && !strings.ContainsFunc(text, unicode.IsLower)
}

func isBold(n *node) bool {
	return n.Name == "strong" || n.Name == "pagenum" || n.Name == "noteref" || !isText(n) && !slices.ContainsFunc(n.Children, func(child *node) bool { return !isBold(child) })
}

// interrupts reports whether a block stands within a sentence, as a page's number or running head does.
func (c *converter) interrupts(at int) bool {
	if at+1 == len(c.row) {
		return true
	}
	first, _ := utf8.DecodeRuneInString(strings.TrimSpace(c.row[at+1].node.Text()))
	return unicode.IsLower(first)
}

// guessHeadings makes headings of the paragraphs that look it, in the pages that have none.
func (c *converter) guessHeadings() {
	const longest = 160 // bytes
	headed := map[string]bool{}
	for _, b := range c.row {
		headed[b.place.file] = headed[b.place.file] || b.rank > 0
	}
	if c.Finished || c.origins != nil && (len(c.Contents) > 1 || slices.ContainsFunc(c.row, func(b *block) bool { return b.rank > 0 })) {
		return
	}
	header, licence := c.findBoilerplate()
	var short []candidate
	for at := header + 1; at < licence; at++ {
		if b := c.row[at]; !headed[b.place.file] && b.node.Name == "p" && len(b.node.Text()) <= longest && holds(b.node, isText) && !holds(b.node, isBlockWithin(b.node)) {
			short = append(short, candidate{at, dtbook.Label(b.node)})
		}
	}
	for i, clue := range clues {
		found := c.withoutLists(slices.DeleteFunc(slices.Clone(short), func(p candidate) bool { return !clue.test(c, p) }))
		if found = c.withoutRepeats(found, i < numberedClues); len(found) < clue.least || i > 0 && len(found) > 2 && len(found)*2 > licence-header {
			continue
		}
		c.promote(found, short, i < numberedClues)
		c.guessed("no headings are marked, so %s that %s were taken for headings, from %.60q to %.60q",
			prose.Plural(len(found), "paragraph"), clue.looks, found[0].text, found[len(found)-1].text)
		return
	}
}

// withoutLists leaves out the candidates that follow each other with no text between, as in a table of contents.
func (c *converter) withoutLists(found []candidate) (kept []candidate) {
	const longestRun = 3 // a title, a part and a chapter
	for start, end := 0, 1; start < len(found); end++ {
		if end < len(found) && !slices.ContainsFunc(c.row[found[end-1].at+1:found[end].at], func(b *block) bool { return hasContent(b.node) }) {
			continue
		}
		run := found[start:end]
		// The first chapter may follow the contents directly, and then repeats their first entry.
		again := 1 + slices.IndexFunc(run[1:], func(p candidate) bool { return opening(p.text) == opening(run[0].text) })
		if start = end; again > 0 {
			run = run[again:]
		}
		if len(run) <= longestRun {
			kept = append(kept, run...)
		}
	}
	return kept
}

// withoutRepeats leaves out what a table of contents repeats of numbered headings, which has next to no
// text under it. Of others, it leaves out refrains and running heads.
func (c *converter) withoutRepeats(found []candidate, numbered bool) (kept []candidate) {
	const entry, chapter, refrain = 200, 1000, 3 // bytes under each, and repeats
	under, most, times := make([]int, len(found)), map[string]int{}, map[string]int{}
	for i, p := range found {
		for at := p.at + 1; at < len(c.row) && (i+1 == len(found) || at < found[i+1].at) && under[i] <= chapter; at++ {
			under[i] += len(c.row[at].node.Text())
		}
		most[opening(p.text)], times[p.text] = max(most[opening(p.text)], under[i]), times[p.text]+1
	}
	for i, p := range found {
		if numbered && (under[i] > entry || most[opening(p.text)] <= chapter || partHeading.MatchString(p.text)) || !numbered && times[p.text] < refrain {
			kept = append(kept, p)
		}
	}
	return kept
}

// opening returns the first two words of a heading, by which an entry in the contents is known for the same.
func opening(text string) string {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !isWordRune(r) })
	return strings.Join(words[:min(len(words), 2)], " ")
}

// promote makes the headings. If they are numbered, one that is only its number takes in the title after it.
func (c *converter) promote(found, short []candidate, numbered bool) {
	chapter, texts := 1, map[int]string{}
	if slices.ContainsFunc(found, func(p candidate) bool { return partHeading.MatchString(p.text) }) {
		chapter = 2
	}
	for _, p := range short {
		if texts[p.at] = p.text; namedHeading.MatchString(p.text) {
			c.row[p.at].node.Name, c.row[p.at].rank = "h1", 1
		}
	}
	for _, p := range found {
		b := c.row[p.at]
		if b.node.Name, b.rank = "h1", chapter; partHeading.MatchString(p.text) {
			b.rank = 1
		}
	}
	for _, p := range found {
		title := texts[p.at+1]
		if numbered && c.origins == nil && len(strings.Fields(p.text)) <= 3 && !holds(c.row[p.at].node, isBreak) && title != "" && c.row[p.at+1].rank == 0 &&
			(isTitleLike(title) || isCapitals(title) && isTitleLike(strings.TrimRight(title, ".?!"))) {
			next := c.row[p.at+1]
			next.node.Name = "span"
			c.row[p.at].node.Append(draft.Element(next.node, "br"), draft.Text(" "), next.node)
			next.node = draft.Element(next.node, boundary)
		}
	}
	c.guessTitle(texts)
}

// guessTitle takes the first paragraph for the book's title if it looks like one, and a line after it that starts with "by" for the author.
func (c *converter) guessTitle(texts map[int]string) {
	first, isByline := c.row[0], func(text string) bool { return strings.HasPrefix(strings.ToLower(text), "by ") }
	title, rest := first.node.Children, []*node(nil)
	if at := slices.IndexFunc(title, isBreak); at > 0 && isByline(textOf(title[at:])) {
		title, rest = title[:at], trim(title[at:])
	}
	words := dtbook.Label(&node{Children: title})
	if texts[0] == "" || len(c.row) < 3 || !isTitleLike(words) || NamesDivision(words) || c.Title != "" && folded(c.Title) != folded(words) {
		return
	}
	// What looks like the other headings is the title only if it has no text of its own.
	next := 1 + slices.IndexFunc(c.row[1:], func(b *block) bool { return strings.ContainsFunc(b.node.Text(), unicode.IsLetter) })
	if first.rank > 0 && rest == nil && !isByline(texts[next]) && (next == 0 || c.row[next].rank == 0) {
		return
	}
	c.Title, first.node.Name, first.rank = words, "doctitle", 0
	if first.node.SetChildren(title); rest != nil {
		author := *first
		author.node = draft.Element(first.node, "docauthor").Append(rest...)
		c.insert(1, &author)
	} else if isByline(texts[1]) {
		c.row[1].node.Name, c.row[1].rank = "docauthor", 0
	}
	c.guessed("the first line, %q, was taken for the title", words)
}
