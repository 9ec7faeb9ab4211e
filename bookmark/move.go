package bookmark

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"dtbkit/book"
	"dtbkit/smil"
)

// Status is what became of a mark in a new edition.
type Status string

// The outcomes of Move.
const (
	Moved  Status = "moved"  // to the same words
	Edited Status = "edited" // to a sentence that has changed a little
	Lost   Status = "lost"   // it has no place there
)

// Outcome is what became of one mark. A highlight has two results on each side.
type Outcome struct {
	Kind   Kind     `json:"kind"`
	Status Status   `json:"status"`
	Reason string   `json:"reason,omitempty"` // why it is lost
	From   []Result `json:"from"`
	To     []Result `json:"to,omitempty"`
}

// Move carries a set from one edition of a book to another by the text at each mark, and returns
// the new set and an outcome for each mark in file order. Labels and notes go with their marks.
// A mark that has no place in next is Lost: the new set keeps it whole, as a comment.
// Sound without text is followed only into a recording with the same bytes.
func Move(ctx context.Context, set *Set, old, next *Locator) (*Set, []Outcome, error) {
	if err := set.belongsTo(old.book); err != nil {
		return nil, nil, err
	}
	moved := NewSet(next.book)
	moved.Title.Audio, moved.remarks = titleAudio(set, old.book, next.book), slices.Clone(set.remarks)
	outcomes := []Outcome{}
	c := newCarrier(old, next)
	for _, m := range set.Marks {
		carried, outcome := c.move(ctx, m, set.legacy)
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if outcomes = append(outcomes, outcome); outcome.Status != Lost {
			moved.Marks = append(moved.Marks, carried)
			continue
		}
		moved.remarks, m.remarks = append(moved.remarks, m.remarks...), nil
		moved.remarks = append(moved.remarks, comment(fmt.Sprintf("Not carried over from %s, as %s. It stood at %q: %s",
			set.UID, outcome.Reason, outcome.From[0].Context, markup(m.element()))))
	}
	return moved, outcomes, nil
}

func (s *Set) belongsTo(b *book.Book) error {
	if s.UID != b.UID() {
		return fmt.Errorf("%s:%d: the marks are for the book %q, but the uid of %q is %q", s.name, s.uidLine, s.UID, b.Title(), b.UID())
	}
	return nil
}

// titleAudio replaces a spoken title that is one of the old book's own recordings.
func titleAudio(set *Set, old, next *book.Book) smil.Clip {
	if name, _, err := book.Resolve(old.PackagePath, set.Title.Audio.Src); set.Title.Audio.Src == "" || err != nil || !exists(old.FS, name) {
		return set.Title.Audio
	}
	clip := next.NCX.Title.Audio
	if clip.Src != "" {
		clip.Src = path.Join(path.Dir(next.Href(next.NCXPath)), clip.Src)
	}
	return clip
}

// move returns m with its positions in the new edition. What it returns is void once ctx is done.
func (c carrier) move(ctx context.Context, m Mark, legacy bool) (Mark, Outcome) {
	outcome, carried := Outcome{Kind: m.Kind, Status: Moved}, m
	var from, to []Place
	var fault error
	for _, e := range carried.ends() {
		var out findings
		p, _ := c.old.resolve(ctx, *e.Position, e.kind, legacy, &out)
		if from = append(from, p); fault != nil {
			continue
		}
		if p.Par == nil {
			fault = errors.New("it leads nowhere in the old edition")
			if len(out.list) > 0 {
				fault = fmt.Errorf("%w: %s", fault, out.list[0].Message)
			}
			continue
		}
		var edited bool
		if p, edited, fault = c.carry(ctx, p, e.kind == HighlightEnd && from[0] != p); fault == nil {
			*e.Position, fault = c.next.Position(p)
			to = append(to, p)
		}
		if edited {
			outcome.Status = Edited
		}
	}
	outcome.From = c.old.Describe(m, from...)
	if fault == nil && m.Kind == Highlight {
		fault = c.checkHighlight(from, to, &outcome)
	}
	if fault != nil {
		outcome.Status, outcome.Reason = Lost, fault.Error()
		return m, outcome
	}
	outcome.To = c.next.Describe(carried, to...)
	for i := range outcome.To {
		outcome.To[i].Line = 0
	}
	return carried, outcome
}

// checkHighlight refuses a highlight whose ends, each in its right place, now enclose other text.
func (c carrier) checkHighlight(from, to []Place, outcome *Outcome) error {
	// A highlight may grow to twice its length, or by about a sentence.
	const growth, sentenceBytes = 2, 200
	was, is := c.old.enclosed(from[0], from[1]), c.next.enclosed(to[0], to[1])
	if c.next.isBackward(to[0], to[1]) && !c.old.isBackward(from[0], from[1]) {
		return errors.New("its end now comes before its start")
	}
	if was != "" && len(is) > growth*len(was)+sentenceBytes {
		return errors.New("its ends now lie far apart, with other text between them")
	}
	if was != "" && is != "" && loosen(was) != loosen(is) {
		outcome.Status = Edited
	}
	return nil
}

// enclosed returns the text between two places as it is printed, which does not depend on where notes are read.
func (s *side) enclosed(from, to Place) string {
	if from.Par.Element == nil || to.Par.Element == nil {
		return ""
	}
	a, b := s.unit(from).start+from.Char, s.unit(to).start+to.Char
	return strings.TrimSpace(s.content.prose(span{min(a, b), max(a, b)}).text)
}
