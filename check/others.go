package check

import (
	"context"
	"runtime"
	"slices"

	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/convert"
)

const bookmarkProof = "bmk-proof"

func bookmarkRules() (rules []Rule) {
	for _, r := range bookmark.Rules() {
		rules = append(rules, Rule{Name: r.Name, Severity: Severity(r.Severity), Doc: r.Doc})
	}
	return rules
}

func bookxRules() (rules []Rule) {
	for _, r := range convert.BookXRules() {
		rules = append(rules, Rule{Name: r.Name, Severity: Severity(r.Severity), Doc: r.Doc})
	}
	return rules
}

// runOthers runs the rules of other packages, and those that need the book's timeline.
func (s *subject) runOthers(ctx context.Context) error {
	if s.pkg == nil {
		s.checkOtherFormats()
		if s.Listen {
			s.report.skip(s.whyAlone, ruleNames(listeningRules)...)
		}
		return nil
	}
	const damaged = "the book has errors that must be mended first"
	// The proof would repeat the other rules' errors in other words.
	proving := !slices.Contains(s.Ignore, bookmarkProof)
	if proving && s.report.Fails(Error) {
		proving = false
		s.report.skip(damaged, bookmarkProof)
	}
	var l *listener
	if s.Listen {
		l = s.newListener()
	}
	if !proving && l == nil {
		return nil
	}
	// The timeline is read afresh, as a player would, so the trees make room for it.
	packagePath, refused := s.pkg.stored, slices.ContainsFunc(s.files, func(f *file) bool { return isRefusal(f.err) })
	s.files, s.byPath, s.spine, s.pkg = nil, nil, nil, nil
	if s.memory.Load() > maxTreeBytes/8 {
		runtime.GC()
	}
	var b *book.Book
	if !refused {
		b, _ = book.Open(s.fsys, packagePath) // its faults have been reported
	}
	switch {
	case proving && b == nil:
		s.report.skip(damaged, bookmarkProof)
	case proving:
		s.report.Passed = append(s.report.Passed, bookmarkProof)
		for _, f := range bookmark.Prove(b) {
			s.report.Findings = append(s.report.Findings, Finding{Rule: f.Rule, Severity: Severity(f.Severity), File: f.File, Line: f.Line, Message: f.Message})
		}
	}
	if l == nil {
		return nil
	}
	return l.listen(ctx, b)
}

func (s *subject) checkOtherFormats() {
	switch f := s.files[0]; {
	case !f.readable():
	case f.kind == bookmarkFile:
		s.report.skip("the marks are checked against their book by dtb bookmark verify", ruleNames(bookmarkRules())...)
	case f.kind == bookxFile:
		s.report.Passed = append(s.report.Passed, ruleNames(bookxRules())...)
		for _, p := range convert.CheckBookX(f.doc) {
			s.report.Findings = append(s.report.Findings, Finding{Rule: p.Rule, Severity: Severity(p.Severity), File: f.path, Line: p.Line, Message: p.Message})
		}
	}
}
