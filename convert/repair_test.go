package convert_test

import (
	"strings"
	"testing"
)

const doctype = `<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook 2005-3//EN" "http://www.daisy.org/z3986/2005/dtbook-2005-3.dtd">`

// dtbookWith returns a DTBook whose head is on line 2 and whose level has its content on line 3.
func dtbookWith(head, content string) string {
	return doctype + `<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3">
<head>` + head + `</head><book><bodymatter><level1><h1 id="top">Heading</h1>
` + content + `
<note id="n1"><p>Note</p></note></level1></bodymatter></book></dtbook>`
}

func TestHarmlessFaultsInTheTextAreRepairedWithAWarning(t *testing.T) {
	for faulty, want := range map[string]string{
		`<p><noteref idref="n1">1</noteref></p>`:                                      `<noteref idref="#n1">`,
		`<p><noteref idref="old.xml#n1">1</noteref></p>`:                              `<noteref idref="#n1">`,
		`<p><annoref idref="#n1">1</annoref></p>`:                                     `<noteref idref="#n1">`,
		`<p><noteref idref="#n9">9</noteref></p>`:                                     `<span class="noteref">9</span>`,
		`<linegroup><noteref idref="#top">9</noteref></linegroup>`:                    `<line class="noteref">9</line>`,
		`<p><a href="#gone">a</a></p>`:                                                `<a>a</a>`,
		`<p><a href="notes.pdf" external="true">a</a></p>`:                            `<a>a</a>`,
		`<p><a href="file:///C:/x.doc">a</a></p>`:                                     `<a>a</a>`,
		`<p><a href="IN.xml#top">a</a></p>`:                                           `<a href="#top">`,
		`<p><a href="top">a</a></p>`:                                                  `<a href="#top">`,
		`<p><a href="www.example.org">a</a></p>`:                                      `<a href="http://www.example.org" external="true">`,
		`<p><a href="ann@example.org">a</a></p>`:                                      `<a href="mailto:ann@example.org" external="true">`,
		`<p><a href="http://example.org/a b|é%20%#x#y">a</a></p>`:                     `<a href="http://example.org/a%20b%7C%C3%A9%20%25#x%23y"`,
		`<p><a href="#top" accesskey="ab" tabindex="x">a</a></p>`:                     `<a href="#top">`,
		`<p><q cite="The Almanac, p. 4">a</q></p>`:                                    `<q>a</q>`,
		`<img src="a.png" alt="" longdesc="a.html"/>`:                                 `<img src="a.png" alt=""/>`,
		`<img src="a.png" alt="" width="120px" height="1in"/>`:                        `width="120" height="96"`,
		`<img src="a.png" alt="" width="33.3 %" height="auto"/>`:                      `alt="" width="33%"/>`,
		`<img src="a.png"/>`:                                                          `<img src="a.png" alt=""/>`,
		`<p>a<br> </br>b</p>`:                                                         `a<br/>b`,
		`<imggroup><img id="1" src="a" alt=""/><caption imgref="#1 top"/></imggroup>`: `<img id="img-1" src="a" alt=""/><caption imgref="img-1"/>`,
		`<p id="1 a"><a href="#1%20a">a</a></p>`:                                      `<p id="p-1-a"><a href="#p-1-a">`,
		`<p id="top">a</p>`:                                                           `<p id="p-top">`,
		`<p id="n1"><noteref idref="#n1">1</noteref></p>`:                             `<noteref idref="#note-n1">`,
		`<p id="">a</p>`:                                                       `<p>a</p>`,
		`<pagenum>4</pagenum>`:                                                 `<pagenum id="pagenum_1">`,
		`<pagenum id="p">iv</pagenum>`:                                         `page="front">iv`,
		`<pagenum id="p" page="front">A-1</pagenum>`:                           `page="special">A-1`,
		`<pagenum id="p" page="Normal">4</pagenum>`:                            `page="normal">4`,
		`<list type="ol" depth="3" start="4."><li/></list>`:                    `depth="1" start="4"`,
		`<list><li/></list>`:                                                   `<list type="pl">`,
		`<sidebar>a</sidebar>`:                                                 `<sidebar render="required">`,
		`<table><tr><th id="h" colspan="0"/><td headers="h n1"/></tr></table>`: `<th id="h"/><td headers="h"/>`,
		`<p xml:lang="">a</p>`:                                                 `<p>a</p>`,
		`<p lang="FR_ca" style="color: red">a</p>`:                             `<p xml:lang="fr-CA">a</p>`,
		`<p xmlns:x="urn:x" x:mark="1">a</p>`:                                  `<p xmlns:x="urn:x" x:mark="1">`,
		`<p x:mark="1">a</p>`:                                                  `<p>a</p>`,
		`<p>a&mdash;b</p>`:                                                     `a—b`,
	} {
		t.Run(faulty, func(t *testing.T) {
			r := read(t, dtbookWith("", faulty))
			wantIn(t, r.text, want)
			if !strings.HasPrefix(r.warnings, "in.xml:3: ") && !strings.HasPrefix(r.warnings, "in.xml:4: the id") {
				t.Errorf("the warnings are %q, want one for line 3", r.warnings)
			}
			if again := read(t, r.text); again != (result{text: r.text}) {
				t.Errorf("the repaired text needs repair:\n%s", again.warnings)
			}
		})
	}
}

