package xmltree_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"dtbkit/internal/testenv"
	"dtbkit/internal/xmltree"
)

// The property tests are seeded, so that a run can be repeated; -rapid.seed overrides it.
func init() { _ = flag.Set("rapid.seed", "1") }

// everyConstruct has each kind of markup that the parser knows.
const everyConstruct = `<?xml version="1.0" encoding="UTF-8" standalone='no'?>
<!DOCTYPE a [
<!ENTITY e "one <b k='&#38;#60;'>two</b>">
<!ENTITY % p "<!ENTITY f 'é &#38;amp;'>">
%p;
<!-- remark --><?pi in subset?>
]>
<?style href="x"?>
<a xmlns:m="urn:m" k="1 &f; &#x41;&lt;" l='"'>text &e; &#233;<![CDATA[ <raw> ]] ]]>
<m:c/><!-- note - here --><?pi data?></a >
<!-- end -->
`

func parse(text string) (*xmltree.Document, error) {
	return xmltree.Parse(strings.NewReader(text), "in.xml", nil)
}

func written(d *xmltree.Document) string {
	var out strings.Builder
	_ = d.Write(&out) // a Builder cannot fail
	return out.String()
}

// malformedByXMLLint returns xmllint's first complaint about each document, or "".
func malformedByXMLLint(t *testing.T, documents []string) []string {
	t.Helper()
	folder, args := t.TempDir(), []string{"--nonet", "--noout"}
	for i, document := range documents {
		args = append(args, fmt.Sprint(i, ".xml"))
		testenv.WriteFile(t, filepath.Join(folder, args[len(args)-1]), document)
	}
	complaints := make([]string, len(documents))
	for i, name := range args[2:] {
		cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "xmllint"), args[0], args[1], name)
		cmd.Dir = folder
		if out, err := cmd.CombinedOutput(); err != nil {
			complaints[i], _, _ = strings.Cut(string(out), "\n")
		}
	}
	return complaints
}

func agreeWithXMLLint(t *testing.T, documents []string) (malformed int) {
	t.Helper()
	for i, complaint := range malformedByXMLLint(t, documents) {
		d, err := parse(documents[i])
		if complaint != "" {
			malformed++
		}
		// A repaired fault counts as seen. An undeclared prefix is an error that xmllint only prints.
		seen := err != nil || slices.ContainsFunc(d.Faults, func(f xmltree.Fault) bool { return f.Kind != xmltree.UndeclaredPrefix })
		if seen != (complaint != "") {
			t.Errorf("%s\nwe say: %v\nxmllint says: %q", documents[i], err, complaint)
		}
	}
	return malformed
}

