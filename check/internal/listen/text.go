package listen

import (
	"context"
	"errors"
	"math"
	"regexp"
	"slices"
	"time"

	"dtbkit/align"
	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/internal/finding"
)

const (
	// judgedLetters is the least text that is judged by itself. The aligner places less by its neighbours alone.
	judgedLetters = 12
	// sentenceLetters is enough text for the aligner to tell from any other in the book.
	sentenceLetters = 50
	// longRun is how many passages in a row must disagree to be more than a slip of the aligner.
	longRun = 3
	// wrongShare of a recording's text must be missing from it for the whole recording to be called wrong.
	wrongShare = 0.7
)

// compare aligns the text with the recordings afresh, and reports where the book disagrees.
func (l *listener) compare(ctx context.Context, passages []*passage) error {
	if len(passages) == 0 {
		l.skip("the book has no text with sound", textRules)
		return nil
	}
	if !slices.ContainsFunc(textRules, func(r finding.Rule) bool { return !slices.Contains(l.Ignore, r.Name) }) {
		return nil
	}
	switch err := l.align(ctx, passages); {
	case errors.Is(err, align.ErrMismatch) && l.Book.Package.Value("dtb:multimediaType") == "audioPartText":
		l.skip("the book has too little of its text to align", textRules)
		return nil
	case errors.Is(err, align.ErrMismatch):
		first := passages[0]
		l.heard(listenRecording, first.pars[0], first.clips[0].Path, first.clips[0].Begin, "the recordings are not a reading of this book's text, which starts %.50q", first.text)
		l.explain(passages)
		l.skip("the recordings do not match the text", []finding.Rule{listenDrift, listenText, listenDeparture})
		return nil
	case err != nil && ctx.Err() == nil:
		l.skip("the text could not be aligned: "+err.Error(), textRules)
		return nil
	case err != nil:
		return err
	}
	l.checkRecordings(l.open(passages, 1))
	l.checkDrift(l.open(passages, 1))
	l.checkTexts(l.open(passages, judgedLetters))
	l.checkDepartures()
	return nil
}

// open returns the passages of some length that no finding explains yet. It leaves out those
// that are often read in other words, such as page numbers.
func (l *listener) open(passages []*passage, letters int) []*passage {
	return slices.DeleteFunc(slices.Clone(passages), func(p *passage) bool {
		return l.explained[p.pars[0]] || p.letters < letters || p.role == align.Marker || p.role == align.Description
	})
}

func (l *listener) align(ctx context.Context, passages []*passage) (err error) {
	var names []string
	var recordings []*audio.Recording
	job, used := align.Job{Progress: l.progress("Aligning")}, map[string]bool{}
	for _, p := range passages {
		job.Units = append(job.Units, align.Unit{Text: p.text, Role: p.role})
		for _, c := range p.clips {
			if !used[c.Path] {
				used[c.Path], names, recordings = true, append(names, c.Path), append(recordings, l.Recordings[c.Path])
			}
		}
	}
	if job.Sounds, err = align.Listen(ctx, recordings, l.Decoder, l.progress("Listening")); err != nil {
		return err
	}
	// A check must hear speech that the book wrongly leaves out. A proof is of what the book plays.
	if l.meters == nil {
		job.Cuts = l.unplayed(names)
	}
	result, err := align.Align(ctx, job)
	if err != nil {
		return err
	}
	for _, d := range result.Departures {
		p, at := passages[d.Unit], book.Clip{Path: names[d.Sound], Begin: d.Begin, End: d.End}
		if slices.ContainsFunc(p.clips, func(c book.Clip) bool { return c.Path == at.Path && c.Begin < at.End && at.Begin < c.End }) || l.meters == nil {
			l.departures = append(l.departures, l.pickup(string(d.Kind), p.pars[0], p.text, d.From, d.To, at, d.Confidence))
		}
	}
	for i, placement := range result.Units {
		passages[i].sure = len(placement.Clips) > 0 && !placement.Doubtful()
		for _, c := range placement.Clips {
			passages[i].found = append(passages[i].found, book.Clip{Path: names[c.Sound], Begin: c.Begin, End: c.End})
		}
	}
	return nil
}

func (p *passage) foundIn(recording string) bool {
	return slices.ContainsFunc(p.found, func(c book.Clip) bool { return c.Path == recording })
}

