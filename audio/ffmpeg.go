package audio

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"strings"
)

// HaveFFmpeg reports whether ffmpeg is installed.
func HaveFFmpeg() bool {
	_, err := exec.LookPath("ffmpeg")
	return err == nil
}

const installFFmpeg = `install it with "apt install ffmpeg", "brew install ffmpeg" or "winget install ffmpeg"`

func needFFmpeg(purpose string) error {
	if HaveFFmpeg() {
		return nil
	}
	return fmt.Errorf("%s needs ffmpeg, which is not installed; %s", purpose, installFFmpeg)
}

func ffmpeg(ctx context.Context, stderr io.Writer, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "ffmpeg", append([]string{"-nostdin", "-hide_banner", "-loglevel", "error", "-threads", "1"}, args...)...)
	cmd.Stderr = stderr
	return cmd
}

func firstLine(messages *bytes.Buffer) string {
	line, _, _ := strings.Cut(strings.TrimSpace(messages.String()), "\n")
	return line
}

// ffmpegDecode runs bare MP3 frames through ffmpeg, and lets consume read the 16-bit samples.
func ffmpegDecode(ctx context.Context, frames io.Reader, channels int, consume func(io.Reader) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var messages bytes.Buffer
	// ffmpeg spends as long on passing each frame along as on decoding it, so the frames are gathered into blocks.
	cmd := ffmpeg(ctx, &messages, "-f", "mp3", "-i", "pipe:0", "-filter_threads", "1", "-af", "asetnsamples=n=16384:p=0",
		"-ac", strconv.Itoa(channels), "-f", "s16le", "-flush_packets", "0", "pipe:1")
	cmd.Stdin = frames
	pcm, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("cannot start ffmpeg: %w; try --decoder builtin", err)
	}
	err = consume(pcm)
	stop()
	_ = cmd.Wait() // consume has counted the samples, which is the better test
	if err != nil && messages.Len() > 0 {
		return fmt.Errorf("%w; ffmpeg says: %s", err, firstLine(&messages))
	}
	return err
}

// Encoding describes the samples that go into [EncodeMP3], and the file that comes out.
type Encoding struct {
	Rate, Channels int // of the samples; the file has as many channels
	OutRate        int // of the file
	BitRate        int // in kbit/s
	// Quick leaves out LAME's search for scale factors, which takes a third of its time and does little for speech.
	Quick bool
}

// NeedEncoder returns an error that says what to install, unless there is an ffmpeg that encodes MP3.
func NeedEncoder(ctx context.Context, purpose string) error {
	if err := needFFmpeg(purpose); err != nil {
		return err
	}
	encoders, err := ffmpeg(ctx, nil, "-encoders").Output()
	if err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("%s needs ffmpeg, which does not run (%w); %s", purpose, err, installFFmpeg))
	}
	if !bytes.Contains(encoders, []byte("libmp3lame")) {
		return fmt.Errorf("%s needs an ffmpeg with the MP3 encoder libmp3lame, which this one lacks; %s", purpose, installFFmpeg)
	}
	return nil
}

// EncoderDelay is the number of samples, at the file's rate, by which the sound that [EncodeMP3] writes is late.
const EncoderDelay = 576 + decoderDelay

// EncodeMP3 has ffmpeg encode the interleaved samples that feed writes, at a constant bit rate.
// The file has no Info frame, so every player starts it at the same sample.
func EncodeMP3(ctx context.Context, target string, e Encoding, feed func(write func(samples []float32) error) error) error {
	if err := needFFmpeg("encoding MP3"); err != nil {
		return err
	}
	args := []string{
		"-probesize", "32", "-f", "f32le", "-ar", strconv.Itoa(e.Rate), "-ac", strconv.Itoa(e.Channels), "-i", "pipe:0",
		"-filter_threads", "1", "-ar", strconv.Itoa(e.OutRate), "-c:a", "libmp3lame", "-b:a", strconv.Itoa(e.BitRate) + "k",
		"-write_xing", "0", "-id3v2_version", "0", "-bitexact", "-flush_packets", "0",
	}
	if e.Quick {
		args = append(args, "-compression_level", "7")
	}
	var messages bytes.Buffer
	cmd := ffmpeg(ctx, &messages, append(args, "-f", "mp3", "-y", "file:"+target)...)
	pipe, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("cannot start ffmpeg: %w", err))
	}
	var raw []byte
	var unwritten error
	err = feed(func(samples []float32) error {
		raw, _ = binary.Append(raw[:0], binary.LittleEndian, samples) // it knows this type
		_, unwritten = pipe.Write(raw)
		return unwritten
	})
	_ = pipe.Close() // Wait tells whether ffmpeg took it all
	if failure := cmp.Or(cmd.Wait(), unwritten); failure != nil && (err == nil || unwritten != nil) {
		err = fmt.Errorf("ffmpeg cannot encode MP3: %s", cmp.Or(firstLine(&messages), failure.Error()))
	}
	return cmp.Or(ctx.Err(), err)
}
