package check

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"dtbkit/internal/prose"
)

// shownPerRule is how many findings of one rule the text form lists, so that one cause does not bury the rest.
const shownPerRule = 20

// WriteText writes a line for each finding, skip and recording, and then the totals.
// Unless all is set, it lists the first 20 findings of a rule and counts the others.
func (r *Report) WriteText(w io.Writer, all bool) error {
	var out strings.Builder
	line := func(format string, args ...any) {
		out.WriteString(prose.Printable(fmt.Sprintf(format, args...)) + "\n")
	}
	counts := map[string]int{}
	var folded []string
	for _, f := range r.Findings {
		if counts[f.Rule]++; all || counts[f.Rule] <= shownPerRule {
			line("%s", f)
		} else if counts[f.Rule] == shownPerRule+1 {
			folded = append(folded, f.Rule)
		}
	}
	for _, rule := range folded {
		line("%s: %d more; --all lists them.", rule, counts[rule]-shownPerRule)
	}
	for _, levels := range r.Levels {
		line("%s: RMS %.1f dB, peak %.1f dB, noise floor %.1f dB.", levels.File, levels.RMS, levels.Peak, levels.Noise)
	}
	for i, skip := range r.Skipped {
		const mostNamed = 6
		if !all && i == shownPerRule {
			line("Skipped for %d more reasons; --all lists them.", len(r.Skipped)-i)
			break
		}
		if all || len(skip.Rules) <= mostNamed {
			line("Skipped, as %s: %s.", skip.Reason, strings.Join(skip.Rules, ", "))
		} else {
			line("Skipped, as %s: %s, which --all names.", skip.Reason, prose.Plural(len(skip.Rules), "rule"))
		}
	}
	if r.Note != "" {
		line("%s", r.Note)
	}
	line("%s: %s, %s; %s passed, %d skipped.", r.Book, prose.Plural(r.Count(Error), "error"), prose.Plural(r.Count(Warning), "warning"), prose.Plural(len(r.Passed), "rule"), r.skippedRules())
	_, err := io.WriteString(w, out.String())
	return err
}

func (r *Report) skippedRules() int {
	rules := map[string]bool{}
	for _, skip := range r.Skipped {
		for _, rule := range skip.Rules {
			rules[rule] = true
		}
	}
	return len(rules)
}

// WriteJSON writes the report as one JSON object.
func (r *Report) WriteJSON(w io.Writer) error { return writeJSON(w, r) }

func writeJSON[T *Report | summaryJSON | []Rule](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	return encoder.Encode(value)
}

// WriteRules writes a line for each rule.
func WriteRules(w io.Writer) error {
	var out strings.Builder
	for _, r := range Rules() {
		fmt.Fprintf(&out, "%s, %s: %s\n", r.Name, r.Severity, strings.ReplaceAll(r.Doc, "`", ""))
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// WriteRulesJSON writes the rules as a JSON list.
func WriteRulesJSON(w io.Writer) error { return writeJSON(w, Rules()) }
