package convert_test

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dtbkit/convert"
	"dtbkit/dtbook"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/testenv"
	"dtbkit/internal/xmltree"
)

// difference is how many words only pandoc has, and how many only we have.
type difference struct{ theirs, ours int }

// differences explains every file in which pandoc sees other words than we do.
var differences = map[string]difference{
	// Word's generated table of contents is left out.
	"authoring-guidelines.docx": {130, 0}, "manual-2023.docx": {121, 0},
	// That too, and pandoc writes TeX for an equation. It leaves out the title, a text box, SmartArt and what describes shapes.
	"daisy-styles-fr.docx": {30, 43},
	// pandoc makes metadata of the paragraph in the style Title, and drops text boxes.
	"mental-health.docx": {0, 10}, "skipped-level.docx": {0, 1}, "text-box.docx": {0, 2},
	// pandoc puts a space for a deleted paragraph mark; Word does not.
	"paragraph-insertion-deletion.docx": {2, 1},
	// pandoc drops title pages. In the last, it also moves the headings between the notes, which are at the end, to before them.
	"herland.epub": {0, 5}, "nordic-lonnrot.epub": {0, 116}, "wasteland-obfuscated.epub": {47, 83},
	// Of the navigation document, pandoc keeps the hidden lists and a script, and we the contents. It drops page numbers that are only attributes.
	"childrens-literature.epub": {178, 124},
}

// readWords returns the words in e, apart from those of its notes, which pandoc moves to the end. Numbers
// that a program generates are left out, as pandoc does not write them as text.
func readWords(e *xmltree.Node) (words, notes []string) {
	var text, noted strings.Builder
	var visit func(n *xmltree.Node, out *strings.Builder)
	visit = func(n *xmltree.Node, out *strings.Builder) {
		switch {
		case n.Kind == xmltree.Text:
			out.WriteString(n.Data)
		case dtbook.HasClass(n, "footnote-ref") || dtbook.HasClass(n, "label") || wordNote.MatchString(n.Attr("idref")):
			return
		case n.Name == "note" && wordNote.MatchString("#"+n.Attr("id")) || n.Attr("role") == "doc-endnotes":
			out = &noted
		}
		for _, child := range n.Children {
			visit(child, out)
		}
		if n.Kind == xmltree.Element && !slices.Contains(phrases, n.Name) {
			out.WriteByte(' ')
		}
	}
	visit(e, &text)
	return word.FindAllString(text.String(), -1), word.FindAllString(noted.String(), -1)
}

var phrases = strings.Fields("a em strong span sub sup u cite code abbr q linenum noteref")

var wordNote = regexp.MustCompile(`^#(foot|end)note-\d+$`)

func TestTheWordsAreThoseThatPandocSees(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus", "others"), "[de][op][cu][xb]", "*"))
	if len(paths) < 28 {
		t.Fatalf("found only %d files", len(paths))
	}
	folder := t.TempDir()
	var texts []string
	for _, path := range paths {
		name := filepath.Base(path)
		source, err := convert.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = source.Close() })
		texts = append(texts, testenv.WriteFile(t, filepath.Join(folder, name+".xml"), resultOf(source).text))
		if name == "strict-format.docx" || name == "dtbook-inside.epub" {
			continue // pandoc cannot read them
		}
		page, err := fromhtml.ParseText(string(testenv.Run(t, "pandoc", "--track-changes=accept", "--to=html", "--wrap=none", path)), name)
		if err != nil {
			t.Fatal(err)
		}
		list := func(file string, root *xmltree.Node) string {
			words, notes := readWords(root)
			return testenv.WriteFile(t, filepath.Join(folder, file), strings.Join(slices.Concat(words, notes, []string{""}), "\n"))
		}
		// diff ends with 1 when the files differ.
		report := "\n" + string(testenv.Run(t, "sh", "-c", `diff "$0" "$1"; test $? -lt 2`, list("theirs", page.Root), list("ours", source.Document.Book())))
		if got := (difference{strings.Count(report, "\n<"), strings.Count(report, "\n>")}); got != differences[name] {
			t.Errorf("%s: the difference is %+v, want %+v:%.2500s", name, got, differences[name], strings.NewReplacer("\n< ", " -", "\n> ", " +").Replace(report))
		}
	}
	testenv.ValidXML(t, texts...)
}
