package dtbook_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
)

func levelOf(content string) string {
	return `<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook 2005-3//EN" "http://www.daisy.org/z3986/2005/dtbook-2005-3.dtd">
<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3"><head/><book><bodymatter><level1>` + content + `</level1></bodymatter></book></dtbook>`
}

func split(t *testing.T, source string, granularity dtbook.Granularity) (doc *dtbook.Document, units []dtbook.Unit, written string) {
	t.Helper()
	doc, err := dtbook.Read(strings.NewReader(source), "a.xml", nil)
	if err != nil {
		t.Fatal(err)
	}
	units = doc.Split(granularity)
	var out bytes.Buffer
	if err := doc.Write(&out); err != nil {
		t.Fatal(err)
	}
	return doc, units, out.String()
}

func textsOf(units []dtbook.Unit) string {
	var texts []string
	for _, unit := range units {
		texts = append(texts, unit.Text)
	}
	return strings.Join(texts, "¦")
}

func TestSentences(t *testing.T) {
	// Each case is a paragraph with ¦ where its sentences meet.
	for _, c := range [][2]string{
		{"en", "It rained.¦We stayed in!¦Did you?¦No."},
		{"en", "Mr. Lee met Dr. J. R. Smith and Prof. Ng at St. Mary's.¦They talked."},
		{"en", "See p. 12, Fig. 3 and No. 7, e.g. The Times.¦She said no.¦So did I.¦It cost 3.50 in the U.S. Army store."},
		{"en", `"Stop!" he said.¦"Why?"¦She left.¦(So did he.)`},
		{"en", "But look! here they come.¦Visit example.org/a?B=1 today.¦Wait…¦Then go."},
		{"en", "1. First of all, sit.¦Then read page 12.¦Next, stand."},
		{"en", "IV. The fourth point."},
		{"de", "Er kam am 3. Oktober, z. B. mit dem Zug.¦„Gut.“¦Dann ging er."},
		{"fr", "« Viens ! »¦M. Durand partit.¦Où ?"},
		{"es", "¿Vienes?¦¡Claro!¦La Sra. Gil también."},
		{"ru", "Он жил на ул. Мира.¦А. С. Пушкин там не жил."},
		{"el", "Τι κάνεις;¦Είμαι καλά."},
		{"ka", "წვიმდა გუშინ.¦ჩვენ სახლში ვიყავით."},
		{"ar", "هل أتى؟¦نعم أتى.¦قال د. سعيد ذلك."},
		{"hi", "वह घर गया।¦डॉ. राव आए।¦सब ठीक है |¦चलो।"},
		{"zh", "他来了。¦“你好！”¦我们走吧？¦iPhone没电了。"},
		{"ja", "雨が降った。¦「行こう。」¦家にいた。"},
		{"am", "ዝናብ ዘነበ።¦ቤት ቆየን።"},
		{"th", "วันนี้ฝนตกหนักมากตั้งแต่เช้าจนถึงเย็นไม่หยุดเลย¦เราจึงอยู่บ้าน และอ่านหนังสือ"},
	} {
		separator := " "
		if c[0] == "zh" || c[0] == "ja" {
			separator = ""
		}
		source := fmt.Sprintf(`<p xml:lang="%s">%s</p>`, c[0], strings.ReplaceAll(c[1], "¦", separator))
		if _, units, _ := split(t, levelOf(source), dtbook.Sentence); textsOf(units) != c[1] {
			t.Errorf("got  %s\nwant %s", textsOf(units), c[1])
		}
	}
}

var generatedID = regexp.MustCompile(` id="[sw]\d+"`)