func TestWellFormednessAgreesWithXMLLint(t *testing.T) {
	good := []string{
		everyConstruct, `<a/>`, `<a b = '1' ></a>`, `<é·-1/>`, `<a>]] > &gt;</a>`, `<a><?xml-x?><!----></a>`, `<a>&#x10FFFF;</a>`,
		`<?xml version='1.1'?><a/>`, `<!DOCTYPE a PUBLIC "-//x//EN" 'y'><a/>`, `<!DOCTYPE a[]><a/>`,
		`<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a b CDATA "x>y"><!NOTATION n SYSTEM "n"><!ENTITY g SYSTEM "g" NDATA n>]><a/>`,
		`<!DOCTYPE a [<!ENTITY e "1"><!ENTITY e "<">]><a>&e;</a>`, `<a>&#` + strings.Repeat("0", 40) + `65;</a>`,
	}
	bad := []string{
		``, ` `, `a`, `<a>`, `<a></b>`, `<a/><b/>`, `<a/>x`, `<1/>`, `< a/>`, `<a b/>`, `<a b=1/>`, `<a b="1"c="2"/>`, `<a b="1" b="2"/>`,
		`<a b="<"/>`, `<a b="&"/>`, `<a>&</a>`, `<a>&e;</a>`, `<a>&nbsp;</a>`, `<a>&#0;</a>`, `<a>&#xD800;</a>`, `<a>&#X41;</a>`, `<a>&#+65;</a>`,
		`<a>&#x110000;</a>`, "<a>\x01</a>", "<a>\uffff</a>", `<a>]]></a>`, `<a><![CDATA[</a>`, `<a><!-- -- --></a>`, `<a><!-- ---></a>`,
		`<a><?xml v?></a>`, `<a><? x?></a>`, ` <?xml version="1.0"?><a/>`, `<?xml?><a/>`, `<?xml encoding="UTF-8"?><a/>`,
		`<?xml version="1.0" standalone="maybe"?><a/>`, `<?xml version=1.0?><a/>`, `<a/><!DOCTYPE a>`, `<!DOCTYPE a><!DOCTYPE a><a/>`,
		`<!DOCTYPE a PUBLIC "x"><a/>`, `<!DOCTYPE a SYSTEM"x"><a/>`, `<!DOCTYPE a [<!ENTITY e "<b>">]><a>&e;</b></a>`, `<!DOCTYPE a [<!ENTITY e "</a>">]><a>&e;`,
		`<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>`, `<!DOCTYPE a [<!ENTITY e "<">]><a b="&e;"/>`, `<!DOCTYPE a [<!ENTITY e "&">]><a/>`,
		`<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a b="&e;"/>`, `<!DOCTYPE a [%p;]><a/>`, `<!DOCTYPE a [<!ENTITYe "">]><a/>`,
		`<!DOCTYPE a [<!NOTATION n SYSTEM "n"><!ENTITY g SYSTEM "g" NDATA n>]><a>&g;</a>`, `<!DOCTYPE a [<![INCLUDE[]]>]><a/>`,
	}
	if malformed := agreeWithXMLLint(t, slices.Concat(good, bad)); malformed != len(bad) {
		t.Errorf("xmllint finds %d documents malformed, want %d", malformed, len(bad))
	}
}

func TestDamagedDocumentsAgreeWithXMLLint(t *testing.T) {
	const marks = `<>&;"'/=!?-[]%# x`
	random := rand.New(rand.NewPCG(7, 86))
	afterDeclaration := strings.Index(everyConstruct, "\n")
	var documents []string
	for len(documents) < 400 {
		at := afterDeclaration + random.IntN(len(everyConstruct)-afterDeclaration)
		damaged := everyConstruct[:at] + string(marks[random.IntN(len(marks))])[:random.IntN(2)] + everyConstruct[at+random.IntN(2):]
		// After a parameter entity, XML lets an entity go undeclared, and xmllint drops its text; we refuse.
		if _, err := parse(damaged); strings.Contains(damaged, "é") && (err == nil || !strings.Contains(err.Error(), "declared")) {
			documents = append(documents, damaged)
		}
	}
	if malformed := agreeWithXMLLint(t, documents); malformed < 100 || malformed > 300 {
		t.Errorf("%d of %d documents are malformed; the test needs many of each kind", malformed, len(documents))
	}
}

