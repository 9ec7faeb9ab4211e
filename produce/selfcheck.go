package produce

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"dtbkit/audio"
	"dtbkit/check"
	"dtbkit/daisy3"
	"dtbkit/dtbook"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
)

// mostListed is how many faults of a book are told.
const mostListed = 20

// selfCheck checks the staged book as dtb check would, and keeps one with errors from being published.
// In a publisher's EPUB only the zip file and the overlays are ours, and any other error is a warning.
func selfCheck(ctx context.Context, path string, text *dtbook.Document, measured map[string]*audio.Recording, publishers bool) ([]Warning, error) {
	options := check.Options{Trusted: true, Measured: measured}
	for _, rule := range check.Rules() {
		if rule.Severity == check.Warning {
			options.Ignore = append(options.Ignore, rule.Name)
		}
	}
	report, err := check.Path(ctx, path, options)
	if err != nil {
		return nil, err
	}
	var kept []Warning
	report.Findings = slices.DeleteFunc(report.Findings, func(f check.Finding) bool {
		theirs := publishers && f.Severity == check.Error && strings.HasPrefix(f.Rule, "epub-") && f.Rule != "epub-zip" && f.Rule != "epub-mimetype"
		if theirs { // its line is that of the new file
			kept = append(kept, Warning{File: f.File, Message: "the publisher's book has this fault, which stays: " + f.Message})
		}
		return theirs
	})
	if report.Fails(check.Error) {
		return nil, explainErrors(report, text)
	}
	if more := len(kept) - mostListed; more > 0 {
		kept = append(kept[:mostListed], Warning{File: text.Tree.Name, Message: fmt.Sprintf("it has %s more; dtb check lists them", prose.Plural(more, "fault"))})
	}
	return kept, nil
}

// explainErrors leads to the source where the fault is in the text, and owns up to the rest.
func explainErrors(report *check.Report, text *dtbook.Document) error {
	var lines []string
	ours := false
	for _, f := range report.Findings {
		if f.Severity != check.Error {
			continue
		}
		if len(lines) == mostListed {
			lines = append(lines, fmt.Sprintf("and %d more", report.Count(check.Error)-mostListed))
			break
		}
		if f.File == daisy3.TextFile && !strings.HasPrefix(f.Rule, "smilref-") {
			f.File, f.Line = text.Tree.Name, sourceLine(text, f.Element)
		} else {
			f.File, ours = "the book's "+f.File, true
		}
		lines = append(lines, f.String())
	}
	advice := "Mend the source and build again."
	if ours {
		advice = "An error in a file that dtb wrote is a fault in dtb, unless it names a value that you gave; please report it."
	}
	return fmt.Errorf("the book would break the standard, so it was not written:\n%s\n%s", strings.Join(lines, "\n"), advice)
}

// sourceLine follows a finding's path, such as /dtbook/book/bodymatter/level1[2], and returns
// the line in the source of the deepest element on it that the author wrote.
func sourceLine(doc *dtbook.Document, path string) (line int) {
	at := &xmltree.Node{Children: []*xmltree.Node{doc.Tree.Root}}
	for step := range strings.SplitSeq(strings.TrimPrefix(path, "/"), "/") {
		name, index, _ := strings.Cut(step, "[")
		position := 1
		_, _ = fmt.Sscanf(index, "%d]", &position) // the first has no index
		for child := range at.Elements() {
			if child.Name == name {
				if position--; position == 0 {
					at = child
					break
				}
			}
		}
		if position > 0 {
			break
		}
		if at.Line > 0 {
			line = at.Line
		}
	}
	return line
}
