// Package listen holds the rules that need a book's sound: its levels, its cuts, and whether it is the text.
package listen

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/internal/finding"
	"dtbkit/internal/meter"
	"dtbkit/internal/parallel"
	"dtbkit/internal/profile"
	"dtbkit/smil"
)

var (
	listenRecording = finding.Must("listen-recording", "A recording reads the text that it is played with. If not, the finding says where that text is read. On the evidence of a sentence or two it is a warning.")
	listenDrift     = finding.Must("listen-drift", "Clips in a row are not early or late against their speech by more than `drift-max`.")
	listenText      = finding.Must("listen-text", "A clip's speech is its text, within `mismatch-max`. One or two clips alone are a warning, as the aligner can err.")
	listenDeparture = finding.Should("listen-departure", "The narrator does not plainly skip, add, change or repeat words. `dtb proof` lists the less certain places too.")
	listenCut       = finding.Should("listen-cut", "No sentence's clip begins or ends in the middle of speech.")
	listenUnplayed  = finding.Should("listen-unplayed", "No speech longer than `unplayed-max` is left out of all clips.")
	listenSilent    = finding.Should("listen-silent", "The clips of a text hold speech.")
	listenSilence   = finding.Should("listen-silence", "No silence that is played is longer than `silence-max`.")
	levelClipping   = finding.Should("level-clipping", "No more than `clipping-max` of a recording's samples are flattened at full scale.")
	levelRMS        = finding.Should("level-rms", "A recording's RMS level lies between `rms-min` and `rms-max`.")
	levelPeak       = finding.Should("level-peak", "Its peak is at most `peak-max`.")
	levelNoise      = finding.Should("level-noise", "Its noise floor is at most `noise-max`.")

	textRules  = []finding.Rule{listenRecording, listenDrift, listenText, listenDeparture}
	clipRules  = []finding.Rule{listenCut, listenUnplayed, listenSilent, listenSilence}
	levelRules = []finding.Rule{levelClipping, levelRMS, levelPeak, levelNoise}
	// Rules are all the rules of listening.
	Rules = finding.Topic("Listening", textRules, clipRules, levelRules)
)

// Options say how to listen. Their meaning is that of package check's.
type Options struct {
	Profile  *profile.Profile
	Decoder  audio.Decoder
	Ignore   []string
	Progress func(stage string, done float64)
}

// Subject is what there is to hear of a book.
type Subject struct {
	Book       *book.Book                  // nil if its timeline cannot be read
	Recordings map[string]*audio.Recording // by path; nil for one that cannot be decoded
	// Accounted is speech that no par need play: the title, the authors and resources.
	Accounted []book.Clip
}

// listener is the state of listening to one book.
type listener struct {
	Options
	Subject
	log    *finding.Log
	meters map[string]*meter.Meter
	levels []meter.Levels
	// explained has the pars whose timing has been reported, so that its consequences are not.
	explained  map[*book.Par]bool
	departures []Pickup
}

var clock = smil.FormatClock

func (l *listener) skip(reason string, rules []finding.Rule) {
	l.log.Skip(reason, finding.Names(rules)...)
}

// heard reports a finding at a par, or in the recording itself if par is nil, with the time to listen at.
func (l *listener) heard(rule finding.Rule, par *book.Par, recording string, at time.Duration, format string, args ...any) {
	f := finding.Finding{Rule: rule.Name, Severity: rule.Severity, File: recording, Listen: &finding.Moment{Audio: recording, Seconds: float64(at.Milliseconds()) / 1000}}
	if f.Message = fmt.Sprintf("%s; listen to %s at %s", fmt.Sprintf(format, args...), recording, clock(at)); par != nil {
		f.File, f.Line = par.File.Path, par.Line
	}
	l.log.Add(f)
}

func (l *listener) progress(stage string) func(float64) {
	return func(done float64) {
		if l.Progress != nil {
			l.Progress(stage, done)
		}
	}
}

