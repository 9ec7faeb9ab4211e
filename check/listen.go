package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"dtbkit/book"
	"dtbkit/internal/parallel"
)

var (
	listenRecording = must("listen-recording", 0, "A recording reads the text that it is played with. If not, the finding says where that text is read. On the evidence of a sentence or two it is a warning.", nil)
	listenDrift     = must("listen-drift", 0, "Clips in a row are not early or late against their speech by more than `drift-max`.", nil)
	listenText      = must("listen-text", 0, "A clip's speech is its text, within `mismatch-max`. One or two clips alone are a warning, as the aligner can err.", nil)
	listenCut       = should("listen-cut", 0, "No sentence's clip begins or ends in the middle of speech.", nil)
	listenUnplayed  = should("listen-unplayed", 0, "No speech longer than `unplayed-max` is left out of all clips.", nil)
	listenSilent    = should("listen-silent", 0, "The clips of a text hold speech.", nil)
	listenSilence   = should("listen-silence", 0, "No silence that is played is longer than `silence-max`.", nil)
	levelClipping   = should("level-clipping", 0, "No more than `clipping-max` of a recording's samples are flattened at full scale.", nil)
	levelRMS        = should("level-rms", 0, "A recording's RMS level lies between `rms-min` and `rms-max`.", nil)
	levelPeak       = should("level-peak", 0, "Its peak is at most `peak-max`.", nil)
	levelNoise      = should("level-noise", 0, "Its noise floor is at most `noise-max`.", nil)

	textRules      = []Rule{listenRecording, listenDrift, listenText}
	clipRules      = []Rule{listenCut, listenUnplayed, listenSilent, listenSilence}
	levelRules     = []Rule{levelClipping, levelRMS, levelPeak, levelNoise}
	listeningRules = slices.Concat(textRules, clipRules, levelRules)
)

// listener is the state of listening to one book.
type listener struct {
	*subject
	book       *book.Book
	profile    *Profile
	recordings []*file
	meters     map[string]*meter
	accounted  []book.Clip // speech that no par need play: the title, the authors, resources and what has been reported
	passes     map[string]*pass
	// explained has the pars whose timing has been reported, so that its consequences are not.
	explained map[*book.Par]bool
}

func (s *subject) newListener() *listener {
	l := &listener{subject: s, profile: s.Profile, meters: map[string]*meter{}, passes: map[string]*pass{}, explained: map[*book.Par]bool{}}
	if l.profile == nil {
		l.profile = DefaultProfile()
	}
	for _, rule := range listeningRules {
		l.passes[rule.Name] = s.newPass(rule)
	}
	for _, f := range s.all(audioFile) {
		if f.sound != nil {
			l.recordings = append(l.recordings, f)
		} else {
			l.skip(f.path+" cannot be decoded", listeningRules)
		}
	}
	for _, f := range s.all(ncxFile | resourceFile) {
		for _, c := range f.clips {
			// A heading's or page's label repeats speech that the book must play too.
			if c.sound() && c.recording != nil && enclosing(c.node, "navPoint") == nil && enclosing(c.node, "pageTarget") == nil {
				l.accounted = append(l.accounted, book.Clip{Path: c.recording.path, Begin: c.begin, End: c.end})
			}
		}
	}
	return l
}

func (l *listener) skip(reason string, rules []Rule) {
	for _, rule := range rules {
		l.passes[rule.Name].skip(reason)
	}
}

func (l *listener) progress(stage string) func(float64) {
	return func(done float64) {
		if l.Progress != nil {
			l.Progress(stage, done)
		}
	}
}

// heard reports a finding at a par, or in the recording itself if par is nil, with the time to listen at.
func (l *listener) heard(rule Rule, par *book.Par, recording string, at time.Duration, format string, args ...any) {
	p, file, line := l.passes[rule.Name], recording, 0
	if par != nil {
		file, line = par.File.Path, par.Line
	}
	listed := len(p.findings)
	if p.faultAt(file, line, nil, "%s; listen to %s at %s", fmt.Sprintf(format, args...), recording, clock(at)); len(p.findings) > listed {
		p.findings[listed].Severity, p.findings[listed].Listen = rule.Severity, &Moment{recording, float64(at.Milliseconds()) / 1000}
	}
}

// listen takes a nil book for one whose timeline cannot be read.
func (l *listener) listen(ctx context.Context, b *book.Book) error {
	if err := l.measureAll(ctx); err != nil {
		return err
	}
	l.checkLevels()
	switch {
	case len(l.meters) == 0:
		l.skip("the book has no recording to listen to", listeningRules)
	case b == nil:
		l.skip("the book's timeline cannot be read", slices.Concat(textRules, clipRules))
	default:
		l.book = b
		passages := l.passages(b)
		if err := l.compare(ctx, passages); err != nil {
			return err
		}
		l.checkSilentPassages(passages)
		l.checkCuts(b)
		l.checkCoverage(b)
	}
	for _, rule := range listeningRules {
		l.passes[rule.Name].applied = true
		l.passes[rule.Name].finish()
	}
	return nil
}

func (l *listener) measureAll(ctx context.Context) (err error) {
	if l.Decoder, err = l.Decoder.Resolve(soundsOf(l.recordings)); err != nil {
		return err
	}
	var lock sync.Mutex
	faults, done := make([]error, len(l.recordings)), 0
	meters, err := parallel.Map(ctx, len(l.recordings), func(i int) (m *meter) {
		m, faults[i] = measure(ctx, l.recordings[i].path, l.recordings[i].sound, l.Decoder)
		lock.Lock()
		defer lock.Unlock()
		done++
		l.progress("Measuring levels")(float64(done) / float64(len(l.recordings)))
		return m
	})
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	for i, m := range meters {
		if m == nil {
			l.skip(faults[i].Error(), listeningRules)
			continue
		}
		l.meters[m.File], l.report.Levels = m, append(l.report.Levels, m.Levels)
	}
	slices.SortFunc(l.report.Levels, func(a, b Levels) int { return cmp.Compare(a.File, b.File) })
	return nil
}

func (l *listener) checkLevels() {
	for _, levels := range l.report.Levels {
		m, limits := l.meters[levels.File], l.profile
		if m.RMS < limits.RMSMin {
			l.heard(levelRMS, nil, m.File, 0, "the RMS level is %.1f dB, expected at least %g dB", m.RMS, limits.RMSMin)
		} else if m.RMS > limits.RMSMax {
			l.heard(levelRMS, nil, m.File, 0, "the RMS level is %.1f dB, expected at most %g dB", m.RMS, limits.RMSMax)
		}
		if m.Peak > limits.PeakMax {
			l.heard(levelPeak, nil, m.File, m.peakAt, "the peak is %.1f dB, expected at most %g dB", m.Peak, limits.PeakMax)
		}
		// A label of a word or two has no pause in which to hear the noise.
		const shortest = 5 // seconds
		if m.Noise > limits.NoiseMax && m.Seconds >= shortest {
			l.heard(levelNoise, nil, m.File, m.noiseAt, "the noise floor is %.1f dB, expected at most %g dB", m.Noise, limits.NoiseMax)
		}
		if m.Clipped > limits.ClippingMax {
			l.heard(levelClipping, nil, m.File, m.firstClipped, "%.2g%% of the samples are clipped, expected at most %g%%", m.Clipped, limits.ClippingMax)
		}
	}
}
