package bookmark

import (
	"context"
	"slices"
	"time"

	"dtbkit/book"
	"dtbkit/smil"
)

// Resolve returns the place of a position, with the offset that it lacks derived from the other.
// Where two offsets disagree the time decides. The place's Par is nil when the position leads
// nowhere; the findings, which name no file, say why. It fails only when ctx is done.
func (l *Locator) Resolve(ctx context.Context, position Position) (Place, []Finding, error) {
	var out findings
	p, err := l.resolve(ctx, position, Bookmark, false, &out)
	return p, out.list, err
}

func (l *Locator) resolve(ctx context.Context, position Position, kind Kind, legacy bool, out *findings) (p Place, err error) {
	c, fault := l.container(position.URI)
	if fault != nil && legacy {
		if inSMIL, ok := l.fromMedia(position); ok {
			out.add(ruleForm, position.Line, "URI %q names text or sound, as only the 2002 standard allows; the par is %s", position.URI, inSMIL.URI)
			position = inSMIL
			c, fault = l.container(position.URI)
		}
	}
	if fault != nil {
		out.add(ruleURI, position.Line, "%v", fault)
	} else {
		l.noteLiberties(position, c, out)
		p, err = l.resolveOffsets(ctx, position, c, kind == HighlightEnd, out)
	}
	l.checkNCXRef(position, p.Par, out)
	return p, err
}

func (l *Locator) noteLiberties(position Position, c *book.Container, out *findings) {
	first := l.book.Pars[c.First]
	switch {
	case !c.IsTimeContainer():
		out.add(ruleForm, position.Line, "URI %q names a <%s> that stands in no par; the standard wants the seq around it", position.URI, c.Kind)
	case c.Kind == smil.Seq && c.Parent == c.File.Body && len(c.Parent.Children) == 1 && first.Kind == smil.Par:
		out.add(ruleForm, position.Line, "URI %q names the seq of the whole file; players that skip notes or page numbers count such an offset differently", position.URI)
	}
	if position.HasTime && position.HasChar && position.Char == 0 && len(l.book.Texts) == 0 {
		out.add(ruleForm, position.Line, "charOffset is 0 in a book without text, and is ignored")
	}
}

func (l *Locator) resolveOffsets(ctx context.Context, position Position, c *book.Container, closes bool, out *findings) (Place, error) {
	var timed, counted Place
	var err error
	if position.HasTime {
		if timed, err = l.byTime(c, position.Time); err != nil {
			out.add(ruleRange, position.Line, "%s: %v", position.URI, err)
		}
	}
	if position.HasChar || !position.HasTime && position.badTime+position.badChar == "" {
		if counted, err = l.byChar(c, position.Char); err != nil {
			out.add(ruleRange, position.Line, "%s: %v", position.URI, err)
		}
	}
	switch {
	case timed.Par == nil && counted.Par == nil:
		return Place{}, nil
	case timed.Par == nil:
		return l.deriveTime(ctx, counted)
	case counted.Par == nil || counted.Par.Element == nil:
		return l.deriveChar(ctx, timed, closes)
	}
	if err := l.checkAgreement(ctx, position, c, timed, counted, out); err != nil {
		return Place{}, err
	}
	if u := l.unit(counted); u.from <= timed.BookTime() && timed.BookTime() <= u.until {
		return l.atBookTime(counted, timed.BookTime()), nil
	}
	return l.deriveChar(ctx, timed, closes)
}

func (l *Locator) checkAgreement(ctx context.Context, position Position, c *book.Container, timed, counted Place, out *findings) error {
	if agreed, err := l.agrees(ctx, counted, timed.BookTime()); err != nil || agreed {
		return err
	}
	counted, err := l.deriveTime(ctx, counted)
	if err != nil {
		return err
	}
	if timed, err = l.deriveChar(ctx, timed, false); err != nil {
		return err
	}
	const quoted = 24 // characters
	out.add(ruleAgree, position.Line, "the offsets disagree: timeOffset %s is at %q, but charOffset %d is at %q, which comes at %s%s",
		smil.FormatClock(position.Time), l.context(timed, quoted), position.Char, l.context(counted, quoted),
		smil.FormatClock(counted.BookTime()-c.Begin), counted.Method.inBrackets())
	return nil
}

// fromMedia turns a position in a DTBook file or a recording into one in SMIL.
func (l *Locator) fromMedia(position Position) (Position, bool) {
	name, id, err := book.Resolve(l.book.PackagePath, position.URI)
	if err != nil {
		return Position{}, false
	}
	var p Place
	var found bool
	if i := slices.IndexFunc(l.book.Texts, func(t *book.Text) bool { return t.Path == name }); i >= 0 {
		if whole, ok := l.content.spans[l.book.Texts[i].Element(id)]; ok && position.HasChar && position.Char <= whole.length() {
			p, found = l.placeOfChar(whole.start+position.Char, position.Char == whole.length())
		}
	} else if position.HasTime {
		p, found = placeOfSound(l.book.Pars, position.Time, func(path string) bool { return path == name })
	}
	if !found {
		return Position{}, false
	}
	inSMIL, err := l.Position(p)
	position.URI, position.Time, position.Char = inSMIL.URI, inSMIL.Time, inSMIL.Char
	return position, err == nil
}

// placeOfSound returns the first place among pars that plays a time in a recording, without its Char.
func placeOfSound(pars []*book.Par, at time.Duration, isRecording func(path string) bool) (Place, bool) {
	for _, p := range pars {
		var before time.Duration
		for _, clip := range p.Clips {
			if clip.Begin <= at && at < clip.End && isRecording(clip.Path) {
				return Place{Par: p, Time: before + at - clip.Begin}, true
			}
			before += clip.End - clip.Begin
		}
	}
	return Place{}, false
}
