package voice

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/finding"
	"dtbkit/internal/meter"
	"dtbkit/internal/parallel"
	"dtbkit/produce/internal/dsp"
)

// take is the engine's reading of a phrase, without the silence around it.
type take struct {
	phrase
	line  int // where the text first has it
	path  string
	span  audio.Span
	power []float32 // of each frame; none if the engine had nothing to say
	level float64   // of its speech, in dB
}

func (t *take) length() time.Duration { return time.Duration(len(t.power)) * meter.Frame }

// speak gets the takes of some passages, on every core. A phrase that comes twice is read once.
func (r *reader) speak(ctx context.Context, passages []*passage, progress func(float64)) error {
	var wanted []*take
	for _, p := range passages {
		line := 0
		if len(p.units) > 0 {
			for e := p.units[0]; e != nil && line == 0; e = e.Parent {
				line = e.Line
			}
		}
		for _, said := range p.phrases {
			voice, known := r.Engine.voiceFor(said.language, r.book.Language)
			if tag := strings.ToLower(said.language); !known && !slices.Contains(r.unknown, tag) {
				r.unknown = append(r.unknown, tag)
				r.remarks = append(r.remarks, finding.Remark{File: r.book.Text.Tree.Name, Line: line, Message: fmt.Sprintf(
					"%s has no voice for the language %.40q, so such text is read as %s", r.Engine, said.language, voice)})
			}
			if said.language = voice; r.takes[said] == nil {
				r.takes[said] = &take{phrase: said, line: line, path: filepath.Join(r.folder, strconv.Itoa(len(r.takes))+".wav")}
				wanted = append(wanted, r.takes[said])
			}
			p.takes = append(p.takes, r.takes[said])
		}
	}
	var counting sync.Mutex
	done := 0
	return parallel.Each(ctx, len(wanted), func(i int) error {
		t := wanted[i]
		if err := r.record(ctx, t); err != nil {
			return errors.New(finding.Remark{File: r.book.Text.Tree.Name, Line: t.line, Message: fmt.Sprintf(
				"the voice %s could not read %.200q: %v. No book was written", r.Engine, t.text, err)}.String())
		}
		counting.Lock()
		defer counting.Unlock()
		done++
		progress(float64(done) / float64(len(wanted)))
		return nil
	})
}

// record gets a take from the cache, or else from the engine.
func (r *reader) record(ctx context.Context, t *take) error {
	key := r.Engine.key(t.phrase)
	if kept := r.Cache.Get(key); kept != nil {
		if err := os.WriteFile(t.path, kept, 0o600); err != nil {
			return err
		}
		return t.measure(ctx)
	}
	if err := r.Engine.run(ctx, t.phrase, t.path); err != nil {
		return err
	}
	if err := t.measure(ctx); err != nil || r.Cache == nil {
		return err
	}
	sound, err := os.ReadFile(t.path)
	if err == nil {
		r.Cache.Put(key, sound)
	}
	return err
}

func (t *take) measure(ctx context.Context) error {
	const (
		silence = -65 // dB; a take that never rises above it says nothing
		depth   = 50  // dB below its loudest frame, at which a take begins and ends
	)
	sound, err := audio.OpenFile(t.path)
	var power []float32
	if err == nil {
		envelope := dsp.Envelope{Rate: sound.Rate, Channels: 1}
		err = audio.Decode(ctx, audio.Builtin, []audio.Span{sound.Whole()}, func(_ int, samples []float32) error {
			envelope.Add(samples)
			return nil
		})
		power, _ = envelope.Finish()
	}
	loudest := dsp.Decibels(float64(slices.Max(append(slices.Clip(power), 0))))
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case loudest < silence && !hasWord(t.text): // engines pass over many symbols
		return nil
	case err != nil:
		return fmt.Errorf("it gave no sound that can be used (%s)", strings.TrimPrefix(err.Error(), t.path+": "))
	case loudest < silence:
		return errors.New("it gave silence")
	}
	heard := func(p float32) bool { return dsp.Decibels(float64(p)) > loudest-depth }
	first, end := max(0, slices.IndexFunc(power, heard)-1), len(power)
	for end > 1 && !heard(power[end-1]) && !heard(power[end-2]) {
		end--
	}
	at := func(frame int) int64 {
		return min(sound.Samples, dsp.Samples(time.Duration(frame)*meter.Frame, sound.Rate))
	}
	t.power, t.span = power[first:end], audio.Span{Recording: sound, Begin: at(first), End: at(end)}
	t.level = cmp.Or(dsp.SpeechOf(t.power).Level, dsp.Mean(t.power))
	return nil
}
