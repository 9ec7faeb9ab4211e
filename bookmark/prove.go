package bookmark

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"dtbkit/book"
	"dtbkit/internal/parallel"
	"dtbkit/smil"
)

const (
	// parsPerFile is how many pars share one bookmark file in the proof. It bounds the memory in use.
	parsPerFile = 100
	// maxProofFindings keeps one fault that touches every par from burying all else.
	maxProofFindings = 20
)

// Prove shows that b can be bookmarked. For every par it makes marks at the start, middle and end, and requires
// each offset by itself to lead to the same place. The marks first go through a bookmark file and back, unless they
// differ from some that did only in plain letters and digits. It returns a finding for each par that fails, and decodes no sound.
func Prove(b *book.Book) []Finding {
	if len(b.Headings) == 0 {
		out := findings{file: b.PackagePath}
		out.add(ruleProof, 0, "no navPoint of the NCX leads into the book, so a mark's ncxRef has nothing to name")
		return out.list
	}
	l := newLocator(b, countContent(b))
	l.indexNavigation()
	batches := slices.Collect(slices.Chunk(b.Pars, parsPerFile))
	found, _ := parallel.Map(context.Background(), len(batches), func(i int) []Finding { return l.prove(batches[i]) })
	all := slices.Concat(found...)
	if more := len(all) - maxProofFindings; more > 0 {
		all = all[:maxProofFindings]
		all[len(all)-1].Message += fmt.Sprintf("; %d more pars fail too", more)
	}
	return all
}

// prove only reads l, so that batches can run side by side.
func (l *Locator) prove(pars []*book.Par) []Finding {
	var out findings
	failed := map[*book.Par]bool{}
	fail := func(p *book.Par, err error) {
		if !failed[p] {
			failed[p], out.file = true, p.File.Path
			out.add(ruleProof, p.Line, "a bookmark cannot be set here: %v", err)
		}
	}
	expect := func(position Position, place Place) {
		if err := l.leadsTo(position, place); err != nil {
			fail(place.Par, err)
		}
	}
	set, written := &Set{}, []Place{}
	for i, p := range pars {
		alike := i > 0 && p.File == pars[i-1].File && l.currentHeading(p) == l.currentHeading(pars[i-1]) && isPlain(p.ID)
		for half := range 3 {
			place := Place{Par: p, Time: (p.Length * time.Duration(half) / 2).Truncate(time.Millisecond), Char: l.units[p.Index].length() * half / 2}
			if position, err := l.Position(place); err != nil {
				fail(p, err)
			} else if alike {
				expect(position, place)
			} else {
				written, set.Marks = append(written, place), append(set.Marks, Mark{Kind: Bookmark, Start: position})
			}
		}
	}
	if read, err := throughFile(set); err != nil {
		fail(pars[0], err)
	} else {
		for i, place := range written {
			expect(read.Marks[i].Start, place)
		}
	}
	return out.list
}

// isPlain reports whether an id is written in XML and in a URI as it is.
func isPlain(id string) bool {
	return id != "" && strings.Trim(id, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.") == ""
}

func throughFile(set *Set) (*Set, error) {
	tree, err := set.tree()
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	if err := tree.Write(&file); err != nil { // without indentation, which takes as long to read as all the rest
		return nil, err
	}
	read, err := Read(&file, "the bookmark file")
	switch {
	case err != nil:
		return nil, err
	case len(read.Findings) > 0:
		return nil, errors.New(read.Findings[0].String())
	case len(read.Marks) != len(set.Marks):
		return nil, fmt.Errorf("%d marks were written and %d read back", len(set.Marks), len(read.Marks))
	}
	return read, nil
}

// leadsTo checks each part of a position by itself. Where a par has no id, and is named through
// the seq around it, its end and the start of the next par are one place.
func (l *Locator) leadsTo(position Position, want Place) error {
	c, err := l.container(position.URI)
	if err != nil {
		return err
	}
	named := c == want.Par.Container
	if want.Par.Length > 0 {
		got, err := l.byTime(c, position.Time)
		if err != nil {
			return err
		}
		if !position.HasTime || got.BookTime() != want.BookTime() || named && got.Par != want.Par {
			return fmt.Errorf("a mark at book time %s comes back at %s", smil.FormatClock(want.BookTime()), smil.FormatClock(got.BookTime()))
		}
	}
	if want.Par.Element != nil {
		got, err := l.byChar(c, position.Char)
		if err != nil {
			return err
		}
		if !position.HasChar || l.unit(got).before+got.Char != l.unit(want).before+want.Char || named && got.Par != want.Par {
			return fmt.Errorf("a mark at character %d of #%s comes back at character %d of #%s",
				want.Char, want.Par.Element.Attr("id"), got.Char, got.Par.Element.Attr("id"))
		}
	}
	var out findings
	if l.checkNCXRef(position, want.Par, &out); len(out.list) > 0 {
		return errors.New(out.list[0].Message)
	}
	return nil
}
