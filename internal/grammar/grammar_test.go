package grammar

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"dtbkit/internal/xmltree"
)

func parse(t testing.TB, text string) *xmltree.Document {
	t.Helper()
	doc, err := xmltree.Parse(strings.NewReader(text), "test.xml", nil)
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

var letters = Declare("letter", `
	$inline = #text | em %more;
	letter  = (to, p+, from?) @ tone:(warm|cold)! about:IDREF;
	to from p em = ($inline)* @ id:ID;
`)

func TestProblemsSayWhereAndWhatIsAllowed(t *testing.T) {
	const open = `<letter tone="warm">`
	for text, want := range map[string][]string{
		open + "<to/><p>a <em>b</em></p></letter>":   nil,
		open + "\n<p/><p/>\n<from/></letter>":        {"2: <p> may not stand here in <letter>; expected to"},
		open + "\n<to/></letter>":                    {"1: <letter> ends too early; expected p"},
		open + "<to/><p/>\n\n  P.S.</letter>":        {`3: the text "P.S." may not stand directly in <letter>; expected from, p or the end of <letter>`},
		open + "<to/><p><b x='1'/></p></letter>":     {"1: <b> is not an element of this grammar; expected text or em"},
		open + "<to id='a'/>\n<p id='a'/></letter>":  {`2: the id "a" is already that of <to> on line 1`},
		`<letter tone="hot"><to/><p/></letter>`:      {`1: tone of <letter> is "hot", expected warm or cold`},
		`<letter about="x"><to/><p n="1"/></letter>`: {"1: <letter> lacks the attribute tone", "1: <p> may not have the attribute n; it takes id", `1: about of <letter> names "x", but no element has that id`},
		"<note/>": {"1: the root element is <note>, expected <letter>"},
		`<!DOCTYPE letter [<!ENTITY % more "| b"><!ELEMENT b EMPTY>]>` + open + "<to/><p><b/></p></letter>": nil,
		"<!DOCTYPE letter [\n<!ELEMENT p ANY>]>" + open + "<to/><p/></letter>":                              {"2: <p> is declared twice; the DOCTYPE may add elements, but not change them"},
		"<!DOCTYPE letter [<!ELEMENT b (p, p | p)>]>" + open + "<to/><p/></letter>":                         {`1: the declaration of <b> is malformed: found "|", expected a separator or )`},
		"<!DOCTYPE letter [<!ELEMENT b " + strings.Repeat("(", 1e5) + ">]>" + open + "<to/><p/></letter>":   {"1: the declaration of <b> is malformed: it exceeds the limit of 64 parts"},
	} {
		var got []string
		for _, p := range letters.Validate(parse(t, text)) {
			got = append(got, fmt.Sprintf("%d: %s", p.Line, p.Message))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%.100q:\n got %q\nwant %q", text, got, want)
		}
	}
}

func TestIdentify(t *testing.T) {
	for text, want := range map[string]string{
		`<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook 2005-1//EN" "dtbook-2005-3.dtd"><dtbook version="2005-2"/>`: "2005-1 true",
		`<!DOCTYPE smil SYSTEM "dtd\dtbsmil110.dtd"><smil/>`:                                                      "1.1.0 true",
		`<dtbook version="1.1.0"/>`: "1.1.0 false",
		`<package/>`:                "1.2 false",
	} {
		if g, named := Identify(parse(t, text)); fmt.Sprint(g.Version, " ", named) != want {
			t.Errorf("%s: got %s %v, want %s", text, g.Version, named, want)
		}
	}
	if g, _ := Identify(parse(t, "<html/>")); g != nil {
		t.Errorf("html is %s", g.PublicID)
	}
}

func TestBookmarks2002(t *testing.T) {
	const set = `<!DOCTYPE bookmarkSet PUBLIC "-//NISO//DTD bookmark v1.0.0//EN" "b.dtd"><bookmarkSet><title><text/></title><uid/>` +
		`<lastmark><ncxRef/><uri/><timeOffset/>%s</lastmark></bookmarkSet>`
	for more, want := range map[string]int{"": 0, "<charOffset/>": 1} {
		doc := parse(t, fmt.Sprintf(set, more))
		if g, _ := Identify(doc); len(g.Validate(doc)) != want {
			t.Errorf("with %q: %v", more, g.Validate(doc))
		}
	}
}

func FuzzSubset(f *testing.F) {
	f.Add(moduleSubset, "<to/><p><stage cue='on'/></p>")
	f.Add(mathSubset+`<!ENTITY % more "| m:math">`, "<to/><p><m:math><m:mi/></m:math></p>")
	f.Fuzz(func(t *testing.T, subset, content string) {
		doc, err := xmltree.Parse(strings.NewReader("<!DOCTYPE letter ["+subset+"]><letter>"+content+"</letter>"), "test.xml", nil)
		if err != nil {
			return
		}
		for _, p := range letters.Validate(doc) {
			if p.Line < 1 || p.Message == "" {
				t.Errorf("a problem without a line or a message: %+v", p)
			}
		}
	})
}
