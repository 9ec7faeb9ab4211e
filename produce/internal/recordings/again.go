package recordings

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"sync"

	"dtbkit/audio"
	"dtbkit/internal/parallel"
	"dtbkit/internal/version"
)

// memo is what the cache keeps of a prepared recording: enough to know it among the files of a book.
type memo struct {
	Account
	Size     int64
	Checksum uint32
}

// Prepare puts a recording in the stage, under a name that no other has. It takes the file of the
// replaced book if that was made from the same bytes, so a rebuild encodes and writes nothing twice.
func (p Preparer) Prepare(ctx context.Context, source Source, name string) (*Prepared, error) {
	path, sourceDigest := p.Stage.Scratch(name), ""
	if p.Cache != nil && p.Stage.Replaces() && p.Form != Lossless {
		// Most recordings go into a book as they are, and one long file would leave a core idle.
		var measuring sync.WaitGroup
		var sound *audio.Recording
		if source.open == nil {
			measuring.Go(func() { sound, _ = parallel.UnlessStopped(ctx, source.measured) })
		}
		sourceDigest, _ = digestOf(ctx, source.Open) // making it will tell why it cannot be read
		measuring.Wait()
		var known memo
		if json.Unmarshal(p.Cache.Get(p.key(sourceDigest)), &known) == nil && p.Stage.Reuse(ctx, known.Size, known.Checksum, path) {
			var err error
			if sound == nil || known.Digest != sourceDigest {
				sound, err = measureResult(ctx, path, source)
			}
			return &Prepared{sound, func() (io.ReadCloser, error) { return os.Open(path) }, known.Account}, err
		}
	}
	r, verbatim, err := p.make(ctx, source, path)
	if err != nil || p.Cache == nil {
		return r, err
	}
	digest, checksum := sha256.New(), crc32.NewIEEE()
	size, err := readAll(ctx, io.MultiWriter(digest, checksum), r.Open)
	if r.Digest = hex.EncodeToString(digest.Sum(nil)); err != nil || p.Form == Lossless {
		return r, err
	}
	if verbatim {
		sourceDigest = r.Digest
	} else if sourceDigest == "" {
		if sourceDigest, err = digestOf(ctx, source.Open); err != nil {
			return nil, err
		}
	}
	entry, err := json.Marshal(memo{r.Account, size, checksum.Sum32()})
	p.Cache.Put(p.key(sourceDigest), entry)
	return r, err
}

func (p Preparer) key(sourceDigest string) string {
	return fmt.Sprintf("prepared-%x", sha256.Sum256(fmt.Appendln(nil, sourceDigest, p.Form, version.Number)))
}

func digestOf(ctx context.Context, open func() (io.ReadCloser, error)) (string, error) {
	digest := sha256.New()
	if _, err := readAll(ctx, digest, open); err != nil {
		return "", err
	}
	return hex.EncodeToString(digest.Sum(nil)), nil
}
