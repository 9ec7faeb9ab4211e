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

	"dtbkit/internal/parallel"
	"dtbkit/internal/version"
)

// memo is what the cache keeps of a prepared recording: enough to know it among the files of a book.
type memo struct {
	Account
	Result fingerprint
}

// Prepare puts a recording in the stage, under a name that no other has. It takes the file of the
// replaced book if that was made from the same bytes, so a rebuild encodes and writes nothing twice.
func (p Preparer) Prepare(ctx context.Context, source Source, name string) (*Prepared, error) {
	path := p.Stage.Scratch(name)
	var given fingerprint
	if p.Cache != nil && p.Stage.Replaces() && p.Form != Lossless {
		given, _ = fingerprintOf(ctx, source.Open) // making it will tell why it cannot be read
		if r, err := p.reuse(ctx, source, given, path); r != nil {
			return r, err
		}
	}
	r, verbatim, err := p.make(ctx, source, path)
	if err != nil || p.Cache == nil {
		return r, err
	}
	digest := sha256.New()
	result, err := fingerprintOf(ctx, r.Open, digest)
	if r.Digest = hex.EncodeToString(digest.Sum(nil)); err != nil || p.Form == Lossless {
		return r, err
	}
	if verbatim {
		given = result
	} else if given == (fingerprint{}) {
		if given, err = fingerprintOf(ctx, source.Open); err != nil {
			return nil, err
		}
	}
	entry, err := json.Marshal(memo{r.Account, result})
	p.Cache.Put(p.key(given), entry)
	return r, err
}

// reuse returns nil if the replaced book has no file that was made from the source.
func (p Preparer) reuse(ctx context.Context, source Source, given fingerprint, path string) (*Prepared, error) {
	known, ok := p.recall(given)
	if !ok {
		return nil, nil
	}
	r := &Prepared{Open: func() (io.ReadCloser, error) { return os.Open(path) }, Account: known.Account}
	// Most recordings go into a book as they are, and one long file would leave a core idle.
	var measuring sync.WaitGroup
	if known.Result == given && source.open == nil {
		measuring.Go(func() { r.Sound, _ = parallel.UnlessStopped(ctx, source.measured) })
	}
	reused := p.Stage.Reuse(ctx, known.Result.Size, known.Result.IEEE, path)
	if measuring.Wait(); !reused {
		return nil, nil
	}
	var err error
	if r.Sound == nil {
		r.Sound, err = measureResult(ctx, path, source)
	}
	return r, err
}

// recall returns what a source became before.
func (p Preparer) recall(source fingerprint) (known memo, ok bool) {
	ok = json.Unmarshal(p.Cache.Get(p.key(source)), &known) == nil
	return known, ok
}

func (p Preparer) key(source fingerprint) string {
	return fmt.Sprintf("prepared-%x", sha256.Sum256(fmt.Appendln(nil, source, p.Form, version.Number)))
}

// fingerprint tells a source that has changed from one that has not. Its two checksums take a fifth of the time of SHA-256, or less.
type fingerprint struct {
	Size             int64
	IEEE, Castagnoli uint32
}

// fingerprintOf also gives the bytes to any others who want them.
func fingerprintOf(ctx context.Context, open func() (io.ReadCloser, error), others ...io.Writer) (fingerprint, error) {
	ieee, castagnoli := crc32.NewIEEE(), crc32.New(crc32.MakeTable(crc32.Castagnoli))
	size, err := readAll(ctx, io.MultiWriter(append(others, ieee, castagnoli)...), open)
	if err != nil {
		return fingerprint{}, err
	}
	return fingerprint{size, ieee.Sum32(), castagnoli.Sum32()}, nil
}
