package check

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"dtbkit/internal/finding"
	"dtbkit/internal/grammar"
	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
)

// TestMangledBooks removes, renames, moves and garbles elements at random. Rules may assume
// nothing of a file that is well-formed, and one that the grammar rejects must give an error.
func TestMangledBooks(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for round := range 600 {
		f := load(t, []string{"book", "book", "book2002", "textonly"}[round%4])
		names := slices.DeleteFunc([]string{opfName, textName, ncxName, resName, "1.smil", "2.smil", distName}, func(name string) bool { return f.files[name] == nil })
		name := names[random.IntN(len(names))]
		mangleFile(t, f, name, random)
		report, err := Book(t.Context(), f.files, opfName, Options{Listen: round%10 == 0, Ignore: finding.Names(textRules)})
		if err != nil {
			t.Fatal(err)
		}
		expectPlaces(t, report)
		doc, err := xmltree.Parse(bytes.NewReader(f.files[name].Data), name, nil)
		if err != nil || report.Fails(Error) {
			continue
		}
		if g, _ := grammar.Identify(doc); g != nil && len(g.Validate(doc)) > 0 {
			t.Errorf("no error, although %s: %s", name, g.Validate(doc)[0].Message)
		}
	}
}

// markupOfOthers returns one of the XML files of the DAISY 2.02 books and the EPUB, and the edit that loads its book.
func markupOfOthers(which int) (name string, start edit) {
	names := []string{nccName, htmlName, "1.smil", masterName, "disc2/" + nccName, ocf.ContainerFile, epubNav, epubPackage, epubText, epubOverlay, "EPUB/toc.ncx"}
	switch which %= len(names); {
	case which < 4:
		return names[which], as202()
	case which == 4:
		return names[which], as202(bothVolumes())
	}
	return names[which], from("epub")
}

func TestMangledBooksOfOtherFormats(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for round := range 660 {
		name, start := markupOfOthers(round)
		expectPlaces(t, checked(t, Options{Listen: round < 11, Ignore: finding.Names(textRules)}, start, func(f *fixture) {
			mangleFile(t, f, name, random)
		}))
	}
}

func mangleFile(t *testing.T, f *fixture, name string, random *rand.Rand) {
	t.Helper()
	doc, err := xmltree.Parse(bytes.NewReader(f.files[name].Data), name, nil)
	if err != nil {
		t.Fatal(err)
	}
	for range 1 + random.IntN(3) {
		mangle(slices.Collect(doc.Root.Walk()), random)
	}
	var text bytes.Buffer
	if err := doc.Write(&text); err != nil {
		t.Fatal(err)
	}
	f.set(name, text.Bytes())
}

func mangle(all []*node, random *rand.Rand) {
	n, other := all[random.IntN(len(all))], all[random.IntN(len(all))]
	switch kind := random.IntN(6); {
	case kind == 0:
		n.Name = other.Name
	case kind == 1:
		n.SetChildren(nil)
	case kind == 2:
		n.Append(&node{Name: other.Name, Attrs: slices.Clone(other.Attrs)})
	case len(n.Attrs) == 0:
	case kind == 3:
		n.RemoveAttr(n.Attrs[random.IntN(len(n.Attrs))].Name)
	case kind == 4 && len(other.Attrs) > 0:
		n.Attrs[random.IntN(len(n.Attrs))].Value = other.Attrs[random.IntN(len(other.Attrs))].Value
	default:
		n.Attrs[random.IntN(len(n.Attrs))].Value = []string{"", "#", ".", "..", "%", "-1", "99999999999999999999"}[random.IntN(7)]
	}
}
