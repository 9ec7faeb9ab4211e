package grammar

import (
	"bytes"
	"path/filepath"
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
