// Package meter measures the levels of a recording, and tells its speech from its pauses.
package meter

import (
	"iter"
	"math"
	"slices"
	"time"
)

// Levels is the measurement of one recording, over all its channels, in dB below full scale.
type Levels struct {
	File    string  `json:"file"`
	Seconds float64 `json:"duration"`
	RMS     float64 `json:"rms"`
	Peak    float64 `json:"peak"`
	// Noise is the RMS of the quietest 0.4 seconds, or 0.1 if no pause is that long,
	// apart from digital silence at the start and end.
	Noise float64 `json:"noise"`
	// Clipped is the share of samples, in percent, that are flattened at full scale.
	Clipped float64 `json:"clipped"`
}

const (
	// Frame is the step at which loudness is kept.
	Frame = 10 * time.Millisecond
	// noiseFrames is the window of the noise floor. Longer, and it fits in no pause of a brisk
	// reader; shorter, and a lucky dip in the noise passes for its level.
	noiseFrames = 40
	// noPause is how many dB quieter a quarter of that window must be to show that the whole one
	// held speech, as in a tightly edited recording. Noise by itself varies less.
	noPause = 6
	// silenceDB stands for digital silence, which has no level. 16-bit sound ends near -96.
	silenceDB = -120
	// fullScale is where a sample counts as flattened, a little below 1 as MP3 blurs a flat top.
	fullScale = 0.999
	// clippedRun is how many such samples in a row are clipping. Fewer are a peak that just fits.
	clippedRun = 3

	// speechRange is how many dB below a recording's loud frames speech still reaches. More takes
	// in breaths; less loses soft syllables.
	speechRange = 25
	// vowelRange is the same for the body of a syllable, in which no cut belongs.
	vowelRange = 15
	// noiseMargin is how many dB above the quiet frames speech starts. Less takes steady noise for speech.
	noiseMargin = 6
	// faintestDB keeps the hiss of a recording without speech from passing for it.
	faintestDB = -60
)

// Meter is what listening keeps of a recording.
type Meter struct {
	Levels
	power                         []float32 // the mean square of each frame
	speech                        float32   // the power above which a frame is speech
	vowel                         float32
	spoken                        []int32 // the frames of speech before each frame
	PeakAt, NoiseAt, FirstClipped time.Duration
}

func decibels(power float64) float64 {
	return math.Round(100*max(silenceDB, 10*math.Log10(power))) / 100
}

func powerOf(db float64) float32 { return float32(math.Pow(10, db/10)) }

// Gauge measures a recording as its samples come.
type Gauge struct {
	Rate, Channels int

	meter                 Meter
	total, sum            float64 // of the squares: before the frame in hand, and in it
	peak                  float32
	count, begin, clipped int64
	runs                  []int // of flattened samples, by channel
}

// Add takes the next samples, interleaved.
func (g *Gauge) Add(samples []float32) {
	const framesASecond = int64(time.Second / Frame)
	m := &g.meter
	for len(samples) > 0 {
		next := int64(len(m.power) + 1)
		end := max(next, next*int64(g.Rate)/framesASecond) * int64(g.Channels)
		part, sum, highest := samples[:min(int64(len(samples)), end-g.count)], g.sum, uint32(0)
		for _, sample := range part {
			sum += float64(sample * sample)
			highest = max(highest, math.Float32bits(sample)&math.MaxInt32) // without their signs, the bits sort as the numbers do
		}
		peak := math.Float32frombits(highest)
		if peak > g.peak {
			g.peak, m.PeakAt = peak, time.Duration(len(m.power))*Frame
		}
		if peak >= fullScale || g.runs != nil {
			g.countClipped(part)
		}
		if g.sum, g.count, samples = sum, g.count+int64(len(part)), samples[len(part):]; g.count == end {
			m.power = append(m.power, float32(sum/float64(end-g.begin)))
			g.total, g.sum, g.begin = g.total+sum, 0, end
		}
	}
}

func (g *Gauge) countClipped(samples []float32) {
	if g.runs == nil {
		g.runs = make([]int, g.Channels)
	}
	for i, sample := range samples {
		run := &g.runs[(g.count+int64(i))%int64(g.Channels)]
		if math.Abs(float64(sample)) < float64(float32(fullScale)) {
			*run = 0
		} else if *run++; *run > clippedRun {
			g.clipped++
		} else if *run == clippedRun {
			if g.clipped += clippedRun; g.clipped == clippedRun {
				g.meter.FirstClipped = time.Duration(len(g.meter.power)) * Frame
			}
		}
	}
	if slices.Max(g.runs) == 0 {
		g.runs = nil
	}
}

