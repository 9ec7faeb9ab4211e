package produce

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"strings"

	"dtbkit/internal/textfile"
)

// maxJSONBytes lies far above the report of a long book that is timed word by word.
const maxJSONBytes = 1 << 30

// jsonSource is a JSON file as UTF-8, however it was saved.
type jsonSource struct {
	name string
	data []byte
}

func readJSON(r io.Reader, name string) (jsonSource, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxJSONBytes+1))
	if err != nil {
		return jsonSource{}, fmt.Errorf("%s: %w", name, err)
	}
	if len(data) > maxJSONBytes {
		return jsonSource{}, fmt.Errorf("%s: the file exceeds the size limit of %d MiB for JSON", name, maxJSONBytes>>20)
	}
	text, err := textfile.Decode(data, "")
	if bad, ok := errors.AsType[*textfile.Error](err); ok {
		return jsonSource{}, fmt.Errorf("%s:%d: %s", name, bad.Line, bad.Cause)
	}
	source := jsonSource{name, []byte(text.Content)}
	if !json.Valid(source.data) {
		source.data = withoutHabits(source.data)
	}
	if len(bytes.TrimSpace(source.data)) == 0 {
		return jsonSource{}, fmt.Errorf("%s:1: this is not valid JSON: the file is empty", name)
	}
	return source, err
}

const jsonString = `"(?:[^"\\\n]|\\.)*"`

var (
	jsonRemark    = regexp.MustCompile(jsonString + `|//.*|/\*(?s:.*?)\*/|(?m:^` + "```" + `\w*)|\x{A0}`)
	jsonLastComma = regexp.MustCompile(jsonString + `|,\s*[\]}]`)
)

// withoutHabits blanks what people add to JSON by hand or by pasting, and what has no meaning: comments,
// a code fence, no-break spaces, and a comma after the last item. Every line keeps its number.
func withoutHabits(data []byte) []byte {
	for _, habit := range []*regexp.Regexp{jsonRemark, jsonLastComma} {
		data = habit.ReplaceAllFunc(data, func(found []byte) []byte {
			switch found[0] {
			case '"':
				return found
			case ',':
				return found[1:]
			}
			return append([]byte(" "), bytes.Repeat([]byte("\n"), bytes.Count(found, []byte("\n")))...)
		})
	}
	return data
}

// refuseRepeats finds a field that an object has twice, of which decoding would silently keep the last.
func (s jsonSource) refuseRepeats() error {
	in := json.NewDecoder(bytes.NewReader(s.data))
	in.UseNumber()
	var walk func() error
	walk = func() error {
		opening, err := in.Token()
		if _, nests := opening.(json.Delim); !nests || err != nil {
			return err
		}
		for seen := map[string]bool{}; in.More(); {
			if opening == json.Delim('{') {
				key, _ := in.Token()
				name := strings.ToLower(fmt.Sprint(key))
				if seen[name] {
					return s.explain(fmt.Errorf("the field %q is there twice; keep one", key), in.InputOffset())
				}
				seen[name] = true
			}
			if err := walk(); err != nil {
				return err
			}
		}
		_, err = in.Token()
		return err
	}
	return walk()
}

func (s jsonSource) lineAt(offset int64) int {
	return 1 + bytes.Count(s.data[:min(offset, int64(len(s.data)))], []byte("\n"))
}

// explain turns an error from decoding the value at an offset into one with a line and plain words.
func (s jsonSource) explain(err error, offset int64) error {
	cause := strings.TrimPrefix(err.Error(), "json: ")
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset, cause = offset+syntax.Offset, "this is not valid JSON: "+cause
	} else if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		expected := map[reflect.Kind]string{reflect.String: "text in quotes", reflect.Slice: "a list in [ ]", reflect.Struct: "an object in { }"}[wrong.Type.Kind()]
		if expected == "" {
			expected = "a number"
		}
		offset, cause = offset+wrong.Offset, strings.TrimSpace(fmt.Sprintf("%s holds a JSON %s, expected %s", cmp.Or(strings.ToLower(wrong.Field), "this"), wrong.Value, expected))
	}
	return fmt.Errorf("%s:%d: %s", s.name, s.lineAt(offset), cause)
}

func writeJSON[T Report | Fixes](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	return encoder.Encode(value)
}
