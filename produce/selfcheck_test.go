package produce

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dtbkit/check"
	"dtbkit/internal/testenv"
)

func TestSelfCheckStopsABookAndLeadsToTheSource(t *testing.T) {
	// Splitting adds elements and a DOCTYPE, so the formula's line in the book is not the source's.
	source := testenv.WriteFile(t, filepath.Join(t.TempDir(), "source.xml"), `<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" xml:lang="en">
<head/><book><bodymatter><level1><h1>Sums</h1>
<p>One. Two.</p>
<p>Three. Then
<math xmlns="http://www.w3.org/1998/Math/MathML" alttext="four">
<apply><plus/><cn>2</cn><cn>2</cn></apply></math></p>
</level1></bodymatter></book></dtbook>`)
	parent := t.TempDir()
	_, err := Build(t.Context(), Options{Source: source, Output: filepath.Join(parent, "out")})
	if err == nil || !strings.Contains(err.Error(), source+":6: error math-content: ") || !strings.Contains(err.Error(), "Mend the source") {
		t.Errorf("got %v", err)
	}
	if left, _ := os.ReadDir(parent); len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
}

func TestSelfCheckOwnsUpToOurFaults(t *testing.T) {
	err := new(build).explainErrors(&check.Report{Findings: []check.Finding{
		{Rule: "audio-cbr", Severity: check.Warning, File: "001.mp3"},
		{Rule: "time-total", Severity: check.Error, File: packageFile, Line: 9, Message: "off"},
	}})
	if text := err.Error(); !strings.Contains(text, "the book's package.opf:9: error time-total: off") || !strings.Contains(text, "a fault in dtb") || strings.Contains(text, "audio-cbr") {
		t.Errorf("got %v", err)
	}
}
