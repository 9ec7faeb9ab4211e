// Package audio reads MP3 and WAV recordings as a stream of samples, and measures their exact length.
//
// [Open] measures a recording by counting its frames, without decoding it. [Decode] then streams any
// parts of it. Both decoders that it can use see only frames that our own scanner has vetted and
// re-packed, so they give the same samples at the same times. A [LowBand] is enough for following
// speech, and far quicker. [Recording.WriteMended] and [Convert] make a recording fit to ship.
package audio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// Format is a kind of recording, under its name in dtb:audioFormat.
type Format string

// The formats that need no outside decoder.
const (
	MP3 Format = "MP3"
	WAV Format = "WAV"
)

// Recording is a measured sound file.
type Recording struct {
	Name     string // as it appears in messages
	Format   Format
	Rate     int // samples a second
	Channels int
	// Samples is the length in samples a channel. An MP3 encoder's delay and padding are
	// left out if the file declares them, as players do.
	Samples int64
	VBR     bool // the bit rate of an MP3 varies
	// Conforming is false for a WAV file that is not plain linear PCM with true sizes in its
	// header, and so may not go into a talking book as it is.
	Conforming bool
	// Skipped counts bytes between MP3 frames that are neither sound nor a tag.
	Skipped int64
	// Partial counts the bytes of an MP3's last frame if the file ends inside it. Its sound is not counted.
	Partial int64

	fsys fs.FS
	path string
	mp3  *mp3Index
	wav  *wavLayout
}

// Duration returns the length, rounded down to a millisecond so that a clip may end there.
func (r *Recording) Duration() time.Duration { return r.timeOf(r.Samples) }

func (r *Recording) timeOf(sample int64) time.Duration {
	return time.Duration(sample*1000/int64(max(r.Rate, 1))) * time.Millisecond
}

// FormatError is a recording that is damaged or cut short.
type FormatError struct {
	Name   string
	Offset int64         // in bytes
	At     time.Duration // in playing time
	Cause  string
}

func (e *FormatError) Error() string {
	return fmt.Sprintf("%s: at %s (byte %d): %s", e.Name, e.At.Round(time.Millisecond), e.Offset, e.Cause)
}

// UnsupportedError is a file that is not MPEG-1 or MPEG-2 Layer III, nor uncompressed WAV.
// [Transcode] may be able to read it.
type UnsupportedError struct {
	Name string
	Kind string // what it seems to be, such as "FLAC"; empty when unknown
}

func (e *UnsupportedError) Error() string {
	if e.Kind == "" {
		return e.Name + ": at byte 0: found no MP3 or WAV sound"
	}
	return fmt.Sprintf("%s: the format is %s, expected MP3 at 16 kHz or more, or uncompressed WAV", e.Name, e.Kind)
}

// OpenFile is [Open] for a path.
func OpenFile(path string) (*Recording, error) { return Open(hostFS{}, path) }

// hostFS opens paths of the operating system, which unlike os.DirFS need not be valid UTF-8.
type hostFS struct{}

func (hostFS) Open(path string) (fs.File, error) { return os.Open(filepath.Clean(path)) }

// Open measures the recording at name. The format is told from the content.
// It keeps no file open, but fsys must stay usable for as long as the Recording is decoded.
func Open(fsys fs.FS, name string) (*Recording, error) {
	file, err := fsys.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	r := &Recording{Name: name, fsys: fsys, path: name}
	in := &cursor{Reader: bufio.NewReaderSize(file, readBuffer)}
	if err := in.skipID3v2(); err != nil {
		return nil, r.damaged(in.offset, 0, "the file ends inside its ID3 tag; was it cut short?")
	}
	head, err := in.Peek(12)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, fmt.Errorf("%s: %w", name, err)
	case len(head) == 0:
		return nil, r.damaged(in.offset, 0, "the file is empty")
	case otherFormat(head) != "":
		return nil, &UnsupportedError{name, otherFormat(head)}
	case isWAV(head):
		err = r.measureWAV(in, info.Size())
	default:
		err = r.measureMP3(in)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

func otherFormat(head []byte) string {
	for _, known := range []struct {
		at          int
		magic, kind string
	}{
		{0, "fLaC", "FLAC"}, {0, "OggS", "Ogg"}, {4, "ftyp", "MPEG-4"}, {0, "FORM", "AIFF"}, {0, "caff", "CAF"},
		{0, "\x30\x26\xb2\x75", "Windows Media"}, {0, "\x1a\x45\xdf\xa3", "Matroska"}, {0, "wvpk", "WavPack"},
		{0, "riff", "Wave64"}, {0, "RIFX", "big-endian WAV"}, {0, "\xff\xf1", "AAC"}, {0, "\xff\xf9", "AAC"},
	} {
		if len(head) > known.at && bytes.HasPrefix(head[known.at:], []byte(known.magic)) {
			return known.kind
		}
	}
	return ""
}

func (r *Recording) damaged(offset, sample int64, format string, args ...any) error {
	return &FormatError{r.Name, offset, r.timeOf(sample), fmt.Sprintf(format, args...)}
}

const readBuffer = 64 << 10

// cursor is a buffered reader that knows its offset in the file.
type cursor struct {
	*bufio.Reader
	offset int64
}

func (c *cursor) skip(n int64) error {
	for n > 0 {
		done, err := c.Discard(int(min(n, 1<<30)))
		c.offset, n = c.offset+int64(done), n-int64(done)
		if err != nil {
			return err
		}
	}
	return nil
}

// openAt opens the file at an offset, reading up to it if the file cannot seek, as in a zip.
func (r *Recording) openAt(offset int64) (*cursor, io.Closer, error) {
	file, err := r.fsys.Open(r.path)
	if err != nil {
		return nil, nil, err
	}
	if seeker, ok := file.(io.Seeker); ok {
		_, err = seeker.Seek(offset, io.SeekStart)
	} else {
		_, err = io.CopyN(io.Discard, file, offset)
	}
	if err != nil {
		return nil, nil, errors.Join(fmt.Errorf("%s: %w", r.Name, err), file.Close())
	}
	return &cursor{bufio.NewReaderSize(file, readBuffer), offset}, file, nil
}
