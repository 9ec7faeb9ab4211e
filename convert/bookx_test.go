package convert_test

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dtbkit/convert"
	"dtbkit/internal/testenv"
	"dtbkit/internal/xmltree"
)

func TestBookXKeepsItsWordsAndMeaning(t *testing.T) {
	source := sample(t, "bookx.xml")
	r := read(t, source)
	titlePage := strings.Fields("The Salt Road A Journey in Two Tides Zoë Marlé Tobias Quill")
	wantSameWords(t, wordsIn(t, r.text), append(titlePage, wordsIn(t, source, "bookinfo")...))
	wantIn(t, r.text,
		`<level1 class="part"><h1 id="part1">Part One</h1><p class="subtitle">Ebb</p><epigraph><poem>`,
		`<level2 class="chapter toc-title" title="The Marsh"><h2 id="marsh" title="First chapter">`,
		`<level3 class="subsection"><h3 id="skipped">`, `</level3><level3 class="section unlisted-in-ncx">`, `<level4 class="subsection"><h4 id="posts">`,
		`<em class="vocal-stress-mild">would</em>`, `<strong class="vocal-stress-strong">alone</strong>`, `<span class="name">Curlew</span>`,
		`<cite class="title">`, `<q class="quote">`, `<code class="computer-text">`, `<span class="other bolder fcolor-red">`, `H<sub>2</sub>O`,
		`<span xml:lang="fr" class="foreign">Quel café!</span>`, `<dd xml:lang="nl">`, `<noteref idref="#n1">1</noteref>`,
		`<poem id="song"><title>Wheel Song</title><author>Her grandmother</author><linegroup class="stanza">`, `<line class="indent-2">`,
		`<p class="themebreak"/><p>Later`, `<p class="continuation">and the horse`, `<line class="size-large">NO CROSSING</line><line/>`,
		`<list type="ol"><li><p>Oak</p><list type="ul">`, `<list type="pl">`, `<address><line>The Harbour Office</line>`,
		`<a href="https://example.org/tides" external="true">`, `<a href="#n2"><imggroup id="map"`, `<dt id="g-sluice" class="gloss">sluice</dt>`,
		// One image ends the chapter before, and the other opens the next.
		`</imggroup></a></p></level4></level3></level2><level2 class="chapter"><imggroup id="gate" title="The sluice gate" class="ownpage">`,
		`alt="The sluice gate"/></imggroup><h2 id="letter">`)
	if strings.Contains(r.text, "SECRET") || r.warnings != "" {
		t.Errorf("a private comment came through, or there are warnings:\n%s", r.warnings)
	}
}

// bookxWith returns a BookX document whose body starts on line 2.
func bookxWith(body string) string {
	return `<bookx xmlns="http://bookx.org/namespace/BookX/1.0/" lang="en"><bookinfo><booktitle>T</booktitle><creator role="aut">A</creator></bookinfo>
<bodymatter>` + body + `</bodymatter></bookx>`
}

func TestBookXIsReadAsItsSpecificationSaysToReadFaults(t *testing.T) {
	r := read(t, bookxWith(`<p continuation="yes">One <hi type="name" visual-request="blink italic">two</hi> <stamp privcomment="SECRET">three</stamp></p>
<imageblock id="i" loititle="L" assocwith="prev" position-req="floatleft"><image imagefile="a.png"/></imageblock><box>four</box><box>five</box>`))
	wantIn(t, r.text, `<p>One <span class="name italic">two</span> <span class="stamp">three</span></p><imggroup id="i" title="L">`,
		`<div class="box"><p>four</p></div><div class="box"><p>five</p></div>`)
	wantIn(t, r.warnings, "in.xml:2: <stamp> is not an element of BookX; its text was kept", "in.xml:3: <box> is not", "it counts as a new one", "it counts as inflow")
}

func checkBookX(t *testing.T, source string) []convert.Problem {
	t.Helper()
	tree, err := xmltree.Parse(strings.NewReader(source), "in.xml", nil)
	if err != nil {
		t.Fatal(err)
	}
	return convert.CheckBookX(tree)
}

