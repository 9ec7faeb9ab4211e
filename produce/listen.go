package produce

import (
	"context"
	"crypto/sha256"
	"fmt"

	"dtbkit/align"
	"dtbkit/audio"
	"dtbkit/internal/cache"
	"dtbkit/internal/parallel"
)

// listen returns what the aligner needs of each recording, and decodes only those that are not in the cache.
func (b *build) listen(ctx context.Context) (sounds []*align.Sound, err error) {
	all := make([]*audio.Recording, len(b.recordings))
	for i, r := range b.recordings {
		all[i] = r.sound
	}
	if b.report.Decoder, err = b.Decoder.Resolve(all); err != nil {
		return nil, err
	}
	store := cache.User()
	if b.NoCache || store == nil {
		return align.Listen(ctx, all, b.report.Decoder, b.progress(Listening))
	}
	keys, sounds := make([]string, len(all)), make([]*align.Sound, len(all))
	err = parallel.Each(ctx, len(all), func(i int) error {
		digest := sha256.New()
		err := copyFile(ctx, digest, b.stage.path(b.recordings[i].staged))
		keys[i] = fmt.Sprintf("%x-%s-%d", digest.Sum(nil), b.report.Decoder, align.SoundVersion)
		if sound := new(align.Sound); sound.UnmarshalBinary(store.Get(keys[i])) == nil && sound.Duration() == all[i].Duration() {
			sounds[i] = sound
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	var missing []int
	var unheard []*audio.Recording
	for i, sound := range sounds {
		if sound == nil {
			missing, unheard = append(missing, i), append(unheard, all[i])
		}
	}
	if len(missing) == 0 {
		return sounds, nil
	}
	heard, err := align.Listen(ctx, unheard, b.report.Decoder, b.progress(Listening))
	if err != nil {
		return nil, err
	}
	defer store.Trim()
	return sounds, parallel.Each(ctx, len(missing), func(k int) error {
		data, err := heard[k].MarshalBinary()
		sounds[missing[k]] = heard[k]
		store.Put(keys[missing[k]], data)
		return err
	})
}
