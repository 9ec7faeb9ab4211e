package master

import (
	"bufio"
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
	"time"

	"dtbkit/audio"
	"dtbkit/internal/prose"
)

// encoderDelay is the number of samples by which LAME and any decoder together make the sound late. The files have no
// Info frame to declare it, as some players would obey that and others not, so it is part of every clip's time.
const encoderDelay = 1105

// leadIn returns when the sound begins in each file: the delay, made up to whole milliseconds.
func leadIn(rate int) time.Duration {
	return time.Duration((encoderDelay*1000+rate-1)/rate) * time.Millisecond
}

// Ready returns an error unless there is an ffmpeg that encodes MP3.
func Ready() error {
	const advice = `install it with "apt install ffmpeg", "brew install ffmpeg" or "winget install ffmpeg"`
	if !audio.HaveFFmpeg() {
		return errors.New("--profile needs ffmpeg, which is not installed; " + advice)
	}
	encoders, err := exec.Command("ffmpeg", "-nostdin", "-hide_banner", "-encoders").Output()
	if err != nil {
		return fmt.Errorf("--profile needs ffmpeg, which does not run (%w); %s", err, advice)
	}
	if !bytes.Contains(encoders, []byte("libmp3lame")) {
		return errors.New("--profile needs an ffmpeg with the MP3 encoder libmp3lame, which this one lacks; " + advice)
	}
	return nil
}

// tags returns ffmpeg's arguments for the ID3 tag, in the version that old players read.
func (s *studio) tags(t *track) []string {
	var authors []string
	for _, entry := range s.book.DublinCore {
		if entry.Name == "dc:Creator" {
			authors = append(authors, entry.Value)
		}
	}
	args := []string{"-id3v2_version", "3"}
	for _, tag := range [][2]string{
		{"title", t.title}, {"track", fmt.Sprintf("%d/%d", t.number, len(s.tracks))}, {"album", s.book.Title}, {"artist", strings.Join(authors, "; ")},
	} {
		args = append(args, "-metadata", fmt.Sprintf("%s=%.250s", tag[0], prose.Printable(tag[1])))
	}
	return args
}

// encode makes the track's file of the 16-bit samples that fill writes.
func (s *studio) encode(ctx context.Context, t *track, fill func(pcm io.Writer) error) error {
	path, err := filepath.Abs(s.path(t))
	if err != nil {
		return err
	}
	args := append([]string{
		"-nostdin", "-hide_banner", "-loglevel", "error", "-probesize", "32",
		"-f", "s16le", "-ar", strconv.Itoa(s.Profile.SampleRate), "-ac", strconv.Itoa(s.channels), "-i", "pipe:0",
		"-threads", "1", "-filter_threads", "1", "-c:a", "libmp3lame", "-b:a", strconv.Itoa(s.Profile.BitRate) + "k", "-write_xing", "0", "-bitexact",
	}, s.tags(t)...)
	cmd := exec.CommandContext(ctx, "ffmpeg", append(args, "-flush_packets", "0", "-f", "mp3", "-y", "file:"+path)...)
	var messages bytes.Buffer
	cmd.Stderr = &messages
	pipe, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("cannot start ffmpeg: %w", err)
	}
	buffered := bufio.NewWriterSize(pipe, 64<<10)
	err = cmp.Or(fill(buffered), buffered.Flush(), pipe.Close())
	if failure := cmd.Wait(); failure != nil {
		said, _, _ := strings.Cut(strings.TrimSpace(messages.String()), "\n")
		err = fmt.Errorf("ffmpeg cannot encode %s: %s", t.name, cmp.Or(said, failure.Error()))
	}
	return cmp.Or(ctx.Err(), err)
}
