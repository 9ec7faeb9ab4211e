package audio

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"
)

// account is what ffmpeg's log tells of a file that it decoded.
type account struct {
	container   string
	length      time.Duration // as the file states it; 0 when ffmpeg had to guess
	streams     int           // other than cover pictures
	complaint   string        // the first error, which may be about a mere tag
	undecodable bool          // some of the sound was missing or garbled
}

// The lines of the log that matter. Tags are printed further in, so they cannot pass for one.
var (
	containerLine = regexp.MustCompile(`(?m)^(?:\[info\] )?Input #0, (\w+)`)
	lengthLine    = regexp.MustCompile(`(?m)^(?:\[info\] )?  Duration: (?:\[info\] )?(\d+):(\d+):([\d.]+)(?:.*start: (?:\[info\] )?([\d.]+))?`)
	streamLine    = regexp.MustCompile(`(?m)^(?:\[info\] )? {2,4}Stream #0:\d+.*$`)
	errorLine     = regexp.MustCompile(`\[(?:error|fatal)\] ([^\r\n]+)`)
	decodingError = regexp.MustCompile(`Error while decoding|Decoding error|Error submitting packet|partial file|File ended prematurely`)
)

func readAccount(log string) account {
	a := account{undecodable: decodingError.MatchString(log)}
	if m := errorLine.FindStringSubmatch(log); m != nil {
		a.complaint = m[1]
	}
	input, _, _ := strings.Cut(log, "Stream mapping:")
	if m := containerLine.FindStringSubmatch(input); m != nil {
		a.container = m[1]
	}
	if m := lengthLine.FindStringSubmatch(input); m != nil && !strings.Contains(input, "Estimating duration from bitrate") {
		end, _ := time.ParseDuration(m[1] + "h" + m[2] + "m" + m[3] + "s")
		start, _ := time.ParseDuration(m[4] + "s")
		a.length = end - start
	}
	for _, line := range streamLine.FindAllString(input, -1) {
		if !strings.Contains(line, "attached pic") {
			a.streams++
		}
	}
	return a
}

// judge decides whether the sound that ffmpeg read is all that the source should hold. Its
// messages do not decide that: it complains of harmless tags, and reads half a file without a word.
func (c *conversion) judge(read time.Duration, failure error) error {
	a := readAccount(c.log.String())
	// A lossy format's stated length may include the encoder's run-in and padding.
	slack, exact := 500*time.Millisecond, slices.Contains([]string{"flac", "aiff", "ape", "wv"}, a.container)
	if exact {
		slack = 20 * time.Millisecond
	}
	cut, unfinished := inspectEnd(c.source)
	var cause string
	switch {
	case failure != nil || read == 0:
		cause = fmt.Sprintf("ffmpeg reads %v of it", read)
	case read < a.length-slack && (a.undecodable || a.streams == 1 && a.container != "mov"): // else the length may be that of video or chapters
		cause = fmt.Sprintf("ffmpeg reads %v of the %v that its header promises", read, a.length)
	case cut != "":
		cause = fmt.Sprintf("after %v of sound, %s", read, cut)
	case unfinished:
		c.remarks = append(c.remarks, fmt.Sprintf("it stops at %v without the mark that ends an Ogg stream; make sure that nothing is missing", read))
	case a.undecodable && (!exact || a.length == 0):
		c.remarks = append(c.remarks, "some of it is not sound, so it may be damaged; ffmpeg says: "+a.complaint)
	}
	if cause == "" {
		return nil
	}
	if failure != nil || a.complaint != "" {
		cause += "; ffmpeg says: " + cmp.Or(a.complaint, fmt.Sprint(failure))
	}
	return fmt.Errorf("%s: the file is damaged or cut short: %s", c.source, cause)
}

// inspectEnd covers the containers whose length ffmpeg takes from what is there. It says how the
// file is cut short, if it is, and whether it is an Ogg stream that stops cleanly but was never closed.
func inspectEnd(path string) (cut string, unfinished bool) {
	file, err := os.Open(path)
	if err != nil {
		return "", false // ffmpeg has said so
	}
	defer file.Close()
	size, _ := file.Seek(0, io.SeekEnd)
	read := func(offset, count int64) []byte {
		data := make([]byte, count)
		_, _ = file.ReadAt(data, offset) // zeros promise nothing
		return data
	}
	be, le := binary.BigEndian, binary.LittleEndian
	var promised int64
	switch head := read(0, 24); string(head[:4]) {
	case "OggS":
		const longestPage = 27 + 255 + 255*255
		return inspectOggEnd(read(max(0, size-longestPage), min(size, longestPage)))
	case "RIFF":
		promised = int64(le.Uint32(head[4:]))
	case "FORM":
		promised = int64(be.Uint32(head[4:]))
	case ".snd":
		promised = int64(be.Uint32(head[8:]))
	case "riff":
		promised = int64(le.Uint64(head[16:]))
	case "\x30\x26\xb2\x75":
		if _, properties, _ := bytes.Cut(read(0, readBuffer), []byte("\xa1\xdc\xab\x8c\x47\xa9")); len(properties) >= 42 {
			promised = int64(le.Uint64(properties[34:]))
		}
	case "caff":
		for promised = 8; promised+12 <= size; {
			chunk := read(promised, 12)
			if promised += 12 + int64(min(be.Uint64(chunk[4:]), 1<<61)); chunk[0] == 0 {
				return "", false
			}
		}
	}
	if isStreamed := promised >= streamedSize && promised <= math.MaxUint32 || promised > 1<<60; promised > size && !isStreamed {
		return fmt.Sprintf("it ends at byte %d of the %d that its header promises", size, promised), false
	}
	return "", false
}

func inspectOggEnd(tail []byte) (cut string, unfinished bool) {
	const pageHeader, endsStream = 27, 4
	at := bytes.LastIndex(tail, []byte("OggS\x00"))
	if at < 0 {
		return "", false
	}
	page, size := tail[at:], pageHeader
	if len(page) >= size {
		size += int(page[pageHeader-1])
		for _, segment := range page[pageHeader:min(size, len(page))] {
			size += int(segment)
		}
	}
	if len(page) < size {
		return "it ends inside an Ogg page", false
	}
	return "", page[5]&endsStream == 0
}