func TestMarkupIsWrappedAndNeverSplit(t *testing.T) {
	const page = `<pagenum id="p">2</pagenum>`
	for _, c := range []struct {
		sync                dtbook.Granularity
		source, want, units string
	}{
		{dtbook.Sentence, `<p>One only.</p>`, `<p>One only.</p>`, "One only."},
		{dtbook.Paragraph, `<p><sent>One.</sent> Two.</p>`, `<p><sent>One.</sent> Two.</p>`, "One. Two."},
		{dtbook.Sentence, `<p><sent>One. Kept.</sent> Two.</p>`, `<p><sent>One. Kept.</sent> <sent>Two.</sent></p>`, "One. Kept.¦Two."},
		{dtbook.Sentence, `<h1>Part 1. Rain.</h1><line>Go. Stay.</line>`, `<h1>Part 1. Rain.</h1><line>Go. Stay.</line>`, "Part 1. Rain.¦Go. Stay."},
		{dtbook.Sentence, `<p>An <em>end. A start</em> here. More.</p>`, `<p><sent>An <em>end. A start</em> here.</sent> <sent>More.</sent></p>`, "An end. A start here.¦More."},
		{dtbook.Sentence, `<p><em>One. Two.</em> Three.</p>`, `<p><em><sent>One.</sent> <sent>Two.</sent></em> <sent>Three.</sent></p>`, "One.¦Two.¦Three."},
		{dtbook.Sentence, `<p><em>One. </em>Two.<sup>1</sup> Three.</p>`, `<p><sent><em>One. </em></sent><sent>Two.<sup>1</sup></sent> <sent>Three.</sent></p>`, "One.¦Two.1¦Three."},
		{dtbook.Sentence, `<p>Over ` + page + ` leaf. End.</p>`, `<p><sent><span>Over</span> ` + page + ` <span>leaf.</span></sent> <sent>End.</sent></p>`, "Over¦2¦leaf.¦End."},
		{dtbook.Sentence, `<p>One.<noteref idref="#n">1</noteref> Two.</p>`, `<p><sent>One.</sent><noteref idref="#n">1</noteref> <sent>Two.</sent></p>`, "One.¦1¦Two."},
		{dtbook.Sentence, `<p>Buy:<list type="ul"><li>tea</li></list><img src="a" alt="Cup"/></p>`, `<p><sent>Buy:</sent><list type="ul"><li>tea</li></list><img src="a" alt="Cup"/></p>`, "Buy:¦tea¦Cup"},
		{dtbook.Word, `<p>"<em>Un</em>tie it's," <em>he said</em>.</p>`, `<p>"<w><em>Un</em>tie</w> <w>it's</w>," <em><w>he</w> <w>said</w></em>.</p>`, `"Untie it's," he said.`},
	} {
		_, units, written := split(t, levelOf(c.source), c.sync)
		got := generatedID.ReplaceAllString(written[strings.Index(written, "<level1>")+len("<level1>"):strings.Index(written, "</level1>")], "")
		if got != c.want || textsOf(units) != c.units {
			t.Errorf("got  %s with units %s\nwant %s with units %s", got, textsOf(units), c.want, c.units)
		}
	}
}

func lettersOf(text string) (count int) {
	for _, r := range text {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			count++
		}
	}
	return count
}

// checkSplit holds a split to its promises: the same text, every letter in one unit, and nothing added a second time.
func checkSplit(t *testing.T, source string, granularity dtbook.Granularity) string {
	t.Helper()
	before, err := dtbook.Read(strings.NewReader(source), "a.xml", nil)
	if err != nil {
		t.Fatal(err)
	}
	doc, units, once := split(t, source, granularity)
	if doc.Book().Text() != before.Book().Text() {
		t.Fatalf("%s: the text changed in %.600s", granularity, source)
	}
	inUnits := 0
	for _, unit := range units {
		inUnits += lettersOf(unit.Element.Text())
	}
	if all := lettersOf(doc.Book().Text()); inUnits != all {
		t.Fatalf("%s: the units hold %d of %d letters in %.2000s", granularity, inUnits, all, once)
	}
	if _, again, twice := split(t, once, granularity); twice != once || textsOf(again) != textsOf(units) {
		at := 0
		for at < min(len(once), len(twice)) && once[at] == twice[at] {
			at++
		}
		t.Fatalf("%s: splitting again changed\n%.500s\nto\n%.500s", granularity, once[max(0, at-250):], twice[max(0, at-250):])
	}
	return once
}

var granularities = []dtbook.Granularity{dtbook.Paragraph, dtbook.Sentence, dtbook.Word}

