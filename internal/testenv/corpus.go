package testenv

import (
	"bytes"
	"encoding/xml"
	"testing"
)

// Paragraphs returns the text of each heading and paragraph in a flat DTBook of the narrated corpus.
func Paragraphs(t testing.TB, path string) (texts []string) {
	t.Helper()
	var book struct {
		Levels []struct {
			Texts []string `xml:",any"`
		} `xml:"book>bodymatter>level1"`
	}
	if err := xml.NewDecoder(bytes.NewReader(ReadFile(t, path))).Decode(&book); err != nil {
		t.Fatal(err)
	}
	for _, level := range book.Levels {
		texts = append(texts, level.Texts...)
	}
	return texts
}
