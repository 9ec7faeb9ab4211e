package produce_test

import (
	"strings"
	"testing"

	"dtbkit/produce"
)

func TestReadMetadata(t *testing.T) {
	got, err := produce.ReadMetadata(strings.NewReader("\ufeff{\"version\": 1,\r\n\"Title\": \"É\", \"language\": \" pt-BR \"}"), "m.json")
	if err != nil || got != (produce.Metadata{Title: "É", Language: "pt-BR"}) {
		t.Errorf("got %+v, %v", got, err)
	}
	for content, want := range map[string]string{
		"{\n\"titel\": \"x\"}":            `m.json:2: unknown field "titel", expected title, uid, language, publisher or narrator`,
		"{\n\n\"language\": \"not one\"}": `m.json:3: language is "not one"`,
		"{\n\"title\": 1984}":             "m.json:2: title holds a JSON number, expected text in quotes",
		`{"version": 2, "series": "x"}`:   "m.json:1: the metadata have version 2, expected 1",
		"{}\n{}":                          "m.json:2: this is not valid JSON",
		"":                                "m.json:1: this is not valid JSON",
	} {
		if _, err := produce.ReadMetadata(strings.NewReader(content), "m.json"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}

func FuzzReadMetadata(f *testing.F) {
	f.Add(`{"version": 1, "title": "T", "language": "en", "other": []}`)
	f.Fuzz(func(t *testing.T, content string) {
		if _, err := produce.ReadMetadata(strings.NewReader(content), "m.json"); err != nil && !strings.HasPrefix(err.Error(), "m.json:") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
