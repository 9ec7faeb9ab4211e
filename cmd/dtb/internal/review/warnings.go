package review

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"dtbkit/book"
	"dtbkit/produce"
)

var (
	// namedUnit matches an id, and the words that a build's warning may quote after it.
	namedUnit = regexp.MustCompile(`\b[A-Za-z][\w-]*\d\b( \("(?:[^"\\]|\\.)*"\))?`)
	// quotedWords matches enough quoted text to tell a place.
	quotedWords = regexp.MustCompile(`["“]([^"“”]{8,})["”]`)
)

// placeWarnings gives each warning the entry that it is about, if any, and words in place of ids.
func (e *edition) placeWarnings(b *book.Book) []label {
	warnings := []label{}
	for _, problem := range b.Problems {
		warnings = append(warnings, label{problem.Error(), none})
	}
	if e.findings == nil {
		return warnings
	}
	for _, warning := range e.findings.Warnings {
		entry := e.findings.entryOf(warning.Unit)
		warning.Message = namedUnit.ReplaceAllStringFunc(warning.Message, func(named string) string {
			id, _, _ := strings.Cut(named, " ")
			if e.findings.entryOf(id) == none {
				return named
			}
			if entry == none {
				entry = e.findings.entryOf(id)
			}
			return quote(e.findings.textOf(id))
		})
		if start := e.startOfSource(warning.File); start != none {
			entry = start
		} else if entry == none {
			entry = e.placeOfText(warning)
		}
		warnings = append(warnings, label{warning.String(), entry})
	}
	return warnings
}

// startOfSource returns the first entry that plays a source recording, or none.
func (e *edition) startOfSource(name string) int {
	origins, t := e.findings.bySource[plainName(name)], e.overview.Timeline
	if len(origins) == 0 {
		return none
	}
	first := slices.MinFunc(origins, func(a, b origin) int { return cmp.Compare(a.At, b.At) })
	for entry, audio := range t.Audio {
		if audio == first.recording && t.End[entry] > milliseconds(first.Begin) {
			return entry
		}
	}
	return none
}

// placeOfText goes by the words that a warning quotes. The last are the nearest, as a heading comes before first words.
func (e *edition) placeOfText(warning produce.Warning) int {
	for _, quoted := range slices.Backward(quotedWords.FindAllStringSubmatch(warning.Message, -1)) {
		if found := e.index().find(quoted[1]); found.Count == 1 {
			return found.Places[0].Entry
		}
	}
	return none
}
