package audio

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"time"
)

// HeaderFaults says, in a clause each, where the file's headers would give a player or the official
// validator a wrong length or place, though its sound is whole. [Recording.WriteMended] puts them right.
func (r *Recording) HeaderFaults() (faults []string) {
	add := func(found bool, format string, args ...any) {
		if found {
			faults = append(faults, fmt.Sprintf(format, args...))
		}
	}
	if x := r.mp3; x != nil {
		add(!r.VBR && x.info.header != 0 && x.info.header.bitRate() != x.first.bitRate(),
			"its %s frame is at %d kbit/s and its sound at %d, so the official validator takes a wrong length from it", x.info.name, x.info.header.bitRate(), x.first.bitRate())
		understated := x.info.frames > 0 && x.frames > x.info.frames
		add(understated, "its header gives a length of %v, but the sound lasts %v, as when files are joined end to end",
			r.timeOf(x.info.frames*int64(x.first.samples())).Round(100*time.Millisecond), r.Duration().Round(100*time.Millisecond))
		add(!understated && x.innerInfos+x.innerTags > 0, "tags or headers stand between its frames, as when files are joined end to end, so players seek to the wrong place")
		add(!understated && r.VBR && (x.info.frames == 0 || x.info.name == "Info"), "its bit rate varies and no header says so, so players take a wrong length from its first frame")
	}
	if w := r.wav; w != nil && r.Conforming {
		add(w.extensible, "its header is of the extensible kind, for which the official validator finds no length")
		add(w.riffSize != w.fileSize, "its header gives a size of %d bytes, but it has %d, so the official validator finds no length", w.riffSize, w.fileSize)
		byteRate := int64(r.Rate * r.Channels * w.width)
		add(w.byteRate != byteRate, "its header gives %d bytes a second, but its sound takes %d", w.byteRate, byteRate)
	}
	return faults
}

// NeedsMending reports whether the file has [Recording.HeaderFaults], skipped bytes or a partial frame.
func (r *Recording) NeedsMending() bool {
	return r.Skipped > 0 || r.Partial > 0 || len(r.HeaderFaults()) > 0
}

// WriteMended writes a copy of a Conforming recording with true headers, and with nothing but whole frames between its tags.
// No sound is encoded again. The result is how much later the sound comes in the copy. That is zero
// except for an MP3 below 24 kbit/s, whose frames are too small to declare the encoder's delay.
func (r *Recording) WriteMended(ctx context.Context, w io.Writer) (shift time.Duration, err error) {
	out := bufio.NewWriterSize(w, readBuffer)
	switch {
	case r.mp3 != nil:
		shift, err = r.mendMP3(ctx, out)
	case r.wav != nil && r.Conforming:
		err = r.mendWAV(ctx, out)
	default:
		err = fmt.Errorf("%s: only MP3 and plain PCM WAV can be mended", r.Name)
	}
	return shift, cmp.Or(err, out.Flush())
}

func (r *Recording) mendWAV(ctx context.Context, out *bufio.Writer) error {
	size := r.Samples * int64(r.Channels*r.wav.width)
	if size > maxWAVData {
		return r.tooLongForWAV()
	}
	_, _ = out.Write(appendPCMHeader(nil, r.Rate, r.Channels, r.wav.width, size)) // out keeps its error
	err := r.copyBytes(ctx, out, r.wav.offset, size)
	_, _ = out.Write(make([]byte, size%2))
	return err
}

func (r *Recording) mendMP3(ctx context.Context, out *bufio.Writer) (shift time.Duration, err error) {
	x := r.mp3
	if err := r.copyBytes(ctx, out, 0, x.tagEnd); err != nil {
		return 0, err
	}
	info := x.trueInfoFrame(r.VBR)
	if _, _ = out.Write(info); info == nil { // out keeps its error
		shift = r.timeOf(x.delay)
	}
	scanner, file, err := r.scanFrom(0)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	for range x.frames {
		h, frame, err := scanner.next()
		if err != nil {
			return 0, r.changed(&scanner, err)
		}
		if isInfoFrame(h, frame) {
			frame = x.silentFrame()
		}
		if _, err := out.Write(frame); err != nil || ctx.Err() != nil {
			return 0, cmp.Or(ctx.Err(), err)
		}
	}
	if err = scanner.in.skip(int64(scanner.pending)); err == nil && r.Partial == 0 {
		_, err = io.Copy(out, scanner.in) // the tags at the end
	}
	return shift, err
}

func (r *Recording) copyBytes(ctx context.Context, out io.Writer, offset, size int64) error {
	in, file, err := r.openAt(offset)
	if err != nil {
		return err
	}
	defer file.Close()
	const between = 16 << 20 // bytes between looks at ctx
	for ; size > 0 && ctx.Err() == nil; size -= between {
		if _, err := io.CopyN(out, in, min(size, between)); err != nil {
			return fmt.Errorf("%s: %w", r.Name, err)
		}
	}
	return ctx.Err()
}
