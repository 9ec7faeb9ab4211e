package batch

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"dtbkit/internal/atomicfile"
	"dtbkit/internal/lockfile"
	"dtbkit/produce"
)

const (
	stateFolder   = ".dtb-batch"
	recordVersion = 1
)

// StateFolder returns where batches keep what they know of an output folder:
//
//	NAME.json     the record of a book
//	NAME.lock     held by whoever works on that book
//	NAME.holder   who that is, written again and again as a sign of life
//	HASH.profile  a profile that came from a file
func StateFolder(output string) string { return filepath.Join(output, stateFolder) }

func (j Job) statePath(extension string) string {
	return filepath.Join(StateFolder(string(j.Output)), j.targetName()+extension)
}

func (j Job) recordPath() string { return j.statePath(".json") }

// record says what a book was built from. One with only a folder claims the name for a first build,
// so that a book which a kill left without its record is still known to be the batch's own.
type record struct {
	Version int `json:"version"`
	// Folder is the book's in the library, relative to the output.
	Folder   Path     `json:"folder"`
	Job      string   `json:"job,omitempty"`
	Tool     string   `json:"tool,omitempty"`
	Settings Settings `json:"settings,omitzero"`
	// Inputs is the fingerprint of the book's folder and of its fixes.
	Inputs string `json:"inputs,omitempty"`
	// Recordings are the names of its sound files, from its folder.
	Recordings []Path `json:"recordings,omitempty"`
	// Elsewhere is what a playlist or the earlier report names outside the book's folder, and Built is the book and its report.
	Elsewhere fileSet           `json:"elsewhere,omitzero"`
	Built     fileSet           `json:"built,omitzero"`
	Hashes    map[string]string `json:"hashes,omitempty"`
	Outcome   Outcome           `json:"outcome,omitzero"`
}

type fileSet struct {
	Names       []Path `json:"names,omitempty"`
	Fingerprint string `json:"fingerprint"`
}

// readRecord returns nil if the book has none. A damaged record matches nothing, so its book is built again.
func (j Job) readRecord() (*record, error) {
	if !exists(j.recordPath()) {
		return nil, nil
	}
	if err := readable(j.recordPath()); err != nil {
		return nil, err
	}
	data, err := os.ReadFile(j.recordPath())
	if err != nil {
		return nil, err
	}
	var r record
	damaged := json.Unmarshal(data, &r) != nil
	if r.Version > recordVersion && !j.Force {
		return nil, fmt.Errorf("%s has version %d, expected %d: a later dtb built this book; use that one, or add --force", j.recordPath(), r.Version, recordVersion)
	}
	if damaged || r.Version != recordVersion {
		r = record{}
	}
	return &r, nil
}

func (j Job) writeRecord(r record) error {
	r.Version = recordVersion
	data, err := json.MarshalIndent(r, "", " ")
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(j.recordPath(), append(data, '\n'))
}

// stateFile matches a book's record, lock and holder, and one of them that was being written.
var stateFile = regexp.MustCompile(`(?s)^(?:\.(.+)\.(?:json|holder)\.tmp-\d+|([^.].*)\.(?:json|lock|holder))$`)

// Tidy removes what killed jobs left in an output folder, and the records of books that are not there.
// It leaves running jobs alone.
func Tidy(ctx context.Context, output string) {
	produce.Sweep(ctx, output)
	entries, _ := os.ReadDir(StateFolder(output))
	for _, entry := range entries {
		match := stateFile.FindStringSubmatch(entry.Name())
		if match == nil {
			continue
		}
		name, path := match[1]+match[2], filepath.Join(StateFolder(output), entry.Name())
		lockPath := filepath.Join(StateFolder(output), name+".lock")
		needed := func() bool { return strings.HasSuffix(path, ".json") && exists(filepath.Join(output, name)) }
		if needed() {
			continue
		}
		if lock, err := lockfile.Try(lockPath); err == nil {
			if lock.Enforced() && !needed() && path != lockPath {
				os.Remove(path)
			}
			lock.Release()
		}
	}
}