func TestFaultsOfThePrologAreRepairedWithAWarning(t *testing.T) {
	clean := dtbookWith("", "<p>a</p>")
	want := read(t, clean)
	for warning, faulty := range map[string]string{
		"has no DTBook DOCTYPE":               strings.Replace(clean, doctype, "", 1),
		`version is "2005-1" but the DOCTYPE`: strings.Replace(clean, `version="2005-3"`, `version="2005-1"`, 1),
		`version is "1.1.0" but the DOCTYPE`:  strings.Replace(clean, `version="2005-3"`, `version="1.1.0"`, 1),
		"does not declare DTBook's namespace": strings.Replace(clean, `2005/dtbook/"`, `2005/dtbook"`, 1),
	} {
		if got := read(t, faulty); got.text != want.text || !strings.Contains(got.warnings, warning) {
			t.Errorf("got %+v, want the clean text and %q", got, warning)
		}
	}
}

func TestAFaultlessDTBookStaysAsItIs(t *testing.T) {
	// Normal form C would take the first letter apart, swap the Arabic marks and replace the ohm sign.
	source := `<?xml version="1.0" encoding="UTF-8"?>` + "\n" + strings.Replace(dtbookWith("", "<!-- c --><p>\u095b \u0628\u0651\u064e \u2126<?pi d?></p>"), "<dtbook", "\n<dtbook", 1) + "\n"
	if got := read(t, source); got != (result{text: strings.Replace(source, "<head></head>", "<head/>", 1)}) {
		t.Errorf("got %+v", got)
	}
}

func TestMetadataInOtherSpellings(t *testing.T) {
	for name, spellings := range map[string]map[string]string{
		"dc:Date": {
			"2006-03-23T10:15:00+01:00": "2006-03-23", "2006-03-23 10:15": "2006-03-23", "2006/3/5": "2006-03-05", "20060323": "2006-03-23",
			"23/03/2006": "2006-03-23", "3/23/2006": "2006-03-23", "5.3.2006": "2006-03-05", "23 March 2006": "2006-03-23", "03/2006": "2006-03",
			"Thu, Mar 23rd, 2006": "2006-03-23", "Sept. 2006": "2006-09", "2006年3月23日": "2006-03-23", "4/4/2006": "2006-04-04",
			// What is not certain is not guessed.
			"01/02/2006": "2006", "c. 1922": "1922", "2006-02-30": "2006", "23 mars 2006": "2006", "3/4/06": "3/4/06", "1914-1918": "1914-1918",
		},
		"dc:Language": {
			"en_US": "en-US", "EN-us": "en-US", "en_GB.UTF-8": "en-GB", "English": "en", "French (Canada)": "fr", "svenska": "sv", "Deutsch": "de",
			"eng": "en", "fre": "fr", "zh-hant-tw": "zh-Hant-TW", "smj": "smj", "nor": "no", "heb": "he", "x-Klingon": "x-klingon", "und": "und", "?": "?",
		},
	} {
		for written, want := range spellings {
			r, err := tryReading(dtbookWith(`<meta name="`+name+`" content="`+written+`"/>`, ""))
			if err != nil || !strings.Contains(r.text, `content="`+want+`"`) || (r.warnings != "") != (written != want) {
				t.Errorf("%s %q: want %q, with a warning if that differs; got %v\n%s%s", name, written, want, err, r.warnings, r.text[250:350])
			}
		}
	}
	for written, want := range map[string]string{"dc:title": "dc:Title", "DC.Creator": "dc:Creator", "DTB:UID": "dtb:uid", "dc:Shelf": "x-dc:Shelf", "my name": "my-name"} {
		r := read(t, dtbookWith(`<meta name="`+written+`" content="a"/>`, ""))
		wantIn(t, r.text+r.warnings, `name="`+want+`"`, "in.xml:2: the metadata name")
	}
}

