package audio

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// HaveFFmpeg reports whether ffmpeg is installed.
func HaveFFmpeg() bool {
	_, err := exec.LookPath("ffmpeg")
	return err == nil
}

func needFFmpeg(purpose string) error {
	if HaveFFmpeg() {
		return nil
	}
	return fmt.Errorf(`%s needs ffmpeg, which is not installed; install it with "apt install ffmpeg", "brew install ffmpeg" or "winget install ffmpeg"`, purpose)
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
	cmd := ffmpeg(ctx, &messages, "-f", "mp3", "-i", "pipe:0", "-ac", strconv.Itoa(channels), "-f", "s16le", "-flush_packets", "0", "pipe:1")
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

// soundFormats are the containers that Transcode opens. Playlists are not among them, as they lead to other files.
const soundFormats = "aac,aiff,ape,asf,au,caf,flac,matroska,mov,mp3,ogg,w64,wav,wv"

// Transcode converts any recording that ffmpeg reads into an MP3 that every talking-book player can
// seek in: mono, 44.1 kHz, at a constant 64 kbit/s. It refuses a source that ffmpeg finds damaged.
func Transcode(ctx context.Context, source, target string) error {
	if err := needFFmpeg(source + ": converting it to MP3"); err != nil {
		return err
	}
	from, errFrom := filepath.Abs(source)
	to, errTo := filepath.Abs(target)
	if err := errors.Join(errFrom, errTo); err != nil {
		return err
	}
	var messages, progress bytes.Buffer
	// Without -write_xing 0, the official validator takes the file for shorter than it is.
	cmd := ffmpeg(ctx, &messages, "-progress", "pipe:1", "-protocol_whitelist", "file", "-format_whitelist", soundFormats, "-i", "file:"+from,
		"-map", "0:a:0", "-map_metadata", "-1", "-map_chapters", "-1", "-ac", "1", "-ar", "44100", "-c:a", "libmp3lame", "-b:a", "64k",
		"-write_xing", "0", "-id3v2_version", "0", "-bitexact", "-f", "mp3", "-y", "file:"+to)
	cmd.Stdout = &progress
	if err := cmd.Run(); err != nil || messages.Len() > 0 {
		reached := "nothing"
		if at := strings.LastIndex(progress.String(), "out_time="); at >= 0 {
			reached = firstLine(bytes.NewBuffer(progress.Bytes()[at+len("out_time="):]))
		}
		return cmp.Or(ctx.Err(), fmt.Errorf("%s: the file is damaged or cut short; ffmpeg reads %s of it, and says: %s", source, reached, cmp.Or(firstLine(&messages), fmt.Sprint(err))))
	}
	return nil
}
