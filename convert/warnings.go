package convert

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dtbkit/internal/finding"
)

// Warning is a fault that was repaired: a File, a Line, a Message, and whether text is missing, so that the source is Incomplete.
type Warning = finding.Remark

// warner gathers warnings.
type warner struct {
	file     string // that they are about
	warnings []Warning
	said     map[string]bool
	repairs  map[string]repairs // by kind
}

type repairs struct{ count, lastShown int }

func newWarner(file string) warner {
	return warner{file: file, said: map[string]bool{}, repairs: map[string]repairs{}}
}

func (w *warner) warn(line int, format string, args ...any) {
	w.warnings = append(w.warnings, Warning{File: w.file, Line: line, Message: fmt.Sprintf(format, args...)})
}

// warnOnce warns only at the first place that has this message.
func (w *warner) warnOnce(line int, format string, args ...any) {
	if message := fmt.Sprintf(format, args...); !w.said[message] {
		w.said[message] = true
		w.warn(line, "%s", message)
	}
}

// repairsShown is how many repairs of one kind are told one by one. A habit of the source's
// maker recurs thousands of times, and would bury the warnings that need a person.
const repairsShown = 3

// repaired warns of a repair that loses nothing. The format is its kind.
func (w *warner) repaired(line int, format string, args ...any) {
	kind := w.repairs[format]
	if kind.count++; kind.count <= repairsShown {
		kind.lastShown = len(w.warnings)
		w.warn(line, format, args...)
	}
	w.repairs[format] = kind
}

// summarise counts the repairs that were not told, and returns the warnings in the order of their lines.
func (w *warner) summarise() []Warning {
	for _, kind := range w.repairs {
		if kind.count > repairsShown {
			w.warnings[kind.lastShown].Message += fmt.Sprintf(" (and %d more like it)", kind.count-repairsShown)
		}
	}
	slices.SortStableFunc(w.warnings, func(a, b Warning) int { return cmp.Or(strings.Compare(a.File, b.File), a.Line-b.Line) })
	return w.warnings
}
