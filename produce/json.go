package produce

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"

	"dtbkit/internal/textfile"
)

// jsonSource is a JSON file as UTF-8, however it was saved.
type jsonSource struct {
	name string
	data []byte
}

func readJSON(r io.Reader, name string) (jsonSource, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return jsonSource{}, fmt.Errorf("%s: %w", name, err)
	}
	text, err := textfile.Decode(data, "")
	if bad, ok := errors.AsType[*textfile.Error](err); ok {
		return jsonSource{}, fmt.Errorf("%s:%d: %s", name, bad.Line, bad.Cause)
	}
	return jsonSource{name, []byte(text.Content)}, err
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
		offset, cause = offset+wrong.Offset, strings.TrimSpace(fmt.Sprintf("%s holds a JSON %s, expected %s", wrong.Field, wrong.Value, expected))
	}
	return fmt.Errorf("%s:%d: %s", s.name, s.lineAt(offset), cause)
}

func writeJSON[T Report | Fixes](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	return encoder.Encode(value)
}
