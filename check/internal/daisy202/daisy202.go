// Package daisy202 holds the rules of DAISY 2.02. Books of DAISY 2.0 and 2.01 are held to those that bear on playing.
//
// A rule that DAISY's own validator lacks gives a warning, unless a breach stops the book from playing.
package daisy202

import (
	"context"
	"io/fs"
	"slices"
	"sync"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/finding"
	"dtbkit/smil"
)

type (
	node = inspect.Node
	file = inspect.File
	rule = inspect.Rule[*pass]
)

// The kinds of file.
const (
	nccFile inspect.Scope = inspect.OwnKind << iota
	textFile
	masterFile

	smilFile  = inspect.SMIL
	htmlFiles = nccFile | textFile
	markup    = htmlFiles | smilFile | masterFile
)

// since202 marks a rule that older books are not held to.
const since202 = inspect.OwnCondition

var must, should, clock = inspect.Must[*pass], inspect.Should[*pass], smil.FormatClock

var ownRules = sync.OnceValue(func() []rule {
	return slices.Concat(
		inspect.Topic("DAISY 2.02: files", fileRules),
		inspect.Topic("DAISY 2.02: NCC", headRules, bodyRules),
		inspect.Topic("DAISY 2.02: SMIL", smilRules, timeRules),
		inspect.Topic("DAISY 2.02: text", textRules),
		inspect.Topic("DAISY 2.02: skippable structures", skipRules),
		inspect.Topic("DAISY 2.02: sets of volumes", setRules),
	)
})

// Rules returns the rules that only this format has.
func Rules() []finding.Rule { return inspect.Describe(ownRules()) }

// pass is the run of one rule over a volume.
type pass struct {
	*inspect.Pass
	*volume
}

// NewPass implements inspect.Format.
func (v *volume) NewPass(p *inspect.Pass) *pass { return &pass{p, v} }

// Exempt implements inspect.Format. A SMIL file that is not XML may have been read without its head.
func (v *volume) Exempt(where inspect.Scope, f *file) bool {
	return where&since202 != 0 && (v.old() || f.Malformed != nil && f.Kind&htmlFiles == 0)
}

// Check checks the book whose NCC is in fsys. There are several NCCs if fsys holds several volumes of a set.
func Check(ctx context.Context, fsys fs.FS, nccs []string, options inspect.Options, log *finding.Log) (found inspect.Found, err error) {
	set := make([]*volume, len(nccs))
	for i, name := range nccs {
		set[i] = &volume{Book: inspect.NewBook(fsys, options), set: set}
		if err := set[i].load(ctx, name); err != nil {
			return found, err
		}
	}
	for _, v := range set {
		if err := inspect.Run(ctx, v.Book, v, slices.Concat(inspect.CommonRules[*pass](), ownRules()), log); err != nil {
			return found, err
		}
		if v.old() {
			newer := slices.DeleteFunc(slices.Clone(ownRules()), func(r rule) bool { return r.Scope&since202 == 0 })
			log.Skip("the book is DAISY "+v.version+", which is older than these rules", finding.Names(inspect.Describe(newer))...)
		}
	}
	_, title := meta(set[0].ncc, "dc:title")
	found = inspect.Found{Title: finding.Shorten(title), Standard: "DAISY " + set[0].version}
	if options.Listen {
		books := make([]*inspect.Book, len(set))
		for i, v := range set {
			books[i] = v.Book
		}
		found.Audible, found.Playable = inspect.Audible(log, books...), inspect.Playable(ctx, books...)
	}
	return found, nil
}
