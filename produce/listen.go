package produce

import (
	"context"
	"fmt"

	"dtbkit/align"
	"dtbkit/audio"
	"dtbkit/internal/cache"
	"dtbkit/internal/parallel"
)

// listen returns what the aligner needs of each recording, and decodes only those that are not in the cache.
func listen(ctx context.Context, recordings []recording, wanted audio.Decoder, store *cache.Cache, progress func(float64)) (sounds []*align.Sound, decoder audio.Decoder, err error) {
	all := make([]*audio.Recording, len(recordings))
	for i, r := range recordings {
		all[i] = r.sound
	}
	if len(all) == 0 {
		return nil, "", nil
	}
	if decoder, err = wanted.ForListening(); err != nil {
		return nil, "", err
	}
	if store == nil {
		sounds, err = align.Listen(ctx, all, decoder, progress)
		return sounds, decoder, err
	}
	keys, sounds := make([]string, len(all)), make([]*align.Sound, len(all))
	err = parallel.Each(ctx, len(all), func(i int) error {
		keys[i] = fmt.Sprintf("%s-%s-%d", recordings[i].Digest, decoder, align.SoundVersion)
		if sound := new(align.Sound); sound.UnmarshalBinary(store.Get(keys[i])) == nil && sound.Duration() == all[i].Duration() {
			sounds[i] = sound
		}
		return nil
	})
	if err != nil {
		return nil, "", err
	}
	var missing []int
	var unheard []*audio.Recording
	for i, sound := range sounds {
		if sound == nil {
			missing, unheard = append(missing, i), append(unheard, all[i])
		}
	}
	if len(missing) == 0 {
		return sounds, decoder, nil
	}
	heard, err := align.Listen(ctx, unheard, decoder, progress)
	if err != nil {
		return nil, "", err
	}
	defer store.Trim()
	return sounds, decoder, parallel.Each(ctx, len(missing), func(k int) error {
		data, err := heard[k].MarshalBinary()
		sounds[missing[k]] = heard[k]
		store.Put(keys[missing[k]], data)
		return err
	})
}
