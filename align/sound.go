package align

import (
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/kernel"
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

// piece is a run of a recording's frames that is analysed on its own.
type piece struct {
	source     audio.Span
	sound      *Sound
	first, end int
}

// tickStart returns the first sample of a tick.
func (p piece) tickStart(tick int) int64 {
	return int64(tick) * int64(p.source.Recording.Rate) / (framesPerSecond * ticksPerFrame)
}

// reach returns the samples that the piece's windows see, which may overhang the recording.
func (p piece) reach() (begin, end int64) {
	return p.tickStart((p.first - 1) * ticksPerFrame), p.tickStart((p.end + 1) * ticksPerFrame)
}

func (p piece) span() audio.Span {
	begin, end := p.reach()
	return audio.Span{Recording: p.source.Recording, Begin: p.source.Begin + max(0, begin), End: min(p.source.End, p.source.Begin+end)}
}

// analyser fills a piece's frames from its samples as they stream by.
type analyser struct {
	piece
	spectrum *spectrum
	samples  []float32
	offset   int64 // of samples[0] in the recording
	next     int   // the first frame not yet filled
}

func (a *analyser) start(p piece) {
	if a.spectrum == nil || a.source.Recording.Rate != p.source.Recording.Rate {
		a.spectrum = newSpectrum(p.source.Recording.Rate)
	}
	a.piece, a.next = p, p.first
	a.offset, _ = p.reach()
	a.samples = append(a.samples[:0], make([]float32, max(0, -a.offset))...)
}

func (a *analyser) write(samples []float32) {
	a.samples = append(a.samples, samples...)
	for a.next < a.end {
		count := min(kernel.Width, a.end-a.next)
		if a.tickStart((a.next+count+1)*ticksPerFrame) > a.offset+int64(len(a.samples)) {
			return
		}
		a.analyse(a.sound.frames[a.next : a.next+count])
		a.next += count
		keep := a.tickStart((a.next - 1) * ticksPerFrame)
		a.samples = a.samples[:copy(a.samples, a.samples[keep-a.offset:])]
		a.offset = keep
	}
}

// finish fills the last frames, with silence after the recording's end.
func (a *analyser) finish() {
	_, end := a.reach()
	a.write(make([]float32, max(0, end-a.offset-int64(len(a.samples)))))
}

func (a *analyser) analyse(frames []frame) {
	at := func(tick int) int { return int(a.tickStart(tick) - a.offset) }
	var starts [kernel.Width]int
	for lane := range frames {
		tick := (a.next + lane) * ticksPerFrame
		starts[lane] = at(tick+1) - len(a.spectrum.window)/2
		for i := range ticksPerFrame {
			frames[lane].levels[i] = quantise(a.loudness(at(tick+i), at(tick+i+1)))
		}
	}
	var bands [melBands]kernel.Vector
	a.spectrum.load(a.samples, &starts)
	a.spectrum.transform(&bands)
	for lane := range frames {
		for b := range bands {
			frames[lane].bands[b] = quantise(bands[b][lane])
		}
	}
}

// loudness returns the mean power of the change over a third of a millisecond, which is
// deaf to hum, rumble and offset and hears the range of speech well.
func (a *analyser) loudness(begin, end int) float32 {
	now := a.samples[begin:end]
	before := a.samples[begin-max(1, a.source.Recording.Rate/3000):][:len(now)]
	var even, odd float32
	for i := 1; i < len(now); i += 2 {
		first, second := now[i-1]-before[i-1], now[i]-before[i]
		even, odd = even+float32(first*first), odd+float32(second*second)
	}
	return (even + odd) / float32(len(now))
}

// SoundVersion changes whenever a Sound would come out differently, so that stored ones can be told apart.
const SoundVersion = 1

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
