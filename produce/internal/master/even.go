package master

import (
	"cmp"
	"math"
	"slices"
	"time"

	"dtbkit/internal/meter"
	"dtbkit/produce/internal/dsp"
)

// A recording is divided into takes, within which the narrator's level holds, and each take gets one gain.
// So a new day or a turned knob is evened out, while a whisper stays softer than the words around it.

// phrase is a second or three of a run, between two pauses.
type phrase struct {
	dsp.Speech
	first, end int           // frames of its run
	source     time.Duration // where it begins in its recording
	change     float64       // what it costs to begin a take here
	gain       float64       // in dB; it brings the speech of its take to 0 dB
}

const (
	// A take costs its squared dB of error for each second of speech, and these for beginning.
	// Lower, and expression is flattened; higher, and a short pick-up keeps its own level.
	changeAtJoin, changeAtClip, changeInClip = 40, 100, 200
	// worstError, in dB, keeps a breath or a bang, however far off, from becoming a take.
	worstError = 15
	// aside is how many dB below the rest of its clip a sound is no speech, but a breath or a turned page.
	aside = 28

	shortestPhrase, longestPhrase = 50, 300 // frames

	// usualSpeech, in dB, is taken for the level of a recording with nothing to measure, so that it stays much as it is.
	usualSpeech = -17
	// faintestMusic is the level in dB above which a recording with only steady sound is meant to be heard.
	faintestMusic = -45
)

// findPhrases divides a run at its clips, and long clips at their pauses.
func (r *run) findPhrases() {
	first, change := 0, float64(changeAtJoin)
	addClip := func(end int) {
		own := r.divide(nil, first, end)
		own[0].change, first, change = change, end, changeAtClip
		loudest := math.Inf(-1)
		for _, p := range own {
			if p.Seconds > 0 {
				loudest = max(loudest, p.Level)
			}
		}
		for _, p := range own {
			if p.Level < loudest-aside {
				p.Speech = dsp.Speech{}
			}
		}
		r.phrases = append(r.phrases, own...)
	}
	for _, edge := range r.edges {
		if at := int(edge / meter.Frame); at-first >= shortestPhrase && len(r.power)-at >= shortestPhrase {
			addClip(at)
		}
	}
	addClip(len(r.power))
}

func (r *run) divide(phrases []*phrase, first, end int) []*phrase {
	const pause = 10 // frames
	for end-first > longestPhrase {
		least, cut := math.Inf(1), first+shortestPhrase
		for at := cut; at <= min(first+longestPhrase, end-shortestPhrase); at += pause / 2 {
			if level := dsp.Mean(r.power[at-pause/2 : at+pause/2]); level < least {
				least, cut = level, at
			}
		}
		phrases, first = r.divide(phrases, first, cut), cut
	}
	return append(phrases, &phrase{
		Speech: dsp.SpeechOf(r.power[first:end]), first: first, end: end, source: r.Begin + time.Duration(first)*meter.Frame, change: changeInClip,
	})
}

// evenOut gives each phrase its gain.
func evenOut(tracks []*track) {
	recordings := map[string][]*run{}
	for _, t := range tracks {
		for _, r := range t.runs {
			recordings[r.Src] = append(recordings[r.Src], r)
		}
	}
	for _, runs := range recordings {
		var phrases []*phrase
		for _, r := range runs {
			phrases = append(phrases, r.phrases...)
		}
		slices.SortStableFunc(phrases, func(a, b *phrase) int { return cmp.Compare(a.source, b.source) })
		found := takes(phrases)
		for i, level := range levelsOfTakes(found) {
			if math.IsNaN(level) {
				level = steadyLevel(runs)
			}
			for _, p := range found[i] {
				p.gain = -level
			}
		}
	}
}

// levelsOfTakes returns the level to correct each take from, or NaN if none has any speech. One that lies far below the
// take before or after it must show that it is speech, and not the room, a rustle or a fading echo. Otherwise it follows that take.
func levelsOfTakes(takes [][]*phrase) []float64 {
	// proof is the square of the dB that one syllable vouches for: 5 for a drop of 20 dB, and 20 for one of 40.
	// Higher, and a pause with a few noises is raised to a roar; lower, and a short, soft pick-up stays soft.
	const proof = 80
	speech, levels, main := make([]dsp.Speech, len(takes)), make([]float64, len(takes)), 0
	for i, take := range takes {
		for _, p := range take {
			speech[i] = speech[i].Plus(p.Speech)
		}
		if speech[i].Syllables > speech[main].Syllables || speech[main].Seconds == 0 {
			main = i
		}
	}
	if levels[main] = speech[main].Level; speech[main].Seconds == 0 {
		levels[main] = math.NaN()
	}
	for _, step := range []int{-1, 1} {
		for i := main + step; i >= 0 && i < len(takes); i += step {
			own, beside := speech[i], levels[i-step]
			if levels[i] = own.Level; own.Seconds == 0 || beside-own.Level > math.Sqrt(float64(proof*own.Syllables)) {
				levels[i] = beside
			}
		}
	}
	return levels
}

func steadyLevel(runs []*run) float64 {
	var power []float32
	for _, r := range runs {
		power = append(power, r.power...)
	}
	if level := dsp.Mean(power); level > faintestMusic {
		return level
	}
	return usualSpeech
}

// takes finds the cheapest division of a recording's phrases, by a Viterbi search over the level in whole dB.
func takes(phrases []*phrase) (found [][]*phrase) {
	const levels = 80
	var cost [levels]float64
	var begun [levels]int // the first phrase of the take that ends each path
	lastTake := make([]int, len(phrases))
	best := 0.0
	for i, p := range phrases {
		fresh := best + p.change
		best = math.Inf(1)
		for level := range cost {
			if fresh < cost[level] {
				cost[level], begun[level] = fresh, i
			}
			miss := min(worstError, math.Abs(p.Level+float64(level)))
			if cost[level] += p.Seconds * miss * miss; cost[level] < best {
				best, lastTake[i] = cost[level], begun[level]
			}
		}
	}
	for end := len(phrases); end > 0; end = lastTake[end-1] {
		found = append(found, phrases[lastTake[end-1]:end])
	}
	return found
}
