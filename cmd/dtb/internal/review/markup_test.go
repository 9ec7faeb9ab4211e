package review

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
	"dtbkit/internal/xmltree"
)

func (m *markup) walk(visit func(*markup)) {
	visit(m)
	for _, child := range m.Children {
		child.walk(visit)
	}
}

// words returns the text that a section shows, without the headings that it repeats.
func (m *markup) words() string {
	if m.Attrs["class"] == "continued" {
		return ""
	}
	var text strings.Builder
	text.WriteString(m.Text)
	for _, child := range m.Children {
		text.WriteString(child.words())
	}
	return text.String()
}

func textOf(content string) (*bookText, error) {
	source := `<dtbook xmlns="` + dtbook.Namespace + `" xmlns:m="` + dtbook.MathNamespace + `"><book>` + content + `</book></dtbook>`
	tree, err := xmltree.Parse(strings.NewReader(source), "book.xml", nil)
	if err != nil {
		return nil, err
	}
	return divideText(&book.Book{Texts: []*book.Text{{Path: "book.xml", Root: tree.Root}}}), nil
}

func unspaced(text string) string { return strings.Join(strings.Fields(text), "") }

func TestSectionsShowAllOfTheTextOnce(t *testing.T) {
	rows := strings.Repeat("<tr><td>one cell</td><td>another</td></tr>", 3000)
	long := testenv.Must(textOf("<bodymatter><level1><h1>Title</h1><table>" + rows + "</table><p>End <em>here</em></p></level1></bodymatter>"))
	if len(long.sections) < 3 || long.render(1).Children[0].Children[0].Children[0].Children[0].Attrs["class"] != "continued" {
		t.Errorf("a long table makes %d sections, or the second does not repeat the heading", len(long.sections))
	}
	texts := []*bookText{long}
	for _, name := range []string{"great-painters", "mental-health"} {
		s := serve(t, Options{Book: testenv.Shared(t, "corpus", "produced", name)})
		texts = append(texts, s.current().text)
		line := s.current().overview.Timeline
		shown := map[string]int{}
		for i := range s.current().overview.Sections {
			section := fetch[markup](s, fmt.Sprint("~/text/", i))
			section.walk(func(m *markup) { shown[m.Attrs["data-entry"]] = i })
		}
		for entry, anchor := range line.Anchor {
			if section, ok := shown[fmt.Sprint(anchor)]; !ok || section != line.Section[entry] {
				t.Fatalf("%s: entry %d is not shown in its section %d", name, entry, line.Section[entry])
			}
		}
	}
	for _, name := range testenv.Must(filepath.Glob(filepath.Join(testenv.Shared(t, "corpus", "dtbooks"), "[nws]*.xml"))) {
		tree := testenv.Must(xmltree.Parse(strings.NewReader(string(testenv.ReadFile(t, name))), name, nil))
		texts = append(texts, divideText(&book.Book{Texts: []*book.Text{{Path: filepath.Base(name), Root: tree.Root}}}))
	}
	for _, text := range texts {
		var got strings.Builder
		for i := range text.sections {
			got.WriteString(text.render(i).words())
		}
		if source := text.book.Texts[0]; unspaced(got.String()) != unspaced(source.Root.Child("book").Text()) {
			t.Errorf("%s: its %d sections do not add up to its text", source.Path, len(text.sections))
		}
	}
}

func TestDirectionFollowsTheLetters(t *testing.T) {
	section := testenv.Must(textOf(`<p>PDF هذه جملة طويلة باللغة العربية</p><p>Latin</p><p>12</p><p dir="ltr">שלום</p>`)).render(0)
	var got []string
	section.walk(func(m *markup) {
		if m == section || m.Tag == "p" {
			got = append(got, m.Attrs["dir"])
		}
	})
	if want := []string{"rtl", "", "ltr", "", "ltr"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

const hostileText = `<p onclick="window.ran=1" style="color:red" id="state">&lt;img src=x onerror="window.ran=1"&gt;
	<a href=" JavaScript:window.ran=1">a link</a><a href="data:text/html,x">another</a><script>window.ran=1</script>
	<iframe xmlns="http://www.w3.org/1999/xhtml" srcdoc="x"/><svg xmlns="http://www.w3.org/2000/svg" onload="window.ran=1"/>
	<img src="../private.png" alt="outside" onerror="window.ran=1"/><img src="http://other.example/a.png" alt="remote"/>
	<m:math href="javascript:window.ran=1"><m:maction actiontype="statusline"><m:mfenced><m:mi>x</m:mi></m:mfenced></m:maction></m:math></p>`

func FuzzMarkupIsInert(f *testing.F) {
	f.Add(hostileText)
	f.Add(`<level1><h1>A</h1><list type="ol"><hd>B</hd><li><a href="https://other.example/">C</a><noteref idref="n">1</noteref></li></list></level1>`)
	tags := slices.Concat(sameTags, mathTags, strings.Fields("a caption div h2 h3 h4 h5 h6 ol span ul"), []string{""})
	attrs := slices.Concat(mathAttrs, strings.Fields("alt aria-label class colspan data-file data-goto data-type dir href lang rel start target type"))
	harmless := regexp.MustCompile(`^(|#|(https?|mailto):(?s:.*))$`)
	f.Fuzz(func(t *testing.T, content string) {
		text, err := textOf(content)
		for i := 0; err == nil && i < len(text.sections); i++ {
			text.render(i).walk(func(m *markup) {
				if !slices.Contains(tags, m.Tag) || !harmless.MatchString(m.Attrs["href"]) || strings.HasPrefix(m.Attrs["data-file"], "../") {
					t.Errorf("made %+v", m)
				}
				for name := range m.Attrs {
					if !slices.Contains(attrs, name) {
						t.Errorf("made the attribute %q", name)
					}
				}
			})
		}
	})
}
