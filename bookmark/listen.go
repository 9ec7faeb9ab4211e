package bookmark

import (
	"context"
	"time"

	"dtbkit/align"
	"dtbkit/audio"
	"dtbkit/book"
)

// longestSingleClip is the most sound that is aligned in one piece. Longer clips go through the
// whole aligner, whose time and memory stay linear.
const longestSingleClip = 2 * time.Minute

// listen returns when each word of u begins, counted from the start of u. It decodes only the clips of u.
// It returns nil if a recording cannot be used, or does not sound like the text.
func (l *Locator) listen(ctx context.Context, u *unit, text string, words []word) []time.Duration {
	clips := u.clips()
	sounds := make([]*align.Sound, len(clips))
	for i, clip := range clips {
		if sounds[i] = l.sound(ctx, clip); sounds[i] == nil {
			return nil
		}
	}
	offsets := make([]int, len(words))
	for i, w := range words {
		offsets[i] = w.offset
	}
	if len(sounds) == 1 && u.until-u.from <= longestSingleClip {
		times, _ := align.Words(ctx, sounds[0], 0, u.until-u.from, text, offsets)
		return times
	}
	result, err := align.Align(ctx, align.Job{Units: []align.Unit{{Text: text, Words: offsets}}, Sounds: sounds, KeepOrder: true})
	if err != nil || len(result.Units[0].Clips) == 0 || len(result.Units[0].Words) != len(words) {
		return nil
	}
	starts := make([]time.Duration, len(clips))
	for i, clip := range clips[:len(clips)-1] {
		starts[i+1] = starts[i] + clip.End - clip.Begin
	}
	times := make([]time.Duration, len(words))
	for i, parts := range result.Units[0].Words {
		if len(parts) > 0 {
			times[i] = starts[parts[0].Sound] + parts[0].Begin
		}
	}
	return times
}

// clips returns the sound of u, with clips that follow each other in a recording joined.
func (u *unit) clips() (clips []book.Clip) {
	for _, p := range u.pars {
		for _, clip := range p.Clips {
			if last := len(clips) - 1; last >= 0 && clips[last].Path == clip.Path && clips[last].End == clip.Begin {
				clips[last].End = clip.End
			} else if clip.End > clip.Begin {
				clips = append(clips, clip)
			}
		}
	}
	return clips
}

// sound returns nil if the clip's recording is absent, damaged, of a kind that we cannot decode, or too short.
func (l *Locator) sound(ctx context.Context, clip book.Clip) *align.Sound {
	// overhang is how far a clip may run past its recording, as producers count an MP3 encoder's padding differently.
	const overhang = 200 * time.Millisecond
	recording, tried := l.recordings[clip.Path]
	if !tried {
		recording, _ = audio.Open(l.book.FS, clip.Path)
		l.recordings[clip.Path] = recording
	}
	if recording == nil || clip.End > recording.Duration()+overhang {
		return nil
	}
	sample := func(at time.Duration) int64 {
		return min(at.Milliseconds()*int64(recording.Rate)/1000, recording.Samples)
	}
	sound, err := align.ListenTo(ctx, audio.Span{Recording: recording, Begin: sample(clip.Begin), End: sample(clip.End)})
	if err != nil {
		return nil
	}
	return sound
}
