package align

import (
	"context"
	"fmt"
	"slices"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/parallel"
)

// Deferred returns a Sound that only [Align] can use. Align decodes the recording if its Memo lacks it, and lets go of the
// spectrum as soon as it can, so a long book takes much less memory than with [Listen]. digest must change whenever the
// recording's bytes do, and be fit for a file name. The sounds of one job share a decoder.
func Deferred(recording *audio.Recording, digest string, decoder audio.Decoder) *Sound {
	return deferred(recording.Whole(), fmt.Sprintf("%s-%s-%d", digest, decoder, SoundVersion), decoder)
}

func deferred(span audio.Span, key string, decoder audio.Decoder) *Sound {
	return &Sound{duration: durationOf(span), source: &source{span, key, decoder}}
}

// source is where a deferred Sound comes from.
type source struct {
	span    audio.Span
	key     string
	decoder audio.Decoder
}

// ending returns the last minutes of a sound.
func (s *Sound) ending() *Sound {
	const length = 5 * time.Minute
	switch {
	case s.duration <= length:
		return s
	case s.source == nil:
		return &Sound{duration: length, frames: s.frames[len(s.frames)-int(length/frameTime):]}
	}
	span := s.source.span
	span.Begin = span.End - int64(length/time.Second)*int64(span.Recording.Rate)
	return deferred(span, s.source.key+"-ending", s.source.decoder)
}

// hear returns the sounds, with a whole one in place of each that is deferred. memo and progress may be nil.
func hear(ctx context.Context, sounds []*Sound, memo Memo, progress Progress) ([]*Sound, error) {
	heard, unknown := slices.Clone(sounds), make([]bool, len(sounds))
	err := parallel.Each(ctx, len(sounds), func(i int) error {
		if from := sounds[i].source; from != nil {
			heard[i] = newSound(from.span)
			unknown[i] = memo == nil || !heard[i].load(memo, from.key)
		}
		return nil
	})
	var spans []audio.Span
	var blank []*Sound
	var decoder audio.Decoder
	for i, sound := range sounds {
		if unknown[i] {
			spans, blank, decoder = append(spans, sound.source.span), append(blank, heard[i]), sound.source.decoder
		}
	}
	if err != nil || len(spans) == 0 {
		return heard, err
	}
	if err := listen(ctx, spans, blank, decoder, progress); err != nil || memo == nil {
		return heard, err
	}
	return heard, parallel.Each(ctx, len(sounds), func(i int) error {
		if unknown[i] {
			heard[i].store(memo, sounds[i].source.key)
		}
		return nil
	})
}

// storedFrames is the most in one entry of a memo, so that a long recording is never in memory twice.
const storedFrames = int(time.Hour / frameTime)

func partKey(key string, first int) string { return fmt.Sprint(key, "-", first/storedFrames) }

func (s *Sound) store(memo Memo, key string) {
	for first := 0; first < len(s.frames); first += storedFrames {
		memo.Put(partKey(key, first), appendFrames(nil, s.frames[first:min(first+storedFrames, len(s.frames))]))
	}
}

// load fills the frames, and reports whether the memo had them all.
func (s *Sound) load(memo Memo, key string) bool {
	for first := 0; first < len(s.frames); first += storedFrames {
		part, data := s.frames[first:min(first+storedFrames, len(s.frames))], memo.Get(partKey(key, first))
		if len(data) != len(part)*frameBytes {
			return false
		}
		fillFrames(part, data)
	}
	return true
}
