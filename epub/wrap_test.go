package epub

import (
	"math/rand/v2"
	"strings"
	"testing"

	"dtbkit/internal/xmltree"
)

func parsed(t *testing.T, markup string) *document {
	t.Helper()
	tree, err := xmltree.Parse(strings.NewReader(markup), "a.xhtml", nil)
	if err != nil {
		t.Fatal(err)
	}
	return &document{tree: tree}
}

// looks lists each character with the elements around it, but for the spans that wrap adds.
func looks(n *node, around string) (all string) {
	if n.Attr("class") != spanClass {
		around += " " + n.Name + n.Attr("class")
	}
	for _, r := range n.Data {
		all += string(r) + around + "\n"
	}
	for _, child := range n.Children {
		all += looks(child, around)
	}
	return all
}

// Wherever the edges of units fall, each gets an element with just its characters, and every character looks as it did.
func TestWrapAtAnyEdges(t *testing.T) {
	const markup = `<p>ab <i id="x">cd <b class="k">e f</b> g</i><u> h<br/>é</u> <a href="#x"><em>jk</em></a>l</p>`
	for seed := range uint64(300) {
		d, random := parsed(t, markup), rand.New(rand.NewPCG(seed, 0))
		before := looks(d.tree.Root, "")
		l := &locator{keeper: &keeper{writer: &writer{places: map[*node]place{}}}, script: newScript([]*document{d}), targets: map[*node]bool{}}
		from := 0
		for at, r := range l.chars + "." {
			if at > 0 && r != '\u0301' && (at == len(l.chars) || random.IntN(3) == 0) {
				l.spans, from = append(l.spans, span{extent{from, at}, &node{}}), at
			}
		}
		l.wrapSpans()
		for _, s := range l.spans {
			if got, want := visible(l.places[s.unit].element.Text()), l.chars[s.from:s.to]; got != want {
				t.Errorf("seed %d: the element for %q has %q", seed, want, got)
			}
		}
		var written strings.Builder
		if err := d.tree.Write(&written); err != nil || looks(d.tree.Root, "") != before || strings.Count(written.String(), `id="x"`) != 1 {
			t.Errorf("seed %d gives %s, %v", seed, &written, err)
		}
	}
}

func TestFindPassesOverWhatOnlyOneSideHas(t *testing.T) {
	s := newScript([]*document{parsed(t, `<p>[Pg 4] It <a>↩</a> was the best of all the tides. The next one was lower than that.</p>`)})
	for wanted, want := range map[string]string{
		"was the best of all the tides.":        "was the best of all the tides.",
		"a) The next one was lower than that.":  "The next one was lower than that.",
		"The next one was far lower than that.": "The next one was lower than that.",
		"Nothing of the kind is printed here.":  "",
	} {
		got := ""
		if found, ok := s.find(visible(wanted), extent{0, len(s.chars)}); ok {
			got = s.chars[found.from:found.to]
		}
		if got != visible(want) {
			t.Errorf("%q is found as %q", wanted, got)
		}
	}
}
