package review

import (
	"context"
	"math"
	"slices"

	"dtbkit/audio"
)

// All times here are in milliseconds.
const (
	// waveStep is the width of one peak, about a pixel at the usual zoom.
	waveStep = 10
	// maxWave is the longest stretch that one request may measure.
	maxWave = 60_000
	// waveMargin is heard on both sides of a stretch, so that a pause across its edge is judged whole.
	waveMargin = 1000
	// shortestPause is above the closure of a "p" or "t". Higher misses the gaps between quick phrases.
	shortestPause = 100

	// quietShare is how far, in decibels, from the room's noise to speech a step still counts as quiet.
	// Higher takes soft word endings for pauses; lower lets a breath split one.
	quietShare = 0.35
	// deepestFloor is the most decibels that the noise is taken to lie below speech, as digital silence has no floor.
	deepestFloor = 55
	// leastContrast is the range in decibels below which a stretch is one steady sound.
	leastContrast = 10
	// loudestRoom is the level in decibels below which a steady sound is a pause.
	loudestRoom = -40
)

// wave is the outline of a stretch of a recording, and its pauses.
type wave struct {
	Step int `json:"step"`
	// Peaks has the highest level of each step, in thousandths of full scale.
	Peaks []int `json:"peaks"`
	// Pauses has the begin and end of each, cut off at the stretch's edges.
	Pauses [][2]int64 `json:"pauses"`
}

// measureWave measures from begin, which must be a whole number of steps, to end.
func measureWave(ctx context.Context, r *audio.Recording, begin, end int64) (wave, error) {
	result := wave{Step: waveStep, Peaks: []int{}, Pauses: [][2]int64{}}
	from := max(0, begin-waveMargin)
	span := spanOf(r, from, end+waveMargin)
	if span.Begin >= span.End {
		return result, nil
	}
	samples := make([]float32, 0, span.End-span.Begin)
	if err := decode(ctx, span, func(block []float32) { samples = append(samples, block...) }); err != nil {
		return result, err
	}
	var levels []float64
	for at := from; at < end+waveMargin; at += waveStep {
		step := spanOf(r, at, at+waveStep)
		if step.Begin == step.End {
			break
		}
		var peak, energy float64
		for _, sample := range samples[step.Begin-span.Begin : step.End-span.Begin] {
			peak, energy = max(peak, math.Abs(float64(sample))), energy+float64(sample*sample)
		}
		const silence = 1e-12
		levels = append(levels, 10*math.Log10(silence+energy/float64(step.End-step.Begin)))
		if begin <= at && at < end {
			result.Peaks = append(result.Peaks, int(math.Round(1000*min(1, peak))))
		}
	}
	for _, pause := range quietRuns(levels) {
		if first, last := max(begin, from+pause[0]), min(end, from+pause[1], r.Duration().Milliseconds()); first < last {
			result.Pauses = append(result.Pauses, [2]int64{first, last})
		}
	}
	return result, nil
}

// quietRuns finds the pauses among the levels of steps, by the noise and the speech that they hold.
func quietRuns(levels []float64) (runs [][2]int64) {
	if len(levels) == 0 {
		return nil
	}
	sorted := slices.Sorted(slices.Values(levels))
	speech := sorted[len(sorted)*97/100]
	noise := max(sorted[len(sorted)*5/100], speech-deepestFloor)
	quiet := noise + quietShare*(speech-noise)
	if speech-noise < leastContrast {
		quiet = loudestRoom
	}
	start := 0
	for i := 0; i <= len(levels); i++ {
		if i < len(levels) && levels[i] < quiet {
			continue
		}
		if (i-start)*waveStep >= shortestPause {
			runs = append(runs, [2]int64{int64(start * waveStep), int64(i * waveStep)})
		}
		start = i + 1
	}
	return runs
}
