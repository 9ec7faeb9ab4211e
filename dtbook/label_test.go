package dtbook_test

import (
	"slices"
	"strings"
	"testing"

	"dtbkit/dtbook"
)

func TestWhatIsReadAndInWhichOrder(t *testing.T) {
	for body, want := range map[string][]string{
		`<p showin="bxx">Braille only.</p><p>A <span showin="xxx">hidden. Word<pagenum id="p">1</pagenum></span>bell. <em showin="xxp">Print.</em></p>`: {"A bell.", "Print."},
		`<table><thead><tr><td>a</td></tr></thead><tfoot><tr><td>c</td></tr></tfoot><tbody><tr><td>b</td></tr></tbody></table>`:                         {"a", "b", "c"},
		`<p>See vol. II and chap. iv of it. I said no. I meant it. It is Bk. V of six.</p>`:                                                             {"See vol. II and chap. iv of it.", "I said no.", "I meant it.", "It is Bk. V of six."},
	} {
		text, err := dtbook.Read(strings.NewReader("<dtbook><book><bodymatter><level1>"+body+"</level1></bodymatter></book></dtbook>"), "in.xml", nil)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, unit := range text.Split(dtbook.Sentence) {
			got = append(got, unit.Text)
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
