package produce

import (
	"fmt"
	"path/filepath"
	"slices"

	"dtbkit/dtbook"
)

// log is what the stages have to tell beside their results.
type log struct {
	warnings []Warning
	lacks    []string // what the source lacks, which Strict refuses
	inputs   []string // every file that was read
}

// warn adds a warning about a file; line is 0 when it has no one place.
func (l *log) warn(file string, line int, format string, args ...any) {
	l.warnings = append(l.warnings, Warning{File: filepath.Base(file), Line: line, Message: fmt.Sprintf(format, args...)})
}

func (l *log) warnOf(r recording, format string, args ...any) {
	l.warnings = append(l.warnings, Warning{File: r.source, Message: fmt.Sprintf(format, args...)})
}

// add takes over the warnings of another package.
func (l *log) add(warnings []Warning) {
	for _, w := range warnings {
		if w.Incomplete {
			l.lacks = append(l.lacks, w.String())
		}
		w.File, w.Incomplete = filepath.Base(w.File), false
		l.warnings = append(l.warnings, w)
	}
}

// substitute warns that a text lacks something, and says what took its place.
func (l *log) substitute(text *dtbook.Document, line int, lack, remedy string) {
	l.warn(text.Tree.Name, line, "%s; %s", lack, remedy)
	l.lacks = append(l.lacks, Warning{File: text.Tree.Name, Line: line, Message: lack}.String())
}

// read notes inputs, which no output may replace.
func (l *log) read(paths ...string) { l.inputs = slices.Clip(append(l.inputs, paths...)) }
