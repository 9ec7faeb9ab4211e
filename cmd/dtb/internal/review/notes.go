package review

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"sync"

	"dtbkit/internal/atomicfile"
)

// notes is what a review remembers beside its fixes. No build reads it, and no work is lost with it.
type notes struct {
	// BuiltWith is the effect of the fixes that went into the build whose report has the stamp Report.
	Report    string `json:"report"`
	BuiltWith string `json:"builtWith"`
	// Heard has the keys of the places that have been played.
	Heard []string `json:"heard"`
}

// notebook is the file of the notes, beside the report.
type notebook struct {
	path string
	mu   sync.Mutex
}

func notebookOf(report string) *notebook {
	return &notebook{path: strings.TrimSuffix(strings.TrimSuffix(report, ".json"), ".report") + ".review.json"}
}

func (b *notebook) read() (n notes) {
	if content, err := os.ReadFile(b.path); err != nil || json.Unmarshal(content, &n) != nil {
		return notes{}
	}
	return n
}

func (b *notebook) change(edit func(*notes) (changed bool)) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	n := b.read()
	if !edit(&n) {
		return nil
	}
	content, err := json.Marshal(n)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(b.path, content)
}

func (b *notebook) noteBuild(reportStamp, builtWith string) error {
	return b.change(func(n *notes) bool {
		isNews := n.Report != reportStamp || n.BuiltWith != builtWith
		n.Report, n.BuiltWith = reportStamp, builtWith
		return isNews
	})
}

func (b *notebook) noteHeard(key string) error {
	return b.change(func(n *notes) bool {
		isNews := !slices.Contains(n.Heard, key)
		n.Heard = append(n.Heard, key)
		return isNews
	})
}
