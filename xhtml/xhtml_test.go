package xhtml_test

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
	"dtbkit/xhtml"
)

func awkward(t *testing.T) *dtbook.Document {
	t.Helper()
	doc, err := dtbook.Read(bytes.NewReader(testenv.ReadFile(t, testenv.Project("testdata", "awkward.xml"))), "awkward.xml", nil)
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func written(t *testing.T, doc *dtbook.Document, dialect xhtml.Dialect) string {
	t.Helper()
	var out strings.Builder
	if err := xhtml.NewDocument(dialect, "Title", "en", xhtml.FromDTBook(doc, dialect).Body).Write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestEveryUnitKeepsItsIDAndText(t *testing.T) {
	for _, dialect := range []xhtml.Dialect{xhtml.EPUB, xhtml.Transitional} {
		for _, sync := range []dtbook.Granularity{dtbook.Paragraph, dtbook.Sentence, dtbook.Word} {
			doc := awkward(t)
			units := doc.Split(sync)
			text := xhtml.FromDTBook(doc, dialect)
			elements := slices.Collect(text.Body.Walk())
			for _, unit := range units {
				e := text.Of[unit.Element]
				if !slices.Contains(elements, e) || e.Attr("id") != unit.ID || e.Text() != unit.Element.Text() && e.Attr("alt") != unit.Text {
					t.Errorf("dialect %d, %s: %s %q became %s %q", dialect, sync, unit.ID, unit.Text, e.Attr("id"), e.Text())
				}
			}
		}
	}
}

func TestShapes(t *testing.T) {
	for dialect, parts := range map[xhtml.Dialect][]string{
		xhtml.EPUB: {
			`<section class="preface" epub:type="preface" role="doc-preface" aria-label="Preface">`, `<div class="p">Take the rope`, `<ol type="a" start="3">`,
			`<dl><dt/>`, `</tbody><tfoot>`, `<td style="text-align: right" headers="kind">`, `aria-details="d1"`, `<h2 lang="fr" xml:lang="fr">`,
			`<math xmlns="http://www.w3.org/1998/Math/MathML" alttext="x squared" altimg="bell.svg"><msup>`, `<span class="a">elsewhere</span>`,
		},
		xhtml.Transitional: {
			`<h1 class="title">`, `<span id="pi" class="page-front">iv</span>`, `<div id="n1" class="notebody">`, `<div class="optional-prodnote">`,
			`<img class="math" src="bell.svg" alt="x squared"/>`, `<table summary="Loads">`,
		},
	} {
		got := written(t, awkward(t), dialect)
		for _, part := range parts {
			if !strings.Contains(got, part) {
				t.Errorf("dialect %d lacks %s", dialect, part)
			}
		}
	}
}

// The tests of package epub put the other dialect to EPUBCheck.
func TestTransitionalIsValid(t *testing.T) {
	doc := awkward(t)
	doc.Split(dtbook.Word)
	file := testenv.WriteFile(t, filepath.Join(t.TempDir(), "book.html"), written(t, doc, xhtml.Transitional))
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "xmllint"), "--nonet", "--valid", "--noout", file)
	cmd.Env = append(cmd.Environ(), "XML_CATALOG_FILES="+testenv.Shared(t, "formats", "dtd", "daisy202", "catalog.xml"))
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("xmllint: %v\n%.2000s", err, out)
	}
}