func TestRepairsOfOneKindAreCounted(t *testing.T) {
	r := read(t, dtbookWith("", "<p>"+strings.Repeat(`<noteref idref="n1">1</noteref>`, 50)+"</p>"))
	if strings.Count(r.warnings, "\n") != 3 || !strings.HasSuffix(r.warnings, "(and 47 more like it)\n") {
		t.Errorf("got\n%s", r.warnings)
	}
}

func TestOtherFaultsAreRefusedWithTheirLine(t *testing.T) {
	for faulty, want := range map[string]string{
		`<list type="ul"><p>a</p></list>`:      "in.xml:3: <p> may not stand here in <list>; expected hd, li, pagenum or prodnote",
		`<level3><p>a</p></level3>`:            "(<level1> runs from line 2 to line 4)",
		`words`:                                `in.xml:3: the text "words" may not stand directly in <level1>`,
		`<p><math><cn>1</cn></math></p>`:       "in.xml:3: <m:cn> is content MathML",
		`<p><b>a</b></p>`:                      "in.xml:3: <b> is not an element",
		`<p clas="a">a</p>`:                    "in.xml:3: <p> may not have the attribute clas; it takes class, ",
		`<list type="dots"><li/></list>`:       `in.xml:3: type of <list> is "dots", expected ol, ul or pl`,
		`<p id="top"><a href="#top">a</a></p>`: `in.xml:3: <a> leads to the id "top", which both line 2 and line 3 have`,
		strings.Repeat("<li/>", 25):            "in.xml: and 5 more faults",
	} {
		if _, err := tryReading(dtbookWith("", faulty)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", faulty, err, want)
		}
	}
}

func TestContentMathMLMayAnnotateAFormula(t *testing.T) {
	r := read(t, dtbookWith("", `<p><math><semantics><mn>1</mn><annotation-xml><cn>1</cn></annotation-xml></semantics></math></p>`))
	wantIn(t, r.text, "<m:annotation-xml><m:cn>1</m:cn>")
}

func TestOlderVersionsAreUpgraded(t *testing.T) {
	source := sample(t, "dtbook110.xml")
	r := read(t, source)
	wantSameWords(t, wordsIn(t, r.text), wordsIn(t, source, "head"))
	wantIn(t, r.text, `<meta name="dc:Title" content="The Café Ledger"/>`, `<p xml:lang="fr"><span class="linenum">1</span>`, `<noteref idref="#n1">`,
		`<bridgehead>A second heading</bridgehead>`, `<sidebar render="optional">`, `<list enum="I" type="ol">`, `<level depth="1"><hd>Debts</hd>`)
	wantIn(t, r.warnings, "in.xml:3: DTBook 1.1.0 was upgraded to 2005-3", "in.xml:7: <style> was left out")
	if _, err := tryReading(strings.Replace(source, "<hr/>", "<li/>", 1)); err == nil || !strings.HasPrefix(err.Error(), "in.xml:20: <li> may not stand here") {
		t.Errorf("a structural fault of 1.1.0: got %v", err)
	}

	first := strings.NewReplacer("2005-3", "2005-1", "<book>", `<book><frontmatter><doctitle style="a: b">T</doctitle><level1><p>a</p></level1><docauthor>A</docauthor></frontmatter>`)
	wantIn(t, read(t, first.Replace(dtbookWith("", ""))).text, `<doctitle>T</doctitle><level1><p>a</p></level1><level1><docauthor>A</docauthor></level1>`)
}
