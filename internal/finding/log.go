package finding

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// MostListed is how many findings one rule lists for a book. It bounds the memory that a hostile book takes.
const MostListed = 10_000

// Skip names rules that could not look at all that they apply to, and says why.
type Skip struct {
	Reason string   `json:"reason"`
	Rules  []string `json:"rules"`
}

// Log gathers what rules found, what they could not look at, and which of them ran.
type Log struct {
	Findings []Finding
	Skipped  []Skip
	Passed   []string
	counts   map[string]int
}

// Add lists a finding, unless its rule has listed too many.
func (l *Log) Add(f Finding) {
	if l.counts == nil {
		l.counts = map[string]int{}
	}
	if l.counts[f.Rule]++; l.counts[f.Rule] <= MostListed {
		f.Message, f.Element = Shorten(f.Message), Shorten(f.Element)
		l.Findings = append(l.Findings, f)
	}
}

// Skip notes that rules could not look at all that they apply to.
func (l *Log) Skip(reason string, rules ...string) {
	l.Skipped = append(l.Skipped, Skip{reason, rules})
}

// Ran notes that rules looked at the book. Settle decides whether they passed.
func (l *Log) Ran(rules ...string) { l.Passed = append(l.Passed, rules...) }

// Join adds the log of rules that ran apart.
func (l *Log) Join(other *Log) {
	for _, f := range other.Findings {
		l.Add(f)
	}
	for rule, count := range other.counts {
		l.counts[rule] += max(0, count-MostListed)
	}
	l.Skipped, l.Passed = append(l.Skipped, other.Skipped...), append(l.Passed, other.Passed...)
}

// Settle sorts the findings, joins the skips of one reason, and leaves in Passed only the rules that did.
func (l *Log) Settle(ignored []string) {
	l.Findings = slices.DeleteFunc(l.Findings, func(f Finding) bool { return slices.Contains(ignored, f.Rule) })
	slices.SortStableFunc(l.Findings, func(a, b Finding) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line)) })
	for _, rule := range slices.Sorted(maps.Keys(l.counts)) {
		if over := l.counts[rule] - MostListed; over > 0 {
			l.Skip(fmt.Sprintf("%d findings beyond the first %d are not listed", over, MostListed), rule)
		}
	}
	if len(ignored) > 0 {
		l.Skip("ignored on request", ignored...)
	}
	unpassed, reasons, joined := map[string]bool{}, map[string]int{}, []Skip{}
	for _, skip := range l.Skipped {
		at, seen := reasons[skip.Reason]
		if !seen {
			at, reasons[skip.Reason], joined = len(joined), len(joined), append(joined, Skip{Reason: skip.Reason})
		}
		for _, rule := range skip.Rules {
			if unpassed[rule] = true; !slices.Contains(joined[at].Rules, rule) {
				joined[at].Rules = append(joined[at].Rules, rule)
			}
		}
	}
	for _, f := range l.Findings {
		unpassed[f.Rule] = true
	}
	l.Skipped, l.Passed = joined, slices.DeleteFunc(l.Passed, func(rule string) bool {
		drop := unpassed[rule]
		unpassed[rule] = true // it may have run on each volume of a set
		return drop
	})
}

// Shorten keeps a huge value in a book from making a huge message.
func Shorten(message string) string {
	const half = 400
	if len(message) <= 2*half {
		return message
	}
	return strings.ToValidUTF8(message[:half]+" ... "+message[len(message)-half:], "")
}
