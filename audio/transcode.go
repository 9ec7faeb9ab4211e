package audio

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

// soundFormats are the containers that Convert opens. Playlists are not among them, as they lead to other files.
const soundFormats = "aac,aiff,ape,asf,au,caf,flac,matroska,mov,mp3,ogg,w64,wav,wv"

// Transcode is [Convert] without the remarks.
func Transcode(ctx context.Context, source, target string) error {
	_, err := Convert(ctx, source, target)
	return err
}

// Convert turns any recording that ffmpeg reads into an MP3 that every talking-book player can seek in: mono, 44.1 kHz,
// at a constant 64 kbit/s. It refuses a source that is shorter than it says. The remarks are what its owner should know.
func Convert(ctx context.Context, source, target string) (remarks []string, err error) {
	if err := needFFmpeg(source + ": converting it to MP3"); err != nil {
		return nil, err
	}
	c := conversion{source: source, target: target}
	if r, unread := OpenFile(source); unread == nil && r.Format == WAV { // ffmpeg believes a WAV's sizes
		err = c.encode(ctx, r, func(sink Sink) error { return decodeWAV(ctx, r.Whole(), r.wav.decodeWithLibrary, sink) })
	} else {
		err = c.decodeWithFFmpeg(ctx)
	}
	return c.finish(ctx, err)
}

// ConvertToWAV is [Convert] to 24-bit WAV of the same rate and channels, for sound that is to be worked on before it is encoded.
func ConvertToWAV(ctx context.Context, source, target string) (remarks []string, err error) {
	if err := needFFmpeg(source + ": decoding it"); err != nil {
		return nil, err
	}
	c := conversion{source: source, target: target}
	failure := c.decoder(ctx, "-c:a", "pcm_s24le", "-rf64", "auto", "-y", "file:"+target).Run()
	var read time.Duration
	if r, err := OpenFile(target); err == nil {
		read = r.Duration()
	}
	return c.finish(ctx, c.judge(read, failure))
}

type conversion struct {
	source, target string
	log            bytes.Buffer // of the ffmpeg that decodes
	remarks        []string
}

func (c *conversion) finish(ctx context.Context, err error) ([]string, error) {
	if err != nil {
		_ = os.Remove(c.target)
		return nil, cmp.Or(ctx.Err(), err)
	}
	return c.remarks, nil
}

// encode mixes and encodes what decode gives, which has the rate and channels of r.
func (c *conversion) encode(ctx context.Context, r *Recording, decode func(Sink) error) error {
	// The phase is judged over some seconds, as each change of mind may click.
	const memory = 0.95
	mixer := newMixer(r.Channels, memory)
	err := EncodeMP3(ctx, c.target, Encoding{Rate: r.Rate, Channels: 1, OutRate: 44100, BitRate: 64}, func(write func([]float32) error) error {
		return decode(func(_ int, samples []float32) error { return write(mixer.mix(samples)) })
	})
	if mixer.inverted > mixer.total/10 {
		c.remarks = append(c.remarks, "its channels are in opposite phase and would cancel, so one was inverted for the mix to mono")
	}
	return err
}

// decoder returns the command that decodes the source's first stream of sound to WAV, with these further arguments.
func (c *conversion) decoder(ctx context.Context, output ...string) *exec.Cmd {
	return ffmpeg(ctx, &c.log, append([]string{
		"-loglevel", "level+info", "-nostats", "-protocol_whitelist", "file", "-format_whitelist", soundFormats, "-i", "file:" + c.source,
		"-map", "0:a:0", "-map_metadata", "-1", "-map_chapters", "-1", "-bitexact", "-f", "wav",
	}, output...)...)
}

func (c *conversion) decodeWithFFmpeg(ctx context.Context) error {
	decoding, stop := context.WithCancel(ctx)
	defer stop()
	cmd := c.decoder(decoding, "-af", "aformat=channel_layouts=mono|stereo", "-c:a", "pcm_f32le", "pipe:1")
	pipe, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return fmt.Errorf("cannot start ffmpeg: %w", err)
	}
	decoded, in := &Recording{Name: c.source}, &cursor{Reader: bufio.NewReaderSize(pipe, readBuffer)}
	if head, _ := in.Peek(12); isWAV(head) {
		if _, err = decoded.readWAVHeader(in); err == nil {
			err = c.encode(ctx, decoded, func(sink Sink) error { return decoded.streamWAV(in, sink) })
		}
	}
	if err != nil {
		stop()
		_ = cmd.Wait() // it was just stopped
		return err
	}
	return c.judge(decoded.Duration(), cmd.Wait())
}

// streamWAV decodes and counts the floating-point samples of a stream whose header was just read.
func (r *Recording) streamWAV(in *cursor, sink Sink) error {
	stride := r.wav.width * r.Channels
	data, samples := make([]byte, blockSamples*stride), make([]float32, blockSamples*r.Channels)
	err := in.skip(r.wav.offset - in.offset)
	for size := 0; err == nil; {
		if size, err = io.ReadFull(in, data); size >= stride {
			r.Samples += int64(size / stride)
			block := samples[:size/stride*r.Channels]
			r.wav.decodeOther(data, block)
			err = cmp.Or(sink(0, block), err)
		}
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil
	}
	return err
}
