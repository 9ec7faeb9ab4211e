package draft

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dtbkit/internal/finding"
)

// Warner gathers warnings.
type Warner struct {
	File    string // that they are about
	Told    []finding.Remark
	said    map[string]bool
	repairs map[string]repairs // by kind
}

type repairs struct{ count, shown, lastShown int }

// NewWarner starts with no warnings.
func NewWarner(file string) Warner {
	return Warner{File: file, said: map[string]bool{}, repairs: map[string]repairs{}}
}

// Warn adds a warning.
func (w *Warner) Warn(line int, format string, args ...any) {
	w.Told = append(w.Told, finding.Remark{File: w.File, Line: line, Message: fmt.Sprintf(format, args...)})
}

// WarnOnce warns only at the first place that has this message.
func (w *Warner) WarnOnce(line int, format string, args ...any) {
	if message := fmt.Sprintf(format, args...); !w.said[message] {
		w.said[message] = true
		w.Warn(line, "%s", message)
	}
}

// repairsShown is how many repairs of one kind are told one by one. A habit of the source's
// maker recurs thousands of times, and would bury the warnings that need a person.
const repairsShown = 3

// Repaired warns of a repair that loses nothing. The format is its kind.
func (w *Warner) Repaired(line int, format string, args ...any) {
	w.Some(repairsShown, format, line, func() string { return fmt.Sprintf(format, args...) })
}

// Some tells the first few warnings of a kind, and counts the rest.
func (w *Warner) Some(few int, kind string, line int, message func() string) {
	seen := w.repairs[kind]
	if seen.count++; seen.count <= few {
		seen.shown, seen.lastShown = seen.count, len(w.Told)
		w.Warn(line, "%s", message())
	}
	w.repairs[kind] = seen
}

// Summarise counts the repairs that were not told, and returns the warnings in the order of their lines.
func (w *Warner) Summarise() []finding.Remark {
	for _, kind := range w.repairs {
		if kind.count > kind.shown {
			w.Told[kind.lastShown].Message += fmt.Sprintf(" (and %d more like it)", kind.count-kind.shown)
		}
	}
	slices.SortStableFunc(w.Told, func(a, b finding.Remark) int { return cmp.Or(strings.Compare(a.File, b.File), a.Line-b.Line) })
	return w.Told
}
