package produce

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

const fixesVersion = 1

// Fixes are a producer's corrections, which a build obeys exactly. Recordings go by their source names.
type Fixes struct {
	Version int         `json:"version"`
	Pins    []Pin       `json:"pins"`
	Unread  []UnreadFix `json:"unread"`
	Cut     []Cut       `json:"cut"`
	// Accepted and Kept, which is speech with no text, are what the producer heard and found right. They change no clip.
	Accepted   []Acceptance   `json:"accepted,omitempty"`
	Kept       []Cut          `json:"kept,omitempty"`
	Departures []DepartureFix `json:"departures,omitempty"`
}

// Pin says where a unit's clip begins. Text guards against an edited source, and may be left empty.
type Pin struct {
	ID    string  `json:"id"`
	Text  string  `json:"text"`
	Audio string  `json:"audio"`
	Begin Seconds `json:"begin"`
	// End, unless it is 0, is where the clip ends, in the same recording.
	End  Seconds `json:"end,omitempty"`
	Line int     `json:"-"`
}

// UnreadFix says that nobody read a unit.
type UnreadFix struct {
	ID   string `json:"id"`
	Text string `json:"text"`
	Line int    `json:"-"`
}

// Cut is a stretch of a recording, such as a retake, that the book must not play.
type Cut struct {
	Clip
	Line int `json:"-"`
}

// Acceptance says that a unit is right as it plays from Begin to End or, with no Audio, that it is rightly unread.
// It lapses when the unit plays anything else.
type Acceptance struct {
	ID    string  `json:"id"`
	Text  string  `json:"text"`
	Audio string  `json:"audio,omitempty"`
	Begin Seconds `json:"begin,omitempty"`
	End   Seconds `json:"end,omitempty"`
	Line  int     `json:"-"`
}

// DepartureFix is the producer's verdict on a departure, which it names by its unit, its kind and its words.
type DepartureFix struct {
	ID      string        `json:"id"`
	Text    string        `json:"text"`
	Kind    DepartureKind `json:"kind"`
	Words   string        `json:"words"`
	Verdict Verdict       `json:"verdict"`
	Line    int           `json:"-"`
}

// Verdict is what becomes of a departure.
type Verdict string

// The verdicts: the departure is none or does not matter, or the narrator is to read the place again.
const (
	Dismissed       Verdict = "dismissed"
	KeptForNarrator Verdict = "kept"
)

// unset marks a time that the file leaves out, which must not pass for zero.
const unset Seconds = -1

// quotedNumber matches a number that was saved as text, as spreadsheets' exports do.
var quotedNumber = regexp.MustCompile(`(?i)([{,]\s*"(?:version|begin|end)"\s*:\s*)" *((?:0|[1-9]\d*)(?:\.\d+)?) *"`)

// ReadFixes reads a fixes file. name appears in errors, with a line number.
// A field that it does not know is an error, as a misspelt fix must not be ignored.
func ReadFixes(r io.Reader, name string) (*Fixes, error) {
	source, err := readJSON(r, name)
	if err != nil {
		return nil, err
	}
	source.data = quotedNumber.ReplaceAll(source.data, []byte("$1$2"))
	var shape *struct{ Version *float64 }
	if err := json.Unmarshal(source.data, &shape); err != nil {
		return nil, source.explain(err, 0)
	}
	if shape == nil {
		return nil, source.explain(errors.New("this holds a JSON null, expected an object in { }"), 0)
	}
	if err := source.refuseRepeats(); err != nil {
		return nil, err
	}
	if shape.Version != nil && *shape.Version != fixesVersion {
		return nil, fmt.Errorf("%s:1: the fixes have version %g, expected %d", name, *shape.Version, fixesVersion)
	}
	fixes := &Fixes{Version: fixesVersion}
	in := json.NewDecoder(bytes.NewReader(source.data))
	in.DisallowUnknownFields()
	_, err = in.Token()
	for err == nil && in.More() {
		key, _ := in.Token() // the syntax was checked above
		switch strings.ToLower(fmt.Sprint(key)) {
		case "version":
			err = in.Decode(&shape.Version)
		case "pins":
			err = readList(source, in, &fixes.Pins, func(line int) Pin { return Pin{Begin: unset, Line: line} })
		case "unread":
			err = readList(source, in, &fixes.Unread, func(line int) UnreadFix { return UnreadFix{Line: line} })
		case "cut":
			err = readList(source, in, &fixes.Cut, func(line int) Cut { return Cut{Clip{Begin: unset, End: unset}, line} })
		case "accepted":
			err = readList(source, in, &fixes.Accepted, func(line int) Acceptance { return Acceptance{Line: line} })
		case "kept":
			err = readList(source, in, &fixes.Kept, func(line int) Cut { return Cut{Line: line} })
		case "departures":
			err = readList(source, in, &fixes.Departures, func(line int) DepartureFix { return DepartureFix{Line: line} })
		default:
			err = source.explain(fmt.Errorf("unknown field %q, expected version, pins, unread, cut, accepted, kept or departures", key), in.InputOffset())
		}
	}
	if err != nil {
		return nil, err
	}
	return fixes, nil
}

// readList reads entries one by one, so that each knows its line.
func readList[T Pin | UnreadFix | Cut | Acceptance | DepartureFix](source jsonSource, in *json.Decoder, list *[]T, blank func(line int) T) error {
	if opening, _ := in.Token(); opening == nil {
		return nil
	} else if opening != json.Delim('[') {
		return source.explain(errors.New("expected a list in [ ]"), in.InputOffset())
	}
	line, counted := 1, int64(0)
	for in.More() {
		start := int64(len(source.data) - len(bytes.TrimLeft(source.data[in.InputOffset():], ", \t\n")))
		line, counted = line+bytes.Count(source.data[counted:start], []byte("\n")), start
		entry := blank(line)
		if err := in.Decode(&entry); err != nil {
			return source.explain(err, start)
		}
		*list = append(*list, entry)
	}
	_, err := in.Token()
	return err
}

// Write writes the fixes as JSON.
func (f *Fixes) Write(w io.Writer) error {
	whole := *f
	whole.Version, whole.Pins, whole.Unread, whole.Cut = fixesVersion, notNil(f.Pins), notNil(f.Unread), notNil(f.Cut)
	return writeJSON(w, whole)
}

func readFixesFile(path string, log *log) (*Fixes, error) {
	if path == "" {
		return &Fixes{}, nil
	}
	file, err := openInput(path, log)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return ReadFixes(file, path)
}
