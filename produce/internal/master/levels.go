package master

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"dtbkit/internal/finding"
	"dtbkit/internal/meter"
	"dtbkit/internal/profile"
	"dtbkit/produce/internal/dsp"
)

// All of these are in dB.
const (
	// preferredRMS is the loudness of a book where the profile leaves a choice.
	preferredRMS = -20.5
	// rmsMargin keeps a file inside the range though limiting and encoding change its level a little.
	rmsMargin = 0.8
	// encodingLoss is about what LAME takes off the level, to leave room for its own noise.
	encodingLoss = 0.4
	// mostTrim is how far one file is moved from the rest to bring it into range. One that needs more is nearly all silence.
	mostTrim = 12
	// mostYield is how much quieter a book is made for the sake of its noise floor.
	mostYield = 3
	// spare is how far inside a limit a correction aims.
	spare = 0.3
)

// shortestForNoise is the length below which check finds no pause to judge the noise in.
const shortestForNoise = 5 * time.Second

// rmsRange returns the levels to aim between.
func rmsRange(p *profile.Profile, margin float64) (low, high float64) {
	if p.RMSMax-p.RMSMin < 2*margin {
		return (p.RMSMin + p.RMSMax) / 2, (p.RMSMin + p.RMSMax) / 2
	}
	return p.RMSMin + margin, p.RMSMax - margin
}

// forecast returns the levels of some runs after their gains and a further one, but before limiting.
func forecast(runs []*run, gain float64) meter.Levels {
	// With one sample for each frame, the meter finds what it would in the sound itself.
	gauge := meter.Gauge{Rate: int(time.Second / meter.Frame), Channels: 1}
	var sizes []float32
	for _, r := range runs {
		for _, p := range r.phrases {
			factor := dsp.Factor(p.gain + gain)
			sizes = sizes[:0]
			for _, power := range r.power[p.first:p.end] {
				sizes = append(sizes, factor*float32(math.Sqrt(float64(power))))
			}
			gauge.Add(sizes)
		}
	}
	return gauge.Finish().Levels
}

// setLevels gives all tracks one gain, so that the voice stays as loud from file to file, and moves only those that it leaves out of range.
func setLevels(tracks []*track, p *profile.Profile) {
	levels := make([]meter.Levels, len(tracks))
	var energy, seconds float64
	for i, t := range tracks {
		levels[i] = forecast(t.runs, usualSpeech)
		energy, seconds = energy+math.Pow(10, levels[i].RMS/10)*t.length.Seconds(), seconds+t.length.Seconds()
	}
	low, high := rmsRange(p, 2.5)
	change := within(within(preferredRMS, low, high)-dsp.Decibels(energy/seconds), -2*mostTrim, mostTrim)

	low, high = rmsRange(p, rmsMargin)
	yield := 0.0
	for i, l := range levels {
		excess := l.Noise + change - p.NoiseMax + spare
		if tracks[i].length >= shortestForNoise && excess <= min(mostYield, l.RMS+change-p.RMSMin) {
			yield = max(yield, excess)
		}
	}
	change -= yield
	for i, t := range tracks {
		rms := levels[i].RMS + change
		t.gain = usualSpeech + encodingLoss + change + within(within(rms, low, high)-rms, -mostTrim, mostTrim)
	}
}

func within(value, low, high float64) float64 { return max(low, min(high, value)) }

// firstCeiling returns where to limit peaks, so that they stay within the profile though encoding blurs them.
func firstCeiling(p *profile.Profile, channels int) float64 {
	blur := 1.5
	if float64(p.BitRate*1000)/float64(p.SampleRate*channels) >= 4 { // bits a sample
		blur = 0.9
	}
	return min(p.PeakMax, -0.5) - blur
}

// correction returns the changes of gain and ceiling that would bring a finished track within the profile.
func correction(t *track, p *profile.Profile) (gain, ceiling float64) {
	l := t.levels
	low, high := rmsRange(p, spare)
	switch excess := l.Noise - p.NoiseMax + spare/2; {
	case l.RMS < p.RMSMin-mostTrim/2: // silence, which stays so
	case l.RMS < p.RMSMin || l.RMS > p.RMSMax:
		gain = within(l.RMS, low, high) - l.RMS
	case noisy(t, p) && excess < min(mostYield, l.RMS-p.RMSMin):
		gain = -excess
	}
	if l.Peak > p.PeakMax {
		ceiling = p.PeakMax - spare - l.Peak
	} else if l.Clipped > p.ClippingMax {
		ceiling = -1
	}
	return gain, ceiling
}

func noisy(t *track, p *profile.Profile) bool {
	return t.levels.Noise > p.NoiseMax && t.sound.Duration() >= shortestForNoise
}

// shortfalls tells where the finished tracks miss the profile.
func shortfalls(tracks []*track, p *profile.Profile) (remarks []finding.Remark) {
	for _, t := range tracks {
		say := func(format string, args ...any) {
			remarks = append(remarks, finding.Remark{File: t.name, Message: fmt.Sprintf(format, args...)})
		}
		if l := t.levels; l.RMS < p.RMSMin || l.RMS > p.RMSMax {
			say("mastering reached an RMS level of %.1f dB in %q, but the profile asks for %g to %g dB; is it mostly silence, or is peak-max too close?", l.RMS, t.title, p.RMSMin, p.RMSMax)
		}
		if t.levels.Peak > p.PeakMax {
			say("mastering left a peak of %.1f dB in %q, but the profile allows %g dB; try a higher bit-rate", t.levels.Peak, t.title, p.PeakMax)
		}
		const advice = "no gain can mend that, so reduce the noise or record it again"
		sources := t.sources()
		if noisy(t, p) {
			say("the noise floor of %q is %.1f dB, but the profile allows %g dB; it comes from %s; %s", t.title, t.levels.Noise, p.NoiseMax, sourceNames(sources), advice)
			continue
		}
		// One quiet pause passes a whole file, and would hide a noisy pick-up, or all the narration around a synthetic voice.
		for _, runs := range sources {
			const shortest, doubt = 1000, 3 // frames in which a pause is to be expected, and dB
			frames := 0
			for _, r := range runs {
				frames += len(r.power)
			}
			if noise := forecast(runs, t.gain).Noise; len(sources) > 1 && frames >= shortest && noise > p.NoiseMax+doubt {
				say("the noise floor of %s, which plays from %.0f seconds into %q, is %.1f dB, but the profile allows %g dB; %s",
					runs[0].sourceName(), runs[0].at.Seconds(), t.title, noise, p.NoiseMax, advice)
			}
		}
	}
	return remarks
}

// sources returns the track's runs by recording.
func (t *track) sources() (sources [][]*run) {
	for _, r := range t.runs {
		if at := slices.IndexFunc(sources, func(runs []*run) bool { return runs[0].Src == r.Src }); at >= 0 {
			sources[at] = append(sources[at], r)
		} else {
			sources = append(sources, []*run{r})
		}
	}
	return sources
}

func sourceNames(sources [][]*run) string {
	var names []string
	for _, runs := range sources {
		names = append(names, runs[0].sourceName())
	}
	return strings.Join(names, ", ")
}
