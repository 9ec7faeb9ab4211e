package produce

import (
	"context"
	"errors"
	"time"

	"dtbkit/audio"
	"dtbkit/epub"
	"dtbkit/internal/cache"
	"dtbkit/internal/profile"
	"dtbkit/produce/internal/master"
	"dtbkit/produce/internal/recordings"
	"dtbkit/produce/internal/stage"
	"dtbkit/produce/internal/voice"
)

// delivery is the form in which a book is wanted, with all that it takes to make that.
type delivery struct {
	format   Format
	sound    recordings.Form
	profile  *profile.Profile // nil unless the sound is mastered
	engine   *voice.Engine    // nil unless a synthetic voice reads
	original *epub.Original   // the publisher's book, which an EPUB keeps
	day      time.Time        // of the build
	decoder  audio.Decoder
	cache    *cache.Cache // may be nil
	progress func(Stage) func(float64)
}

// Ready returns an error if the options that say how to build are wrong, or need a program that is not installed.
// It looks at no book, so that many can be refused at once. Build does the same before any long work.
func (o Options) Ready(ctx context.Context) error {
	_, err := newDelivery(ctx, o)
	return err
}

func newDelivery(ctx context.Context, o Options) (d delivery, err error) {
	if err := o.validate(); err != nil {
		return d, err
	}
	d = delivery{format: o.format(), sound: recordings.Keep, decoder: o.Decoder, progress: o.progress}
	if d.day, err = buildDay(); err != nil {
		return d, err
	}
	if !o.NoCache {
		d.cache = cache.User()
	}
	if o.EncodeMP3 || d.format == EPUB3 {
		d.sound = recordings.MP3
	}
	if d.engine, err = voice.New(ctx, o.Voice, o.VoiceCommand); err != nil {
		return d, &UsageError{Err: err}
	}
	if o.Profile != "" {
		if d.profile, err = profile.Load(o.Profile); err != nil {
			return d, &UsageError{Err: err}
		}
		d.sound = recordings.Lossless
		return d, master.Ready()
	}
	if d.engine != nil && d.sound == recordings.MP3 && !audio.HaveFFmpeg() {
		return d, errors.New("the synthetic voice speaks WAV, and making MP3 of that needs ffmpeg, which is not installed")
	}
	return d, nil
}

func isProfileFile(nameOrPath string) bool {
	_, shipped := profile.Text(nameOrPath)
	return nameOrPath != "" && !shipped
}

func (d delivery) preparer(to *stage.Stage) recordings.Preparer {
	return recordings.Preparer{Form: d.sound, Stage: to, Cache: d.cache, ForEPUB: d.format == EPUB3}
}
