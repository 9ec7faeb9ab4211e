package align

import (
	"dtbkit/audio"
	"dtbkit/internal/kernel"
)

// piece is a run of a recording's frames that is analysed on its own.
type piece struct {
	source     audio.Span
	sound      *Sound
	first, end int
}

// tickStart returns the first sample of a tick.
func tickStart(tick, rate int) int64 {
	return int64(tick) * int64(rate) / (framesPerSecond * ticksPerFrame)
}

// reach returns the samples that the piece's windows see, which may overhang the recording.
func (p piece) reach(rate int) (begin, end int64) {
	return tickStart((p.first-1)*ticksPerFrame, rate), tickStart((p.end+1)*ticksPerFrame, rate)
}

// analyser fills a piece's frames from its samples as they stream by.
type analyser struct {
	piece
	rate     int
	spectrum *spectrum
	samples  []float32
	offset   int64 // of samples[0] in the recording
	next     int   // the first frame not yet filled
}

func (a *analyser) start(p piece, rate int) {
	if a.rate != rate {
		a.rate, a.spectrum = rate, newSpectrum(rate)
	}
	a.piece, a.next = p, p.first
	a.offset, _ = p.reach(rate)
	a.samples = append(a.samples[:0], make([]float32, max(0, -a.offset))...)
}

func (a *analyser) write(samples []float32) {
	a.samples = append(a.samples, samples...)
	for a.next < a.end {
		count := min(kernel.Width, a.end-a.next)
		if a.at((a.next+count+1)*ticksPerFrame) > len(a.samples) {
			return
		}
		a.analyse(a.sound.frames[a.next : a.next+count])
		a.next += count
		done := a.at((a.next - 1) * ticksPerFrame)
		a.samples, a.offset = a.samples[:copy(a.samples, a.samples[done:])], a.offset+int64(done)
	}
}

// at returns where a tick starts in samples.
func (a *analyser) at(tick int) int { return int(tickStart(tick, a.rate) - a.offset) }

// finish fills the last frames, with silence after the recording's end.
func (a *analyser) finish() {
	a.write(make([]float32, max(0, a.at((a.end+1)*ticksPerFrame)-len(a.samples))))
}

func (a *analyser) analyse(frames []frame) {
	var starts [kernel.Width]int
	for lane := range frames {
		tick := (a.next + lane) * ticksPerFrame
		starts[lane] = a.at(tick+1) - a.spectrum.centre
		for i := range ticksPerFrame {
			frames[lane].levels[i] = quantise(a.loudness(a.at(tick+i), a.at(tick+i+1)))
		}
	}
	var bands [melBands]kernel.Vector
	a.spectrum.load(a.samples, &starts)
	a.spectrum.transform(&bands)
	for lane := range frames {
		out := &frames[lane].bands
		for b := range bands {
			out[b] = quantise(bands[b][lane])
		}
	}
}

// loudness returns the mean power of the change over a third of a millisecond, which is
// deaf to hum, rumble and offset and hears the range of speech well.
func (a *analyser) loudness(begin, end int) float32 {
	return kernel.SquaredDistance(a.samples[begin:end], a.samples[begin-max(1, a.rate/3000):]) / float32(end-begin)
}
