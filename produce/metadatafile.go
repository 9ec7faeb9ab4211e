package produce

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
)

const metadataVersion = 1

// ReadMetadata reads a metadata file: a JSON object with the fields of Metadata, and optionally a version.
// name appears in errors. A field that it does not know is an error, as a misspelt one must not be ignored.
func ReadMetadata(r io.Reader, name string) (Metadata, error) {
	source, err := readJSON(r, name)
	if err != nil {
		return Metadata{}, err
	}
	if err := json.Unmarshal(source.data, new(struct{})); err != nil {
		return Metadata{}, source.explain(err, 0)
	}
	file := struct {
		Version int
		Metadata
	}{Version: metadataVersion}
	in := json.NewDecoder(bytes.NewReader(source.data))
	in.DisallowUnknownFields()
	err = in.Decode(&file)
	if file.Version != metadataVersion {
		return Metadata{}, fmt.Errorf("%s:1: the metadata have version %d, expected %d", name, file.Version, metadataVersion)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		wrong.Field = strings.TrimPrefix(wrong.Field, "Metadata.")
	}
	if err != nil {
		if field, unknown := strings.CutPrefix(err.Error(), "json: unknown field "); unknown {
			return Metadata{}, source.explain(fmt.Errorf("unknown field %s, expected title, uid, language, publisher or narrator", field),
				int64(max(0, bytes.Index(source.data, []byte(field)))))
		}
		return Metadata{}, source.explain(err, 0)
	}
	file.Language = strings.TrimSpace(file.Language)
	if err := file.validate(); err != nil {
		return Metadata{}, source.explain(err, int64(max(0, bytes.Index(bytes.ToLower(source.data), []byte(`"language"`)))))
	}
	return file.Metadata, nil
}