func randomInline(random *rand.Rand, depth int, pages *int) string {
	words := []string{"Rain", "fell", ".", ". ", "! ", " ", " ", ", ", `"`, "Dr. ", "é", "雨。", "12", "<!--c-->", "<br/>", " + "}
	var b strings.Builder
	for range random.IntN(12) {
		switch choice := random.IntN(20); {
		case choice < 3 && depth > 0:
			name := []string{"em", "strong", "q", "span", "sup", "abbr"}[random.IntN(6)]
			fmt.Fprintf(&b, "<%s>%s</%[1]s>", name, randomInline(random, depth-1, pages))
		case choice == 3:
			*pages++
			fmt.Fprintf(&b, `<pagenum id="p%d">%[1]d</pagenum>`, *pages)
		case choice == 4:
			b.WriteString([]string{`<noteref idref="#n">1</noteref>`, `<img src="a" alt=""/>`, `<prodnote render="optional">Odd. Note.</prodnote>`}[random.IntN(3)])
		default:
			b.WriteString(words[random.IntN(len(words))])
		}
	}
	return b.String()
}

func TestRandomMarkupSplitsToValidDTBook(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var content strings.Builder
	pages := 0
	for range 600 {
		paragraph := fmt.Sprintf([]string{"<p>%s</p>", "<line>%s</line>", `<list type="ul"><li>%s</li></list>`}[random.IntN(3)], randomInline(random, 3, &pages))
		content.WriteString(paragraph + "\n")
		for _, granularity := range granularities {
			checkSplit(t, levelOf(paragraph), granularity)
		}
	}
	for _, granularity := range granularities {
		_, _, written := split(t, levelOf(content.String()), granularity)
		testenv.ValidXML(t, testenv.WriteFile(t, filepath.Join(t.TempDir(), "a.xml"), written))
	}
}

func TestProducersBooksSplitToValidDTBook(t *testing.T) {
	for _, name := range []string{"bookshare-tamil", "hauy-2005-1-declared-cp1252", "hauy-2005-3-sent", "nimas-sample", "saveasdaisy-manual", "waste-land-tpb"} {
		source := string(testenv.ReadFile(t, testenv.Shared(t, "corpus", "dtbooks", name+".xml")))
		for _, granularity := range granularities {
			testenv.ValidXML(t, testenv.WriteFile(t, filepath.Join(t.TempDir(), name+".xml"), checkSplit(t, source, granularity)))
		}
	}
}

func TestExtensionElementsAreUnits(t *testing.T) {
	source := strings.Replace(levelOf(`<d:speech>Who goes there? Speak.</d:speech><p>He <d:stage>(aside)</d:stage> ran. Fast.</p>`), `.dtd">`, `.dtd" [
<!ENTITY % externalFlow "| d:speech | d:stage"> <!ENTITY % externalNamespaces "xmlns:d CDATA #FIXED 'urn:drama'">
<!ELEMENT d:speech (#PCDATA)> <!ELEMENT d:stage (#PCDATA)>]>`, 1)
	source = strings.Replace(source, "<dtbook ", `<dtbook xmlns:d="urn:drama" `, 1)
	if _, units, _ := split(t, source, dtbook.Sentence); textsOf(units) != "Who goes there? Speak.¦He (aside) ran.¦Fast." {
		t.Errorf("got %s", textsOf(units))
	}
	for _, granularity := range granularities {
		testenv.ValidXML(t, testenv.WriteFile(t, filepath.Join(t.TempDir(), "a.xml"), checkSplit(t, source, granularity)))
	}
}

func FuzzSplit(f *testing.F) {
	f.Add(`<p>One <em>two. Three</em> <pagenum id="a">4</pagenum> five… 六。“七”</p>`)
	f.Fuzz(func(t *testing.T, content string) {
		for _, granularity := range granularities {
			doc, err := dtbook.Read(strings.NewReader(levelOf(content)), "a.xml", nil)
			if err != nil {
				return
			}
			before := doc.Book().Text()
			units := doc.Split(granularity)
			if doc.Book().Text() != before || slices.ContainsFunc(units, func(u dtbook.Unit) bool { return u.ID == "" }) {
				t.Errorf("%s: the text changed, or a unit has no id", granularity)
			}
		}
	})
}

func ExampleDocument_Split() {
	doc, err := dtbook.Read(strings.NewReader(levelOf("<h1>Rain</h1><p>Mr. Lee woke. It was wet.</p>")), "book.xml", os.DirFS("."))
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, unit := range doc.Split(dtbook.Sentence) {
		fmt.Println(unit.ID, unit.Text)
	}
	// Output:
	// s1 Rain
	// s2 Mr. Lee woke.
	// s3 It was wet.
}