func TestEachFaultOfBookXBreaksItsRuleAndNoOther(t *testing.T) {
	source := sample(t, "bookx.xml")
	if problems := checkBookX(t, strings.ReplaceAll(source, "é", "&eacute;")); len(problems) > 0 {
		t.Fatalf("the sample has problems: %v", problems)
	}
	tested := map[string]bool{}
	for _, c := range []struct{ rule, old, new string }{
		{"bookx-valid", `<ending>The End</ending>`, `<stanza><verseline/></stanza>`},
		{"bookx-valid", `<chaptitle id="flood">`, `<chaptitle id="marsh">`},
		{"bookx-valid", ` xmlns="http://bookx.org/namespace/BookX/1.0/"`, ``},
		{"bookx-prolog", `encoding="UTF-8"`, `encoding="ISO-8859-1"`},
		{"bookx-prolog", source, `<?xml version="1.0" encoding="ISO-8859-1"?>` + bookxWith("<p/>")},
		{"bookx-declaration", ` encoding="UTF-8"`, ``},
		{"bookx-valid", source, `<?xml version="1.0" encoding="UTF-8"?>` + strings.Replace(bookxWith("<p/>"), "</bookinfo>", "</bookinfo><frontmatter/>", 1)},
		{"bookx-lang", `lang="de"`, `lang="de_DE"`},
		{"bookx-lang", `type="foreign" lang="fr"`, `type="foreign"`},
		{"bookx-parttitle", `Part Two</parttitle>`, `Part Two</parttitle><p>Text</p>`},
		{"bookx-parttitle", `<ending>The End</ending>`, `<parttitle id="last">Last</parttitle><subtitle>S</subtitle>`},
		{"bookx-themebreak", `No answer came.</p>`, `No answer came.</p><themebreak/>`},
		{"bookx-themebreak", "<themebreak dingbat-image=\"pictures/wave.png\"/>\n<p>", `<themebreak/><p continuation="yes">`},
		{"bookx-continuation", `<ending>The End</ending>`, `<banner><bannerline/></banner><p continuation="yes">On</p>`},
		{"bookx-visual-request", `bolder fcolor-red`, `fcolor-blue bcolor-red fcolor-red`},
		{"bookx-visual-request", `bolder fcolor-red`, `larger smaller`},
		{"bookx-visual-value", `bolder fcolor-red`, `Bolder`},
		{"bookx-link", `"#g-sluice"`, `"#nowhere"`},
		{"bookx-link", `"#g-sluice"`, `"#n1"`},
		{"bookx-link", `"#g-sluice"`, `"g-sluice"`},
		{"bookx-link", `linktarget="#n2"`, `linktarget="#n3"`},
		{"bookx-noteref", `notetarget="#n1"`, `notetarget="#marsh"`},
		{"bookx-toctitle", "<glossary id=\"glossary\">\n<glossarytitle>Marsh Words</glossarytitle>", `<glossary id="glossary">`},
		{"bookx-tocitem", ` toctitle="Dedication"`, ``},
		{"bookx-image-float", `assocwith="prev"`, `assocwith="prev" position-req="floatright"`},
		{"bookx-image-type", `gate.png`, `gate.tiff`},
		{"bookx-cover", `pubcomment="A lighthouse at dusk"`, `platform="x"`},
		{"bookx-date", `2008-05-28`, `2008-02-30`},
		{"bookx-role", `role="ill"`, `role="illustrator"`},
	} {
		tested[c.rule] = true
		before, _, _ := strings.Cut(source, c.old)
		line := 1 + strings.Count(before, "\n")
		problems := checkBookX(t, strings.Replace(source, c.old, c.new, 1))
		if len(problems) != 1 || problems[0].Rule != c.rule || problems[0].Line != line {
			t.Errorf("%s: got %+v, want only %s on line %d", c.new, problems, c.rule, line)
		}
	}
	for _, rule := range convert.BookXRules() {
		if !tested[rule.Name] {
			t.Errorf("no test breaks %s", rule.Name)
		}
	}
}

func TestBookXGrammarAgreesWithXMLLint(t *testing.T) {
	dtd := testenv.ReadFile(t, testenv.Shared(t, "formats", "bookx10.dtd"))
	folder := t.TempDir()
	testenv.WriteFile(t, filepath.Join(folder, "bookx.dtd"), strings.Replace(string(dtd), "%BookXCharEnt;", "", 1))
	source := strings.Replace(sample(t, "bookx.xml"), "http://bookx.org/dtd/bookx10.dtd", "bookx.dtd", 1)
	random := rand.New(rand.NewPCG(5, 28))
	args, ours := []string{"--nonet", "--valid", "--noout"}, map[string]bool{}
	for i := range 800 {
		tree, _ := xmltree.Parse(strings.NewReader(source), "in.xml", nil)
		all := slices.Collect(tree.Root.Walk())[1:]
		e, other := all[random.IntN(len(all))], all[random.IntN(len(all))]
		switch at := slices.Index(e.Parent.Children, e); random.IntN(6) {
		case 0:
			e.Parent.Children = slices.Delete(e.Parent.Children, at, at+1)
		case 1:
			e.Name = other.Name
		case 2:
			e.Parent.Children = slices.Insert(e.Parent.Children, at, e)
		case 3:
			e.Parent.Children[at] = &xmltree.Node{Name: other.Name, Attrs: other.Attrs}
		case 4:
			e.Attrs = e.Attrs[:random.IntN(len(e.Attrs)+1)]
		default:
			for _, a := range other.Attrs {
				e.SetAttr(a.Name, a.Value)
			}
		}
		var text strings.Builder
		_ = tree.Write(&text) // a Builder cannot fail
		name := fmt.Sprint(i, ".xml")
		testenv.WriteFile(t, filepath.Join(folder, name), text.String())
		args = append(args, name)
		ours[name] = slices.ContainsFunc(checkBookX(t, text.String()), func(p convert.Problem) bool { return p.Rule == "bookx-valid" })
	}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "xmllint"), args...)
	cmd.Dir = folder
	out, _ := cmd.CombinedOutput() // it fails, as many of the files are invalid
	theirs := map[string]bool{}
	for _, match := range regexp.MustCompile(`(?m)^(\d+\.xml):\d+:.*validity error`).FindAllSubmatch(out, -1) {
		theirs[string(match[1])] = true
	}
	for name, invalid := range ours {
		if invalid != theirs[name] {
			t.Errorf("%s: invalid to us: %t, to xmllint: %t", name, invalid, theirs[name])
		}
	}
	if len(theirs) < 100 || len(theirs) > 700 {
		t.Errorf("%d of %d documents are invalid; the test needs many of each kind", len(theirs), len(ours))
	}
}