// Finish returns the measurement. File and Seconds are left to the caller.
func (g *Gauge) Finish() *Meter {
	m, samples := &g.meter, float64(max(1, g.count))
	m.RMS, m.Peak, m.Clipped = decibels((g.total+g.sum)/samples), decibels(float64(g.peak*g.peak)), 100*float64(g.clipped)/samples
	m.findNoise()
	m.findSpeech()
	return m
}

func (m *Meter) findNoise() {
	const dither = -90 // dB; editors pad with silence that lies below it
	first, end := 0, len(m.power)
	for first < end && m.power[first] < powerOf(dither) {
		first++
	}
	for first < end && m.power[end-1] < powerOf(dither) {
		end--
	}
	if first == end {
		m.Noise = m.RMS
		return
	}
	m.Noise, m.NoiseAt = m.quietest(first, end, noiseFrames)
	if short, at := m.quietest(first, end, noiseFrames/4); short < m.Noise-noPause {
		m.Noise, m.NoiseAt = short, at
	}
}

// quietest returns the level and the time of the quietest window among some frames.
func (m *Meter) quietest(first, end, window int) (level float64, at time.Duration) {
	window = min(window, end-first)
	least := math.Inf(1)
	for i := first; i+window <= end; i++ {
		var sum float64 // afresh, as a running sum loses quiet frames in the rounding of loud ones
		for _, power := range m.power[i : i+window] {
			sum += float64(power)
		}
		if sum < least {
			least, at = sum, time.Duration(i)*Frame
		}
	}
	return decibels(least / float64(window)), at
}

func (m *Meter) findSpeech() {
	m.spoken = make([]int32, len(m.power)+1)
	if len(m.power) == 0 {
		return
	}
	sorted := slices.Clone(m.power)
	slices.Sort(sorted)
	quiet, loud := sorted[len(sorted)/20], sorted[len(sorted)*19/20]
	m.speech = max(loud*powerOf(-speechRange), quiet*powerOf(noiseMargin), powerOf(faintestDB))
	m.vowel = max(loud*powerOf(-vowelRange), m.speech)
	for i, power := range m.power {
		if m.spoken[i+1] = m.spoken[i]; power > m.speech {
			m.spoken[i+1]++
		}
	}
}

func (m *Meter) frameAt(at time.Duration) int {
	return int(max(0, min(at/Frame, time.Duration(len(m.power)))))
}

// SpeechIn returns how much speech lies between two times; it is negative if they are in reverse order.
func (m *Meter) SpeechIn(begin, end time.Duration) time.Duration {
	return time.Duration(m.spoken[m.frameAt(end)]-m.spoken[m.frameAt(begin)]) * Frame
}

// InsideSpeech reports whether a time lies in strong speech where a cut has no need to: a pause
// is near, or the speech is unbroken for so long that the cut cannot be one between words.
func (m *Meter) InsideSpeech(at time.Duration) bool {
	const (
		// In frames: what is heard on each side of the cut, and what is longer than a syllable's body.
		side, unbroken = 3, 8
		// A pause is so many frames without speech, within reach of the cut.
		pause, reach = 12, 70
	)
	i := m.frameAt(at)
	if i < side || i+side > len(m.power) {
		return false
	}
	if i >= unbroken && i+unbroken <= len(m.power) && slices.Min(m.power[i-unbroken:i+unbroken]) > m.vowel {
		return true
	}
	var before, after float32
	for k := range side {
		before, after = before+m.power[i-1-k]/side, after+m.power[i+k]/side
	}
	for from := max(0, i-reach); min(before, after) > m.vowel && from+pause <= min(len(m.power), i+reach); from++ {
		if m.spoken[from+pause] == m.spoken[from] {
			return true
		}
	}
	return false
}

// Silences yields the start and length of each stretch without speech between two times.
func (m *Meter) Silences(begin, end time.Duration) iter.Seq2[time.Duration, time.Duration] {
	return func(yield func(time.Duration, time.Duration) bool) {
		from, last := m.frameAt(begin), m.frameAt(end)
		for i := from; i <= last; i++ {
			if i < last && m.power[i] <= m.speech {
				continue
			}
			if i > from && !yield(time.Duration(from)*Frame, time.Duration(i-from)*Frame) {
				return
			}
			from = i + 1
		}
	}
}
