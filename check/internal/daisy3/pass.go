package daisy3

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"dtbkit/internal/finding"
	"dtbkit/internal/parallel"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

// pass is the run of one rule over a book. Its file is the one that the rule is looking at.
type pass struct {
	*subject
	*file
	rule     rule
	found    finding.Log
	said     map[string]bool
	steps    map[*node]string        // of element paths
	packages map[string]*opf.Package // the last that a distInfo file named
}

func (s *subject) runRules(ctx context.Context) error {
	rules := conformanceRules()
	passes, err := parallel.Map(ctx, len(rules), func(i int) *pass { return s.run(ctx, rules[i]) })
	for _, p := range passes {
		if p != nil {
			s.log.Join(&p.found)
		}
	}
	return err
}

func (s *subject) run(ctx context.Context, rule rule) *pass {
	if slices.Contains(s.Ignore, rule.Name) {
		return nil
	}
	p := &pass{subject: s, rule: rule, said: map[string]bool{}, steps: map[*node]string{}}
	lacking := slices.DeleteFunc(s.all(rule.reads), (*file).readable)
	for _, p.file = range s.files {
		switch {
		case ctx.Err() != nil:
			return nil
		case rule.scope&p.kind == 0, rule.scope&since2005 != 0 && s.editionOf(p.file) == 2002:
		case rule.scope&inBook != 0 && s.pkg == nil:
			p.skip(s.whyAlone)
		case !p.readable() && rule.scope&evenBad == 0:
			p.skipFile(p.file)
		case len(lacking) > 0:
			p.skipFile(lacking[0])
		default:
			p.found.Passed = []string{rule.Name}
			rule.run(p)
		}
	}
	return p
}

// first reports whether the rule meets this key for the first time in the book.
func (p *pass) first(key ...string) bool {
	joined := strings.Join(key, "\x00")
	if p.said[joined] {
		return false
	}
	p.said[joined] = true
	return true
}

func (p *pass) skip(reason string) {
	if p.first("skip", reason) {
		p.found.Skip(reason, p.rule.Name)
	}
}

func (p *pass) skipFile(f *file) {
	switch {
	case f.elsewhere:
		p.skip("part of the book is on another disc or card")
	case f.missing:
		p.skip(f.path + " is missing")
	default:
		p.skip(f.path + " cannot be read")
	}
}

// fault reports a finding at an element of the file at hand, or at the whole file if at is nil.
func (p *pass) fault(at *node, format string, args ...any) { p.faultIn(p.file, at, format, args...) }

func (p *pass) faultIn(f *file, at *node, format string, args ...any) {
	line := 0
	if at != nil {
		line = at.Line
	}
	p.faultAt(f.path, line, at, format, args...)
}

func (p *pass) faultAt(file string, line int, at *node, format string, args ...any) {
	p.found.Add(finding.Finding{Rule: p.rule.Name, Severity: p.rule.Severity, File: file, Line: line, Message: fmt.Sprintf(format, args...), Element: p.pathTo(at)})
}

func (p *pass) pathTo(n *node) string {
	switch {
	case n == nil:
		return ""
	case n.Kind != xmltree.Element:
		return p.pathTo(n.Parent)
	case n.Parent == nil:
		return "/" + n.Name
	}
	if p.steps[n] == "" {
		counts := map[string]int{}
		for sibling := range n.Parent.Elements() {
			if counts[sibling.Name]++; counts[sibling.Name] == 1 {
				p.steps[sibling] = sibling.Name
			} else {
				p.steps[sibling] = fmt.Sprintf("%s[%d]", sibling.Name, counts[sibling.Name])
			}
		}
	}
	return p.pathTo(n.Parent) + "/" + p.steps[n]
}
