package align

import (
	"cmp"
	"context"
	"math"
	"runtime/debug"
	"slices"
	"time"

	"dtbkit/internal/kernel"
	"dtbkit/internal/parallel"
)

const (
	// cepstra is how many cepstral coefficients describe a frame. The higher ones tell voices apart, not letters.
	cepstra = 13
	// contextFrames on each side are seen with a frame, in place of hand-made differences.
	contextFrames = 3
	inputSize     = cepstra * (2*contextFrames + 1)
	// cepstrumScale is a standard deviation in the byte that stores a coefficient.
	cepstrumScale = 20

	// Loudness and timbre are judged anew for each block, from the blocks within reach of it. A shorter
	// reach follows a change of level or narrator sooner, but starts to cancel the speech itself.
	blockFrames = 4 * framesPerSecond
	blockReach  = 4

	// A tick is quiet when it lies this far below the speech around it, or this near the noise, in dB.
	quietBelowSpeech, quietAboveNoise = 28, 7
	// maskDB is how far below the mean of speech each band is masked, so that a clean recording,
	// a noisy one and digital silence all look alike.
	maskDB = 20
	// neighbourWeight is the say that the next recording has in a block's timbre.
	neighbourWeight = 0.3
)

// sketch is a Sound on its way to becoming a track.
type sketch struct {
	*Sound
	blocks []*block
	music  []bool // for each frame, whether it is music, a chime or noise; nil if none is

	meanLiveliness float32
	loudFrames     int
	finished       *track
}

type block struct {
	sketch         *sketch
	first, end     int
	speech         float32    // the level of its speech
	quiet          uint8      // the level below which a tick is quiet
	levels         *histogram // without its music; only until what is quiet is settled
	bands, cepstra moments
}

// moments are running sums over speech frames.
type moments struct {
	count        float64
	sum, squares [melBands]float32
}

func (m *moments) add(values []float32) {
	m.count++
	for i, v := range values {
		m.sum[i] += v
		m.squares[i] += float32(v * v)
	}
}

func (s *sketch) isMusic(frame int) bool  { return s.music != nil && s.music[frame] }
func (s *sketch) isSpeech(frame int) bool { return s.isLoud(frame) && !s.isMusic(frame) }

func (s *sketch) isLoud(frame int) bool {
	return s.frames[frame].level() >= s.blocks[frame/blockFrames].quiet
}

func (f *frame) level() uint8 { return max(f.levels[0], f.levels[1]) }

// lowBands lie below 1 kHz.
const lowBands = melBands * 2 / 5

// strongest compares words, which takes no branches.
func strongest(bands []uint8) (level int32) {
	for _, band := range bands {
		level = max(level, int32(band))
	}
	return level
}