// Check listens to a book, and returns the levels of its recordings.
func Check(ctx context.Context, subject Subject, options Options, log *finding.Log) ([]meter.Levels, error) {
	options.Profile = cmp.Or(options.Profile, profile.Default())
	l, b := &listener{Options: options, Subject: subject, log: log, meters: map[string]*meter.Meter{}, explained: map[*book.Par]bool{}}, subject.Book
	if err := l.measureAll(ctx); err != nil {
		return nil, err
	}
	l.checkLevels()
	switch {
	case len(l.meters) == 0:
		l.skip("the book has no recording to listen to", Rules)
	case b == nil:
		l.skip("the book's timeline cannot be read", slices.Concat(textRules, clipRules))
	default:
		passages := l.passages(b)
		if err := l.compare(ctx, passages); err != nil {
			return nil, err
		}
		l.checkSilentPassages(passages)
		l.checkCuts(b)
		l.checkCoverage(b)
	}
	log.Ran(finding.Names(Rules)...)
	return l.levels, nil
}

func (l *listener) measureAll(ctx context.Context) error {
	var names []string
	var sounds []*audio.Recording
	for _, name := range slices.Sorted(maps.Keys(l.Recordings)) {
		if l.Recordings[name] == nil {
			l.skip(name+" cannot be decoded", Rules)
		} else {
			names, sounds = append(names, name), append(sounds, l.Recordings[name])
		}
	}
	decoder, err := l.Decoder.Resolve(sounds)
	if err != nil {
		return err
	}
	var lock sync.Mutex
	faults, done := make([]error, len(sounds)), 0
	meters, err := parallel.Map(ctx, len(sounds), func(i int) (m *meter.Meter) {
		gauge := meter.Gauge{Rate: sounds[i].Rate, Channels: sounds[i].Channels}
		faults[i] = audio.DecodeChannels(ctx, decoder, []audio.Span{sounds[i].Whole()}, func(_ int, samples []float32) error {
			gauge.Add(samples)
			return nil
		})
		if faults[i] == nil {
			m = gauge.Finish()
		}
		lock.Lock()
		defer lock.Unlock()
		done++
		l.progress("Measuring levels")(float64(done) / float64(len(sounds)))
		return m
	})
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	for i, m := range meters {
		if m == nil {
			l.skip(faults[i].Error(), Rules)
			continue
		}
		m.File, m.Seconds = names[i], sounds[i].Duration().Seconds()
		l.meters[m.File], l.levels = m, append(l.levels, m.Levels)
	}
	return nil
}

func (l *listener) checkLevels() {
	for _, levels := range l.levels {
		m, limits := l.meters[levels.File], l.Profile
		if m.RMS < limits.RMSMin {
			l.heard(levelRMS, nil, m.File, 0, "the RMS level is %.1f dB, expected at least %g dB", m.RMS, limits.RMSMin)
		} else if m.RMS > limits.RMSMax {
			l.heard(levelRMS, nil, m.File, 0, "the RMS level is %.1f dB, expected at most %g dB", m.RMS, limits.RMSMax)
		}
		if m.Peak > limits.PeakMax {
			l.heard(levelPeak, nil, m.File, m.PeakAt, "the peak is %.1f dB, expected at most %g dB", m.Peak, limits.PeakMax)
		}
		// A label of a word or two has no pause in which to hear the noise.
		const shortest = 5 // seconds
		if m.Noise > limits.NoiseMax && m.Seconds >= shortest {
			l.heard(levelNoise, nil, m.File, m.NoiseAt, "the noise floor is %.1f dB, expected at most %g dB", m.Noise, limits.NoiseMax)
		}
		if m.Clipped > limits.ClippingMax {
			l.heard(levelClipping, nil, m.File, m.FirstClipped, "%.2g%% of the samples are clipped, expected at most %g%%", m.Clipped, limits.ClippingMax)
		}
	}
}
