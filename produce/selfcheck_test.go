package produce

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dtbkit/check"
	"dtbkit/daisy3"
	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
)

func TestSelfCheckStopsAFaultyBook(t *testing.T) {
	parent, source := t.TempDir(), t.TempDir()
	if err := os.CopyFS(source, os.DirFS(testenv.Project("testdata", "sample"))); err != nil {
		t.Fatal(err)
	}
	_, err := Build(t.Context(), Options{
		Source: filepath.Join(source, "book.xml"), Output: filepath.Join(parent, "out"),
		Progress: func(stage Stage, _ float64) {
			if stage == Writing {
				testenv.WriteFile(t, filepath.Join(source, "bell.svg"), "no picture")
			}
		},
	})
	if err == nil || !strings.Contains(err.Error(), "bell.svg: error image-format") || !strings.Contains(err.Error(), "a fault in dtb") {
		t.Errorf("got %v", err)
	}
	if left, _ := os.ReadDir(parent); len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
}

func TestSelfCheckLeadsToTheSource(t *testing.T) {
	doc, err := dtbook.Read(strings.NewReader(`<dtbook><head><meta name="dtb:uid" content="1"/><meta name="dc:Title" content="Sums"/></head>
<book><bodymatter><level1><h1>Sums</h1>
<p
>One. Two.</p><p>Three. Then
<a href="#nowhere">four</a>.</p>
</level1></bodymatter></book></dtbook>`), "source.xml", nil)
	if err != nil {
		t.Fatal(err)
	}
	// The book's text gains a prolog and sentences, so its lines and paths are not the source's.
	doc.Split(dtbook.Sentence)
	var text strings.Builder
	if err := doc.Write(&text); err != nil {
		t.Fatal(err)
	}
	report, err := check.Path(t.Context(), testenv.WriteFile(t, filepath.Join(t.TempDir(), daisy3.TextFile), text.String()), check.Options{})
	if err != nil || len(report.Findings) != 1 || report.Findings[0].Line == 5 {
		t.Fatalf("got %+v, %v", report, err)
	}
	message := explainErrors(report, doc).Error()
	if !strings.Contains(message, "\nsource.xml:5: error dtb-link: ") || !strings.HasSuffix(message, "Mend the source and build again.") {
		t.Errorf("got %s", message)
	}
}