// prepare returns the frames of the sounds' tracks, one after another.
func prepare(ctx context.Context, sounds []*Sound) ([]byte, error) {
	sketches := make([]*sketch, len(sounds))
	var blocks []*block
	var levels histogram
	for i, sound := range sounds {
		s := &sketch{Sound: sound}
		for first := 0; first < len(sound.frames); first += blockFrames {
			s.blocks = append(s.blocks, &block{sketch: s, first: first, end: min(first+blockFrames, len(sound.frames))})
		}
		levels.add(sound.frames)
		sketches[i], blocks = s, append(blocks, s.blocks...)
	}
	bookSpeech := levels.quantile(speechQuantile)
	each := func(pass func(b *block, near []*block)) error {
		return parallel.Each(ctx, len(blocks), func(i int) error {
			pass(blocks[i], blocks[max(0, i-blockReach):min(len(blocks), i+blockReach+1)])
			return nil
		})
	}
	// Music hides the level of the noise, so what is quiet is settled again without it.
	for pass := range 2 {
		if pass > 0 && !slices.ContainsFunc(sketches, func(s *sketch) bool { return s.music != nil }) {
			break
		}
		err := cmp.Or(each((*block).countLevels), each(func(b *block, near []*block) { b.findQuiet(near, bookSpeech) }),
			each(func(b *block, _ []*block) { b.levels = nil }), findAllMusic(ctx, sketches, pass > 0))
		if err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(each((*block).sumBands), each((*block).sumCepstra)); err != nil {
		return nil, err
	}
	// A long book has its peak here, and the garbage of the passes above is too scattered to be used for the tracks.
	if longBook := int(10 * time.Hour / frameTime); framesIn(sounds) > longBook {
		debug.FreeOSMemory()
	}
	data := make([]byte, framesIn(sounds)*trackBytes)
	for i, t := range tracksIn(data, sounds) {
		sketches[i].finished = t
	}
	return data, each((*block).finish)
}

// The shares of ticks below the level of speech, and below that of noise.
const speechQuantile, noiseQuantile = 0.9, 0.08

type histogram struct {
	counts [256]int32
	total  int
}

func (h *histogram) add(frames []frame) {
	for i := range frames {
		for _, level := range frames[i].levels {
			h.counts[level]++
		}
	}
	h.total += len(frames) * ticksPerFrame
}

func (h *histogram) join(other *histogram) {
	for level, count := range &other.counts {
		h.counts[level] += count
	}
	h.total += other.total
}

func (b *block) countLevels([]*block) {
	b.levels = &histogram{}
	for f := b.first; f < b.end; f++ {
		if !b.sketch.isMusic(f) {
			b.levels.add(b.sketch.frames[f : f+1])
		}
	}
}

func (h *histogram) quantile(share float64) float32 {
	left := int(share * float64(h.total))
	for level, count := range h.counts {
		if left -= int(count); left < 0 {
			return float32(level)
		}
	}
	return 0
}

func (b *block) findQuiet(near []*block, bookSpeech float32) {
	const (
		// A recording shorter than this has too few pauses to show its own noise.
		selfSufficient = 3 * framesPerSecond
		// What lies further than this below the book's speech, in dB, is not a soft voice but a long silence.
		softestVoice = 24
		// Speech always has this much room above the threshold, in dB, however loud the noise.
		leastRange = 9
		// Below this level, about -85 dB, nothing is speech.
		silence = 65
	)
	// The level may jump, so each side is measured alone, and the softer one counts.
	var levels, before, after histogram
	for _, other := range near {
		own := other.levels
		if other.sketch == b.sketch || len(b.sketch.frames) < selfSufficient {
			levels.join(own)
		}
		if other.sketch == b.sketch && other.first <= b.first {
			before.join(own)
		}
		if other.sketch == b.sketch && other.first >= b.first {
			after.join(own)
		}
	}
	if levels.total == 0 && b.quiet > 0 {
		return // nothing but music is near
	}
	speech, noise := levels.quantile(speechQuantile), levels.quantile(noiseQuantile)
	for _, side := range []*histogram{&before, &after} {
		if side.total > 2*blockFrames*ticksPerFrame {
			speech = min(speech, side.quantile(speechQuantile))
		}
	}
	speech = max(speech, bookSpeech-softestVoice*stepsPerDB)
	b.speech = speech
	margin := min(quietAboveNoise*stepsPerDB, (speech-noise)/4) // in loud noise, soft sounds lie just above it
	b.quiet = uint8(max(silence, min(speech-leastRange*stepsPerDB, max(speech-quietBelowSpeech*stepsPerDB, noise+margin))))
}

func (b *block) sumBands([]*block) {
	var bands [melBands]float32
	for f := b.first; f < b.end; f++ {
		if b.sketch.isSpeech(f) {
			for i, band := range b.sketch.frames[f].bands {
				bands[i] = float32(band)
			}
			b.bands.add(bands[:])
		}
	}
}

func (b *block) sumCepstra(near []*block) {
	b.eachCepstrum(near, func(frame int, c []float32) {
		if b.sketch.isSpeech(frame) {
			b.cepstra.add(c)
		}
	})
}

// pooled returns the mean and standard deviation of one kind of moments over the blocks near b.
func (b *block) pooled(near []*block, kind func(*block) *moments) (mean, deviation [melBands]float32) {
	// A block whose level differs by this much, in dB, has half the say.
	const levelTolerance = 8
	count := 1e-6
	var sum, squares [melBands]float64
	for _, other := range near {
		m, apart := kind(other), float64(other.speech-b.speech)/(levelTolerance*stepsPerDB)
		weight := 1 / (1 + apart*apart*apart*apart)
		if other.sketch != b.sketch {
			weight *= neighbourWeight
		}
		count += weight * m.count
		for i := range sum {
			sum[i], squares[i] = sum[i]+weight*float64(m.sum[i]), squares[i]+weight*float64(m.squares[i])
		}
	}
	for i := range mean {
		mean[i], deviation[i] = float32(sum[i]/count), float32(math.Sqrt(max(1, squares[i]/count-sum[i]*sum[i]/count/count)))
	}
	return mean, deviation
}

var (
	cosines = func() (rows [melBands]kernel.Vector) {
		for band := range rows {
			for c := range cepstra {
				rows[band][c] = float32(math.Cos(math.Pi * float64(c) * (float64(band) + 0.5) / melBands))
			}
		}
		return rows
	}()
	// masked[256+d] is the level, above a mask, of the mask plus a power that lies d steps above it.
	masked = func() (table [512]float32) {
		for i := range table {
			table[i] = float32(10 * stepsPerDB * math.Log10(1+math.Pow(10, float64(i-256)/10/stepsPerDB)))
		}
		return table
	}()
)

func (b *block) eachCepstrum(near []*block, visit func(frame int, cepstrum []float32)) {
	mean, _ := b.pooled(near, func(other *block) *moments { return &other.bands })
	var mask [melBands]int
	for i := range mask {
		mask[i] = int(max(0, mean[i]-maskDB*stepsPerDB))
	}
	var bands [melBands]float32
	var cepstrum kernel.Vector
	for f := b.first; f < b.end; f++ {
		for i, band := range b.sketch.frames[f].bands {
			bands[i] = masked[256+int(band)-mask[i]]
		}
		kernel.Combine(&cepstrum, bands[:], cosines[:])
		visit(f, cepstrum[:cepstra])
	}
}

// finish writes the block's frames of the track.
func (b *block) finish(near []*block) {
	// belowMean is how far under the mean of speech, in dB, the strongest low band of a soft vowel may lie.
	const belowMean = 4
	bands, _ := b.pooled(near, func(other *block) *moments { return &other.bands })
	voiced := int32(max(0, slices.Max(bands[:lowBands])-belowMean*stepsPerDB))
	mean, deviation := b.pooled(near, func(other *block) *moments { return &other.cepstra })
	b.eachCepstrum(near, func(f int, cepstrum []float32) {
		from, to := &b.sketch.frames[f], b.sketch.finished.at(f)
		for i, c := range cepstrum {
			scaled := int((c-mean[i])*cepstrumScale/deviation[i]+1024.5) - 1024
			to[i] = byte(max(-127, min(127, scaled)))
		}
		copy(to[levelsAt:], from.levels[:])
		if b.sketch.isMusic(f) {
			to[marksAt] = musicMark
		} else if b.sketch.isLoud(f) {
			to[marksAt] = speechMark
		}
		if strongest(from.bands[:lowBands]) >= voiced {
			to[marksAt] |= voicedMark
		}
	})
}
