package grammar

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
	"dtbkit/internal/xmltree"
)

func corpusFiles(t *testing.T) (files []string) {
	t.Helper()
	for _, pattern := range []string{"dtbooks/*.xml", "produced/*/*.xml", "produced/*/*.opf", "produced/*/*.ncx", "produced/*/*.res", "produced/*/*1.smil", "narrated/hauy-en/*.xml"} {
		found, err := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus"), pattern))
		if err != nil || len(found) == 0 {
			t.Fatalf("%s: no files, %v", pattern, err)
		}
		files = append(files, found...)
	}
	return files
}

func TestCorpusVerdictsAreXMLLints(t *testing.T) {
	for _, file := range corpusFiles(t) {
		doc, err := xmltree.Parse(bytes.NewReader(testenv.ReadFile(t, file)), file, nil)
		if err != nil {
			t.Fatal(err)
		}
		g, named := Identify(doc)
		problems := g.Validate(doc)
		if valid, messages := testenv.XMLLint(t, file); valid != (named && len(problems) == 0) {
			t.Errorf("%s: xmllint says %.500q, we say %v", file, messages, problems[:min(3, len(problems))])
		}
	}
}

// mutate makes one random change to a document.
func mutate(doc *xmltree.Document, random *rand.Rand) {
	all := slices.Collect(doc.Root.Walk())
	pick := func() *xmltree.Node { return all[1+random.IntN(len(all)-1)] }
	n, other := pick(), pick()
	siblings := slices.Clone(n.Parent.Children)
	at := slices.Index(siblings, n)
	switch random.IntN(8) {
	case 0:
		n.Name = other.Name
	case 1:
		n.Parent.SetChildren(slices.Delete(siblings, at, at+1))
	case 2:
		n.Parent.SetChildren(slices.Insert(siblings, at, &xmltree.Node{Name: other.Name, Attrs: other.Attrs}))
	case 3:
		n.Parent.SetChildren(slices.Replace(siblings, at, at+1, n.Children...))
	case 4:
		n.Parent.SetChildren(append(slices.Delete(siblings, at, at+1), n))
	case 5:
		n.Append(xmltree.NewText([]string{" ", "text"}[random.IntN(2)]))
	case 6:
		if len(other.Attrs) > 0 {
			a := other.Attrs[random.IntN(len(other.Attrs))]
			n.SetAttr(a.Name, a.Value)
		}
	default:
		if len(n.Attrs) > 0 {
			n.SetAttr(n.Attrs[random.IntN(len(n.Attrs))].Name, []string{"", "1", "a b", " x ", "é"}[random.IntN(5)])
		}
	}
}

func TestMutantVerdictsAreXMLLints(t *testing.T) {
	const mutantsPerFile, largest = 30, 150_000
	random, folder := rand.New(rand.NewPCG(3, 4)), t.TempDir()
	var mutants []string
	ours := map[string][]Problem{}
	for _, file := range corpusFiles(t) {
		source := string(testenv.ReadFile(t, file))
		if len(source) > largest || !strings.Contains(source, "<!DOCTYPE") {
			continue
		}
		for i := range mutantsPerFile {
			doc := parse(t, source)
			mutate(doc, random)
			var text strings.Builder
			if err := doc.Write(&text); err != nil {
				t.Fatal(err)
			}
			name := testenv.WriteFile(t, filepath.Join(folder, fmt.Sprint(len(mutants), "-", i, "-", filepath.Base(file))), text.String())
			g, _ := Identify(doc)
			mutants, ours[name] = append(mutants, name), g.Validate(parse(t, text.String()))
		}
	}
	_, messages := testenv.XMLLint(t, mutants...)
	invalid := 0
	for _, name := range mutants {
		theirs := regexp.MustCompile(regexp.QuoteMeta(name) + `:\d+: .*validity error.*`).FindString(messages)
		if (theirs == "") != (len(ours[name]) == 0) {
			t.Errorf("%s: xmllint says %.300q, we say %v", filepath.Base(name), theirs, ours[name])
		}
		if theirs != "" {
			invalid++
		}
	}
	if t.Logf("%d mutants, %d invalid", len(mutants), invalid); invalid < len(mutants)/5 || invalid > len(mutants)*9/10 {
		t.Error("the mutants do not try both verdicts")
	}
}