func TestWritingKeepsTheCanonicalForm(t *testing.T) {
	d, err := parse(everyConstruct)
	if err != nil {
		t.Fatal(err)
	}
	canonical := func(text string) string {
		return string(testenv.Run(t, "xmllint", "--nonet", "--c14n", testenv.WriteFile(t, filepath.Join(t.TempDir(), "a.xml"), text)))
	}
	if got, want := canonical(written(d)), canonical(everyConstruct); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestLines(t *testing.T) {
	d, err := parse("<a\r\nk='\n'>\r<b>\n</b>\n<!--\n--><c/></a>")
	if err != nil {
		t.Fatal(err)
	}
	if b, c := d.Root.Child("b"), d.Root.Child("c"); b.Line != 4 || b.EndLine != 5 || c.Line != 7 {
		t.Errorf("b is on lines %d to %d and c on %d; want 4 to 5 and 7", b.Line, b.EndLine, c.Line)
	}
	if _, err := parse("<a>\n<b>\n</a>"); err == nil || err.Error() != "in.xml:3: found </a>, but <b> from line 2 is still open" {
		t.Errorf("got %v", err)
	}
}

func TestRepairedFaults(t *testing.T) {
	for text, want := range map[string]xmltree.FaultKind{
		"\n\n<?xml version='1.0'?><a>é</a>":                     xmltree.LateDeclaration,
		"<?xml version='1.0' encoding='latin1'?><a>é</a>":       xmltree.WrongEncoding,
		"<a>&eacute;</a>":                                       xmltree.UndeclaredEntity,
		"<a><m:b>é</m:b></a>":                                   xmltree.UndeclaredPrefix,
		"<!DOCTYPE a [<!ENTITY e SYSTEM 'e'>]><a>é&e;</a>":      xmltree.MissingEntity,
		utf16("<?xml version='1.0' encoding='UTF-8'?><a>é</a>"): xmltree.WrongEncoding,
	} {
		d, err := parse(text)
		if err != nil || len(d.Faults) != 1 || d.Faults[0].Kind != want || d.Root.Text() != "é" {
			t.Errorf("%q: got %+v, %v; want the text é and one fault of kind %d", text, d, err, want)
		}
	}
}

func utf16(latin string) string {
	out := []byte{0xFF, 0xFE}
	for _, r := range latin {
		out = append(out, byte(r), 0)
	}
	return string(out)
}

func TestRootName(t *testing.T) {
	for text, want := range map[string]string{
		everyConstruct: "a", utf16("\n<?xml version='1.0'?><!-- <no> --><x:book>"): "book", "\ufeff<cut short": "cut",
		`<!DOCTYPE b [<!-- it's --><!ENTITY e "<no>">]><yes/>`: "yes", "": "", "ID3<a/>": "", "<!-- only -->": "",
	} {
		if got := xmltree.RootName(strings.NewReader(text)); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func drawElement(t *rapid.T, depth int) *xmltree.Node {
	name := rapid.StringMatching(`[a-wé][a-z0-9.-]{0,4}`)
	content := rapid.StringMatching(`[<>&"'\]\r\n\t aé𝄞]{1,8}`)
	e := &xmltree.Node{Name: name.Draw(t, "name")}
	for _, attribute := range rapid.SliceOfNDistinct(name, 0, 3, rapid.ID).Draw(t, "attributes") {
		e.SetAttr(attribute, content.Draw(t, "value"))
	}
	for range rapid.IntRange(0, depth).Draw(t, "children") {
		e.Append(xmltree.NewText(content.Draw(t, "text")), drawElement(t, depth-1))
	}
	return e
}

func sameTree(a, b *xmltree.Node) bool {
	return a.Kind == b.Kind && a.Name == b.Name && a.Data == b.Data && slices.Equal(a.Attrs, b.Attrs) && slices.EqualFunc(a.Children, b.Children, sameTree)
}

func TestAnyTreeComesBackFromWriting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		tree := &xmltree.Document{Root: drawElement(t, 3)}
		if again, err := parse(written(tree)); err != nil || !sameTree(tree.Root, again.Root) {
			t.Fatalf("%s came back changed: %v", written(tree), err)
		}
	})
}

var placed = regexp.MustCompile(`^in\.xml:\d+: `)

func FuzzParse(f *testing.F) {
	f.Add([]byte(everyConstruct))
	f.Add([]byte(utf16("<a>&eacute;</a>")))
	f.Add([]byte(`<!DOCTYPE a [<!ENTITY % c "<![INCLUDE[<!ELEMENT a ANY>]]><![IGNORE[ x ]]>">%c;]><a/>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		xmltree.RootName(bytes.NewReader(data))
		d, err := parse(string(data))
		if _, ok := errors.AsType[*xmltree.Error](err); ok && placed.MatchString(err.Error()) {
			return
		} else if err != nil {
			t.Fatalf("the error has no place: %v", err)
		}
		if again, err := parse(written(d)); err != nil || !sameTree(d.Root, again.Root) || written(again) != written(d) {
			t.Fatalf("%q came back changed: %v", written(d), err)
		}
	})
}
