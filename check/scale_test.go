package check

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"dtbkit/internal/testenv"
	"dtbkit/smil"
)

// generated returns a sound book with a SMIL file for each heading, and a clip of 10 ms for each sentence.
func generated(t testing.TB, sentences, headings int) *fixture {
	f := load(t, "textonly")
	const step = 10 * time.Millisecond
	each := sentences / headings
	opening, _, _ := strings.Cut(string(f.files["1.smil"].Data), "<body>")
	var text, points, items, spine strings.Builder
	for h := 1; h <= headings; h++ {
		var pars strings.Builder
		for s := range each {
			form := `<p><sent id="s%[1]d-%[2]d" smilref="%[1]d.smil#p%[2]d">The sea comes in, and the sea goes out again.</sent></p>` + "\n"
			if s == 0 {
				form = `<level1><h1 id="s%[1]d-%[2]d" smilref="%[1]d.smil#p%[2]d">Tide %[1]d</h1>` + "\n"
			}
			fmt.Fprintf(&text, form, h, s)
			fmt.Fprintf(&pars, `<par id="p%d"><text src="book.xml#s%d-%[1]d"/><audio src="a.wav" clipBegin="%[3]s" clipEnd="%s"/></par>`+"\n",
				s, h, smil.FormatClock(time.Duration(s)*step), smil.FormatClock(time.Duration(s+1)*step))
		}
		text.WriteString("</level1>")
		head := strings.Replace(opening, `content="0"`, `content="`+smil.FormatClock(time.Duration((h-1)*each)*step)+`"`, 1)
		f.set(fmt.Sprint(h, ".smil"), []byte(head+`<body><seq id="main">`+pars.String()+"</seq></body></smil>"))
		fmt.Fprintf(&points, `<navPoint id="c%d" playOrder="%[1]d"><navLabel><text>Tide %[1]d</text></navLabel><content src="%[1]d.smil#p0"/></navPoint>`+"\n", h)
		fmt.Fprintf(&items, `<item id="f%d" href="%[1]d.smil" media-type="application/smil"/>`+"\n", h)
		fmt.Fprintf(&spine, `<itemref idref="f%d"/>`, h)
	}
	fill := func(name, pattern, content string) {
		f.set(name, regexp.MustCompile(pattern).ReplaceAllLiteral(f.files[name].Data, []byte(content)))
	}
	fill(textName, `(?s)<level1>.*</level1>`, text.String())
	fill(ncxName, `<navPoint.*`, points.String())
	fill(opfName, `<item id="one".*`, items.String())
	together(listing("a", "a.wav", "audio/x-wav"), inOPF(`<itemref idref="one"/>`, spine.String(), "textNCX", "audioFullText",
		`content="0"`, `content="`+smil.FormatClock(time.Duration(each*headings)*step)+`"`))(f)
	return f
}

func BenchmarkSize(b *testing.B) {
	for _, sentences := range []int{1_000, 10_000, 100_000} {
		b.Run(fmt.Sprintf("%d sentences, %d headings", sentences, sentences/20), func(b *testing.B) {
			folder := generated(b, sentences, sentences/20).save()
			for b.Loop() {
				expectRules(b, checkPath(b, folder, Options{}))
			}
		})
	}
}

func BenchmarkMentalHealth(b *testing.B) {
	folder := testenv.Shared(b, "corpus", "produced", "mental-health")
	for b.Loop() {
		checkPath(b, folder, Options{})
	}
}
