package voice

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/parallel"
	"dtbkit/produce/internal/dsp"
	"dtbkit/smil"
)

const (
	// ownLevel, in dB, is that of the voice's speech where there is no narrator. With its pauses, it makes an audiobook's RMS level.
	ownLevel = -17.5
	// sample is how much of a clip is measured, and how much narration is enough to know its level.
	sample = 8 * time.Second
)

// narrated is a stretch of human speech.
type narrated struct {
	smil.Clip
	chapter int
}

// addNarration joins a clip to the one before it if that is too short to measure, as a word is.
func addNarration(all []narrated, next narrated) []narrated {
	const shortest = 2 * time.Second
	if n := len(all) - 1; n >= 0 && all[n].Src == next.Src && all[n].End == next.Begin && all[n].chapter == next.chapter && all[n].Duration() < shortest {
		all[n].End = next.End
		return all
	}
	return append(all, next)
}

// neighbours returns the narration nearest to a passage, from its own chapter if that has any.
func neighbours(p *passage, narration []narrated) (near []int) {
	for _, anywhere := range []bool{false, true} {
		var length time.Duration
		for distance := 0; length < sample; distance++ {
			had := len(near)
			for _, i := range []int{p.after - 1 - distance, p.after + distance} {
				if i >= 0 && i < len(narration) && (anywhere || narration[i].chapter == p.chapter) {
					near, length = append(near, i), length+narration[i].Duration()
				}
			}
			if len(near) == had {
				break
			}
		}
		if len(near) > 0 {
			break
		}
	}
	return near
}

// matchLevels gives each passage the level of the narration around it.
func (r *reader) matchLevels(ctx context.Context, passages []*passage, narration []narrated) error {
	sounds, spans := map[string]*audio.Recording{}, map[int]audio.Span{}
	for _, f := range r.book.Files {
		sounds[f.Name] = f.Sound
	}
	for _, p := range passages {
		for _, i := range neighbours(p, narration) {
			if c, sound := narration[i], sounds[narration[i].Src]; sound != nil && c.Begin < min(c.End, sound.Duration()) {
				end := min(sound.Samples, dsp.Samples(min(c.End, c.Begin+sample), sound.Rate))
				spans[i] = audio.Span{Recording: sound, Begin: dsp.Samples(c.Begin, sound.Rate), End: end}
			}
		}
	}
	wanted, speech := slices.Sorted(maps.Keys(spans)), make([]dsp.Speech, len(narration))
	err := parallel.Each(ctx, len(wanted), func(i int) error {
		band := spans[wanted[i]].LowBand()
		envelope := dsp.Envelope{Rate: band.Rate, Channels: 1}
		err := band.Decode(ctx, 0, band.Samples, envelope.Add)
		power, _ := envelope.Finish()
		speech[wanted[i]] = dsp.SpeechOf(power)
		return err
	})
	for _, p := range passages {
		var around dsp.Speech
		for _, i := range neighbours(p, narration) {
			around = around.Plus(speech[i])
		}
		p.level = cmp.Or(around.Level, ownLevel)
	}
	return err
}
