package align

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"dtbkit/audio"
)

const (
	// framesPerSecond sets the search's resolution. With fewer, fast speech outruns its letters' states.
	framesPerSecond = 50
	frameTime       = time.Second / framesPerSecond
	// A tick is half a frame: loudness is kept at this finer step, for cutting.
	ticksPerFrame = 2
	tickTime      = frameTime / ticksPerFrame
	// Powers are stored in a byte, in steps of half a decibel up to a little above full scale.
	stepsPerDB = 2
	loudestDB  = 10
)

// Sound is what the aligner keeps of a recording: 28 bytes for each 20 ms.
type Sound struct {
	duration time.Duration
	frames   []frame
	source   *source // in place of the frames, if it is deferred
}

type frame struct {
	bands  [melBands]uint8
	levels [ticksPerFrame]uint8
}

func newSound(span audio.Span) *Sound {
	return &Sound{duration: durationOf(span), frames: make([]frame, framesOf(span))}
}

func durationOf(span audio.Span) time.Duration {
	return time.Duration((span.End-span.Begin)*1000/int64(span.Recording.Rate)) * time.Millisecond
}

func framesOf(span audio.Span) int {
	rate := int64(span.Recording.Rate)
	return int(((span.End-span.Begin)*framesPerSecond + rate - 1) / rate)
}

// length returns the number of frames.
func (s *Sound) length() int {
	if s.source != nil {
		return framesOf(s.source.span)
	}
	return len(s.frames)
}

func framesIn(sounds []*Sound) (frames int) {
	for _, s := range sounds {
		frames += s.length()
	}
	return frames
}

// Duration returns the length of the recording.
func (s *Sound) Duration() time.Duration { return s.duration }

// powerSteps maps the leading bits of a float32 power to its stored byte.
var powerSteps = func() (table [1 << 14]uint8) {
	for i := range table {
		db := 10 * math.Log10(float64(math.Float32frombits(uint32(i)<<17|1<<16)))
		if !math.IsNaN(db) {
			table[i] = uint8(max(0, min(255, math.Round(255+(db-loudestDB)*stepsPerDB))))
		}
	}
	return table
}()

func quantise(power float32) uint8 { return powerSteps[math.Float32bits(power)>>17&(1<<14-1)] }

// SoundVersion changes whenever a Sound would come out differently, so that stored ones can be told apart.
const SoundVersion = 2

const frameBytes = melBands + ticksPerFrame

func appendFrames(data []byte, frames []frame) []byte {
	data = slices.Grow(data, len(frames)*frameBytes)
	for i := range frames {
		data = append(append(data, frames[i].bands[:]...), frames[i].levels[:]...)
	}
	return data
}

func fillFrames(frames []frame, data []byte) {
	for i := range frames {
		stored := data[i*frameBytes:]
		frames[i] = frame{[melBands]uint8(stored), [ticksPerFrame]uint8(stored[melBands:])}
	}
}

// MarshalBinary implements encoding.BinaryMarshaler.
func (s *Sound) MarshalBinary() ([]byte, error) {
	if s.source != nil {
		return nil, errors.New("a deferred sound cannot be stored")
	}
	return appendFrames(binary.LittleEndian.AppendUint64(nil, uint64(s.duration)), s.frames), nil
}

// UnmarshalBinary implements encoding.BinaryUnmarshaler, for data of the same SoundVersion.
func (s *Sound) UnmarshalBinary(data []byte) error {
	if len(data) < 8+frameBytes || (len(data)-8)%frameBytes != 0 {
		return fmt.Errorf("%d bytes are no stored sound", len(data))
	}
	duration, count := time.Duration(binary.LittleEndian.Uint64(data)), (len(data)-8)/frameBytes
	if excess := time.Duration(count)*frameTime - duration; excess < 0 || excess > frameTime {
		return fmt.Errorf("a stored sound of %d frames cannot last %v", count, duration)
	}
	*s = Sound{duration: duration, frames: make([]frame, count)}
	fillFrames(s.frames, data[8:])
	return nil
}
