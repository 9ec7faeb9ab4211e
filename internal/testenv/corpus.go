package testenv

import (
	"bytes"
	"encoding/binary"
	"encoding/xml"
	"path/filepath"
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

// ValidBook fails t unless xmllint finds every XML file of a built book valid.
func ValidBook(t testing.TB, folder string) {
	t.Helper()
	var files []string
	for _, extension := range []string{"xml", "opf", "ncx", "smil", "res"} {
		found, _ := filepath.Glob(filepath.Join(folder, "*."+extension))
		files = append(files, found...)
	}
	ValidXML(t, files...)
}

// Samples reads raw 16-bit little-endian sound.
func Samples(raw []byte) []int16 {
	samples := make([]int16, len(raw)/2)
	for i := range samples {
		samples[i] = int16(binary.LittleEndian.Uint16(raw[2*i:]))
	}
	return samples
}
