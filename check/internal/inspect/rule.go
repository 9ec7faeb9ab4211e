package inspect

import (
	"context"
	"slices"

	"dtbkit/internal/finding"
	"dtbkit/internal/parallel"
)

// Scope is a set of kinds of file, with the conditions under which a rule looks at them.
type Scope uint32

// The kinds of file that every format has.
const (
	SMIL Scope = 1 << iota
	Audio
	Image
	CSS
	Other
	// OwnKind is the first of the kinds that a format adds.
	OwnKind
)

// The conditions.
const (
	InBook  Scope = 1 << (24 + iota) // the rule needs the rest of the book
	EvenBad                          // the rule looks at files that cannot be read too
	// OwnCondition is the first of the conditions that a format adds.
	OwnCondition

	AnyFile = InBook - 1
)

// Rule is a demand, with the function that looks for its breaches in one file. P is a format's own [Pass].
type Rule[P any] struct {
	finding.Rule
	Scope Scope
	reads Scope
	run   func(P)
}

// Must returns a rule whose breach is an error.
func Must[P any](name string, where Scope, doc string, run func(P)) Rule[P] {
	return Rule[P]{Rule: finding.Must(name, doc), Scope: where, run: run}
}

// Should returns a rule whose breach is a warning.
func Should[P any](name string, where Scope, doc string, run func(P)) Rule[P] {
	return Rule[P]{Rule: finding.Should(name, doc), Scope: where, run: run}
}

// Reading returns r for a rule that can say nothing unless all files of these kinds are readable.
func (r Rule[P]) Reading(kinds Scope) Rule[P] {
	r.Scope, r.reads = r.Scope|InBook, kinds
	return r
}

// Topic returns the rules under a topic's name.
func Topic[P any](name string, lists ...[]Rule[P]) []Rule[P] {
	rules := slices.Concat(lists...)
	for i := range rules {
		rules[i].Topic = name
	}
	return rules
}

// Describe returns the rules as users see them.
func Describe[P any](rules []Rule[P]) []finding.Rule {
	described := make([]finding.Rule, len(rules))
	for i, r := range rules {
		described[i] = r.Rule
	}
	return described
}

// Format is what running rules needs to know of a format.
type Format[P any] interface {
	// NewPass gives a pass what the format's rules need besides.
	NewPass(*Pass) P
	// Exempt reports whether a rule of this scope does not apply to f, by a condition of the format's own.
	Exempt(scope Scope, f *File) bool
}

// Run runs the rules that are not ignored side by side, and adds what they found to log in their order.
func Run[P any](ctx context.Context, b *Book, format Format[P], rules []Rule[P], log *finding.Log) error {
	logs, err := parallel.Map(ctx, len(rules), func(i int) *finding.Log {
		p := &Pass{book: b, rule: rules[i].Rule, log: &finding.Log{}, said: map[string]bool{}, steps: map[*Node]string{}}
		if !slices.Contains(b.Ignore, p.rule.Name) {
			rules[i].overFiles(ctx, p, format)
		}
		return p.log
	})
	if err != nil {
		return err
	}
	for _, found := range logs {
		log.Join(found)
	}
	return nil
}

func (r Rule[P]) overFiles(ctx context.Context, p *Pass, format Format[P]) {
	own, lacking := format.NewPass(p), slices.DeleteFunc(p.book.All(r.reads), (*File).Readable)
	for _, p.File = range p.book.Files {
		switch {
		case ctx.Err() != nil:
			return
		case r.Scope&p.Kind == 0, format.Exempt(r.Scope, p.File):
		case r.Scope&InBook != 0 && p.book.WhyAlone != "":
			p.Skip(p.book.WhyAlone)
		case !p.Readable() && r.Scope&EvenBad == 0:
			p.SkipFile(p.File)
		case len(lacking) > 0:
			p.SkipFile(lacking[0])
		default:
			p.log.Passed = []string{r.Name}
			r.run(own)
		}
	}
}