func (l *listener) checkRecordings(passages []*passage) {
	var names []string
	byRecording := map[string][]*passage{}
	for _, p := range passages {
		name := p.clips[0].Path
		if byRecording[name] = append(byRecording[name], p); len(byRecording[name]) == 1 {
			names = append(names, name)
		}
	}
	for _, name := range names {
		own := byRecording[name]
		letters, absent, elsewhere := 0, 0, map[string]int{}
		for _, p := range own {
			switch letters += p.letters; {
			case len(p.found) > 0 && !p.foundIn(name):
				elsewhere[p.found[0].Path] += p.letters
				absent += p.letters
			case len(p.found) == 0, !p.sure && 2*l.missed(p) > l.speechOf(p.found): // a guess that the book does not share
				absent += p.letters
			}
		}
		remedy, located := "it may be the wrong recording", false
		for other, found := range elsewhere {
			if 2*found > letters {
				remedy, located = "that text is read in "+other, true
			}
		}
		// Of a little text that was not heard at all, the other rules say enough.
		if float64(absent) < wrongShare*float64(letters) || letters < judgedLetters || len(own) < longRun && letters < longRun*sentenceLetters && !located {
			continue
		}
		rule := listenRecording
		if letters < sentenceLetters || len(own) < longRun && !located {
			rule.Severity = finding.Warning
		}
		l.heard(rule, own[0].pars[0], name, own[0].clips[0].Begin, "%s does not read the text that it is played with, %s; %s", name, describe(own), remedy)
		l.explainRecording(name)
	}
}

// lag returns how much speech lies between the start of a passage's text and the start of its clip.
// It is positive when the clip starts late.
func (l *listener) lag(p *passage) (time.Duration, bool) {
	if len(p.found) == 0 || p.found[0].Path != p.clips[0].Path {
		return 0, false
	}
	return l.meters[p.clips[0].Path].SpeechIn(p.found[0].Begin, p.clips[0].Begin), true
}

// missed returns how much of a passage's speech its clips do not play.
func (l *listener) missed(p *passage) time.Duration {
	missed := l.speechOf(p.found)
	for _, found := range p.found {
		for _, c := range p.clips {
			if c.Path == found.Path {
				missed -= max(0, l.meters[c.Path].SpeechIn(max(c.Begin, found.Begin), min(c.End, found.End)))
			}
		}
	}
	return missed
}

func (l *listener) checkDrift(passages []*passage) {
	if math.IsInf(l.Profile.DriftMax, 1) {
		return
	}
	for sign, direction := range []string{"late", "early"} {
		drifts := func(p *passage) bool {
			lag, ok := l.lag(p)
			// A short text may lose all its speech to less than the limit.
			limit := min(l.Profile.DriftMax, wrongShare*l.speechOf(p.found).Seconds())
			return ok && lag.Seconds()*float64(1-2*sign) > limit && l.missed(p).Seconds() > limit/2
		}
		for _, run := range runs(passages, longRun, drifts) {
			var offsets []time.Duration
			sure := 0
			for _, p := range run {
				if drifts(p) {
					if offsets = append(offsets, (p.clips[0].Begin - p.found[0].Begin).Abs()); p.sure {
						sure++
					}
				}
			}
			if sure < longRun {
				continue
			}
			slices.Sort(offsets)
			first := run[0]
			l.heard(listenDrift, first.pars[0], first.clips[0].Path, first.clips[0].Begin, "the clips of %s start about %.1f seconds too %s; the first should start at %s",
				describe(run), offsets[len(offsets)/2].Seconds(), direction, clock(first.found[0].Begin))
			l.explainAround(run)
		}
	}
}

// address matches a web or mail address, which is spelt out and so sounds unlike its text.
var address = regexp.MustCompile(`://|www\.|\w@\w`)

func (l *listener) checkTexts(passages []*passage) {
	disagrees := func(p *passage) bool {
		if len(p.found) == 0 {
			return l.speechOf(p.clips).Seconds() > l.Profile.MismatchMax && !address.MatchString(p.text)
		}
		missed := l.missed(p)
		whole := float64(missed) > wrongShare*float64(l.speechOf(p.found)) && missed.Seconds() > l.Profile.MismatchMax/2
		return p.sure && (missed.Seconds() > l.Profile.MismatchMax || whole)
	}
	for _, run := range runs(passages, 1, disagrees) {
		rule, first := listenText, run[0]
		if len(slices.DeleteFunc(slices.Clone(run), func(p *passage) bool { return !disagrees(p) })) < longRun {
			rule.Severity = finding.Warning
		}
		subject, where := "that text", "was not heard"
		if len(run) > 1 {
			subject = "the first"
		}
		if len(first.found) > 0 {
			where = "is read in " + first.found[0].Path + " from " + clock(first.found[0].Begin) + " to " + clock(first.found[0].End)
		}
		l.heard(rule, first.pars[0], first.clips[0].Path, first.clips[0].Begin, "other speech plays with %s; %s %s", describe(run), subject, where)
		l.explainAround(run)
	}
}

// explainAround is explain for a run and the short passages within it, which are not judged by themselves.
func (l *listener) explainAround(run []*passage) {
	first, last := run[0].pars[0].Index, run[len(run)-1].pars[0].Index
	for _, par := range l.Book.Pars[min(first, last):max(first, last)] {
		l.explained[par] = true
	}
	l.explain(run)
}

func (l *listener) explainRecording(name string) {
	for _, par := range l.Book.Pars {
		if len(par.Clips) > 0 && par.Clips[0].Path == name {
			l.explained[par] = true
		}
	}
}
