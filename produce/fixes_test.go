package produce_test

import (
	"bytes"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"dtbkit/produce"
)

const cleanFixes = `{"version": 1,
 "pins": [{"id": "s1", "text": "Zoë’s \"café\", ] // open", "audio": "a.mp3", "begin": 4.8},
          {"id": "s2", "audio": "a.mp3", "begin": 0}],
 "unread": [{"id": "s40", "text": "Contents"}],
 "cut": [{"audio": "b.mp3", "begin": 61, "end": 66.5}]}`

func TestFixesReadTheSameHoweverTheyWereSaved(t *testing.T) {
	ms := func(n int) produce.Seconds { return produce.Seconds(time.Duration(n) * time.Millisecond) }
	want := &produce.Fixes{
		Version: 1,
		Pins: []produce.Pin{
			{ID: "s1", Text: `Zoë’s "café", ] // open`, Audio: "a.mp3", Begin: ms(4800), Line: 2}, {ID: "s2", Audio: "a.mp3", Line: 3},
		},
		Unread: []produce.UnreadFix{{ID: "s40", Text: "Contents", Line: 4}},
		Cut:    []produce.Cut{{Clip: produce.Clip{Audio: "b.mp3", Begin: ms(61000), End: ms(66500)}, Line: 5}},
	}
	changed := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanFixes) }
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanFixes)
	western, _ := charmap.Windows1252.NewEncoder().String(cleanFixes)
	for name, saved := range map[string]string{
		"clean": cleanFixes, "byte-order mark": "\ufeff" + cleanFixes, "UTF-16": wide, "windows-1252": western,
		"CRLF": changed("\n", "\r\n"), "CR": changed("\n", "\r"), "indented with no-break spaces": changed("\n ", "\n\u00a0"),
		"version 1.0": changed(": 1,", ": 1.0,"), "no version": changed(`"version": 1,`, ""), "capitals": changed(`"pins"`, `"Pins"`, `"id"`, `"ID"`),
		"numbers as text": changed(": 1,", `: "1",`, "4.8", `"4.8"`, "66.5", `" 66.5"`), "exponent": changed("4.8", "48e-1"),
		"last commas": changed("}]", ",},]"), "comments": changed("1,\n", "1, // \"one\n", "0}],\n", "0}], /* a\nb */"),
		"code fence": "```json " + cleanFixes + "\n```\n",
	} {
		if got, err := produce.ReadFixes(strings.NewReader(saved), "f.json"); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestFaultyFixesAreRefusedWithTheirLine(t *testing.T) {
	for saved, want := range map[string]string{
		"":                                       "f.json:1: this is not valid JSON: the file is empty",
		"null":                                   "f.json:1: this holds a JSON null, expected an object",
		"[]":                                     "f.json:1: this holds a JSON array, expected an object",
		`{"version": 2}`:                         "f.json:1: the fixes have version 2, expected 1",
		"{\n\"pinz\": []}":                       `f.json:2: unknown field "pinz", expected version, pins, unread, cut, accepted, kept or departures`,
		"{\"pins\": [\n{\"start\": 1}]}":         `f.json:2: unknown field "start"`,
		"{\n\"pins\": {}}":                       "f.json:2: expected a list",
		"{\"pins\": [{},\n{\"id\": 12}]}":        "f.json:2: id holds a JSON number, expected text in quotes",
		"{\"cut\": [\n{\"end\": \"4,5\"}]}":      `f.json:2: the time is "4,5", expected a number of seconds`,
		"{\"cut\": [\n{\"end\": 1e400}]}":        "f.json:2: the time is 1e400",
		"{\"cut\": [{\"end\": 1,\n\"End\": 2}]}": `f.json:2: the field "End" is there twice`,
		"{\"pins\": [\n{}\n{}]}":                 "f.json:3: this is not valid JSON",
		"{}\n{}":                                 "f.json:2: this is not valid JSON",
		"{\"pins\": [\n{\"text\": \"\xc4\xee\xe1\xf0\"}]}": "f.json:2: byte 0xC4 is not UTF-8",
	} {
		if _, err := produce.ReadFixes(strings.NewReader(saved), "f.json"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", saved, err, want)
		}
	}
}

func TestATimeThatFixesLeaveOutIsNotZero(t *testing.T) {
	fixes, err := produce.ReadFixes(strings.NewReader(`{"pins": [{"id": "s1", "audio": "a.mp3"}]}`), "f.json")
	if err != nil || fixes.Pins[0].Begin >= 0 {
		t.Errorf("got %+v, %v; want a begin that no build accepts", fixes, err)
	}
}

func FuzzReadFixes(f *testing.F) {
	f.Add([]byte(cleanFixes))
	f.Add([]byte("```\n{\"cut\": [{\"begin\": \"1\",},], /* c */ \"pins\": null}"))
	placed := regexp.MustCompile(`^f\.json:\d+: `)
	f.Fuzz(func(t *testing.T, data []byte) {
		rewrite := func(data []byte) ([]byte, error) {
			fixes, err := produce.ReadFixes(bytes.NewReader(data), "f.json")
			if err != nil {
				return nil, err
			}
			var out bytes.Buffer
			err = fixes.Write(&out)
			return out.Bytes(), err
		}
		once, err := rewrite(data)
		if err != nil {
			if !placed.MatchString(err.Error()) {
				t.Fatalf("the error has no place: %v", err)
			}
			return
		}
		if twice, err := rewrite(once); err != nil || !bytes.Equal(once, twice) {
			t.Fatalf("%s came back as %s, %v", once, twice, err)
		}
	})
}
