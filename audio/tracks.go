package audio

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"
	"unicode/utf16"
)

// Track is a file for [EncodeTracks] to write, with what its ID3v2.3 tag says. Old players read no later version.
type Track struct {
	Path                         string
	Title, Number, Album, Artist string
}

// LeadIn returns the number of samples that [EncodeTracks] puts before the sound of each file.
func (e Encoding) LeadIn() int { return e.emptyFrames()*e.frame().samples() + EncoderDelay }

// frame returns a header with the version and the channels of the encoder's frames.
func (e Encoding) frame() frameHeader {
	h := noCRCBit | layerIII<<17 | 2<<19
	if e.OutRate >= 32000 {
		h |= versionMPEG1 << 19
	}
	if e.Channels == 1 {
		h |= 3 << 6
	}
	return h
}

// emptyFrames is how many frames hold the most data that a frame may keep in those before it.
func (e Encoding) emptyFrames() int {
	h := e.frame()
	_, overhead := h.sideInfo()
	room := h.samples()/8*e.BitRate*1000/e.OutRate - overhead
	return (1<<h.reservoirBits() - 1 + room - 1) / room
}

// EncodeTracks is [EncodeMP3] for several files, whose samples feed writes in order. Rate and OutRate must be the same.
//
// Starting ffmpeg takes as long as encoding a minute of sound. So the tracks are encoded
// as one stream with silence between them, which is then cut apart between frames.
func EncodeTracks(ctx context.Context, tracks []Track, e Encoding, feed func(write func(track int, samples []float32) error) error) error {
	joined, perFrame := tracks[0].Path+".joined", e.frame().samples()*e.Channels
	defer os.Remove(joined)
	var frames []int // of each track
	err := EncodeMP3(ctx, joined, e, func(write func([]float32) error) error {
		written := 0 // of the track in hand
		pad := func(until int) error {
			silence := make([]float32, until-written)
			written = until
			return write(silence)
		}
		reach := func(track int) (err error) {
			for err == nil && len(frames) < track {
				// One delay lets the sound out of the encoder. The other keeps it within the file for a player that drops as much.
				frames = append(frames, (max(written, e.emptyFrames()*perFrame)+2*EncoderDelay*e.Channels+perFrame-1)/perFrame)
				err, written = pad(frames[len(frames)-1]*perFrame), 0
			}
			if err == nil && written == 0 {
				err = pad(e.emptyFrames() * perFrame)
			}
			return err
		}
		err := feed(func(track int, samples []float32) error {
			if err := reach(track); err != nil {
				return err
			}
			written += len(samples)
			return write(samples)
		})
		if err != nil {
			return err
		}
		return reach(len(tracks))
	})
	if err != nil {
		return err
	}
	return cutApart(joined, tracks, frames, e.emptyFrames())
}

func cutApart(joined string, tracks []Track, frames []int, empty int) error {
	sound, err := OpenFile(joined)
	if err != nil {
		return err
	}
	scanner, file, err := sound.scanFrom(0)
	if err != nil {
		return err
	}
	defer file.Close()
	for i, track := range tracks {
		if err := track.write(&scanner, frames[i], empty); err != nil {
			return err
		}
	}
	return nil
}

// write copies the next frames to the track's file. The first few hold only silence and the data of later ones.
func (t Track) write(scanner *frameScanner, frames, empty int) (err error) {
	file, err := os.Create(t.Path)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(file, readBuffer)
	defer func() { err = errors.Join(err, out.Flush(), file.Close()) }() // Flush reports any write that failed
	_, _ = out.Write(t.tag())
	stored := 0 // bytes
	for i := range frames {
		h, frame, err := scanner.next()
		if err != nil {
			return fmt.Errorf("ffmpeg wrote too little of %q (%w); is the disk full?", t.Title, err)
		}
		if start, end := h.sideInfo(); i < empty {
			// It must not reach back into the track before, but must reach as far as it can: mpg123 forgets data that a frame passes over.
			frame = slices.Clone(frame)
			reach := min(stored, getBits(frame[start:], 0, h.reservoirBits()))
			clear(frame[start:end])
			setBits(frame[start:], 0, h.reservoirBits(), reach)
			stored += len(frame) - end
		}
		_, _ = out.Write(frame)
	}
	return nil
}

func (t Track) tag() []byte {
	var fields []byte
	for _, field := range [][2]string{{"TIT2", t.Title}, {"TRCK", t.Number}, {"TALB", t.Album}, {"TPE1", t.Artist}} {
		if id, text := field[0], id3Text(field[1]); field[1] != "" {
			fields = slices.Concat(fields, []byte(id), binary.BigEndian.AppendUint32(nil, uint32(len(text))), []byte{0, 0}, text)
		}
	}
	size := len(fields)
	return append([]byte{'I', 'D', '3', 3, 0, 0, byte(size >> 21 & 0x7F), byte(size >> 14 & 0x7F), byte(size >> 7 & 0x7F), byte(size & 0x7F)}, fields...)
}

// id3Text gives ASCII as it is, which every player shows, and other text as UTF-16.
func id3Text(text string) []byte {
	units := utf16.Encode([]rune(text))
	if len(units) == len(text) {
		return append([]byte{0}, text...)
	}
	out := []byte{1, 0xFF, 0xFE}
	for _, unit := range units {
		out = binary.LittleEndian.AppendUint16(out, unit)
	}
	return out
}
