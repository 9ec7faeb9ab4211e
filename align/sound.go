package align

import (
	"encoding/binary"
	"fmt"
	"math"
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
}

type frame struct {
	bands  [melBands]uint8
	levels [ticksPerFrame]uint8
}

func newSound(source audio.Span) *Sound {
	samples, rate := source.End-source.Begin, int64(source.Recording.Rate)
	return &Sound{duration: time.Duration(samples*1000/rate) * time.Millisecond, frames: make([]frame, (samples*framesPerSecond+rate-1)/rate)}
}

// Duration returns the length of the recording.
func (s *Sound) Duration() time.Duration { return s.duration }

func (s *Sound) level(tick int) uint8 { return s.frames[tick/ticksPerFrame].levels[tick%ticksPerFrame] }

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

// MarshalBinary implements encoding.BinaryMarshaler.
func (s *Sound) MarshalBinary() ([]byte, error) {
	data := binary.LittleEndian.AppendUint64(make([]byte, 0, 8+len(s.frames)*frameBytes), uint64(s.duration))
	for i := range s.frames {
		data = append(append(data, s.frames[i].bands[:]...), s.frames[i].levels[:]...)
	}
	return data, nil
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
	s.duration, s.frames = duration, make([]frame, count)
	for i := range s.frames {
		stored := data[8+i*frameBytes:]
		s.frames[i] = frame{[melBands]uint8(stored), [ticksPerFrame]uint8(stored[melBands:])}
	}
	return nil
}
