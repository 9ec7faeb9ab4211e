package dsp

import (
	"math"
	"sync"

	"dtbkit/internal/kernel"
)

const (
	// crossings is the half length of the filter, in samples at the lower rate. Fewer dull the treble; more cost time.
	crossings = 24
	// passed is where the filter is half closed, as a share of the highest frequency that both rates hold.
	// Higher, and what lies above that frequency folds back as whistling.
	passed = 0.92
	// mostKept bounds the memory of a filter between rates with no large common divisor. Its blocks are made afresh.
	mostKept = 1024
)

// filter is a windowed sinc. It makes kernel.Width samples at once, as a weighted sum of the input's rows.
type filter struct {
	up, down int64 // the ratio of the rates, in lowest terms
	reach    int64 // input samples on each side
	rows     int64
	kept     [][]kernel.Vector // for each block of one period
}

var filters sync.Map // from a pair of rates to a *filter

func filterFor(from, to int) *filter {
	if known, ok := filters.Load([2]int{from, to}); ok {
		return known.(*filter)
	}
	common := gcd(int64(from), int64(to))
	f := &filter{up: int64(to) / common, down: int64(from) / common}
	f.reach = (crossings*max(f.up, f.down) + f.up - 1) / f.up
	f.rows = 2*f.reach + kernel.Width*f.down/f.up + 2
	if period := f.up / gcd(f.up, kernel.Width); period <= mostKept {
		for block := range period {
			f.kept = append(f.kept, f.design(block))
		}
	}
	filters.Store([2]int{from, to}, f)
	return f
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// first returns the first input sample that bears on a block.
func (f *filter) first(block int64) int64 { return block*kernel.Width*f.down/f.up - f.reach }

func (f *filter) design(block int64) []kernel.Vector {
	rows, band := make([]kernel.Vector, f.rows), passed*min(1, float64(f.up)/float64(f.down))
	for i := range rows {
		for j := range rows[i] {
			distance := float64((f.first(block)+int64(i))*f.up-(block*kernel.Width+int64(j))*f.down) / float64(f.up)
			if x := math.Pi * distance / float64(f.reach); distance == 0 {
				rows[i][j] = float32(band)
			} else if math.Abs(x) < math.Pi {
				blackman := 0.42 + 0.5*math.Cos(x) + 0.08*math.Cos(2*x)
				rows[i][j] = float32(blackman * math.Sin(math.Pi*band*distance) / (math.Pi * distance))
			}
		}
	}
	return rows
}

func (f *filter) block(block int64) []kernel.Vector {
	if f.kept == nil {
		return f.design(block)
	}
	return f.kept[block%int64(len(f.kept))]
}

// Resampler changes the sample rate of one stretch of sound, with no delay, and gives it an exact length.
type Resampler struct {
	filter   *filter // nil when the rates are the same
	channels int
	left     int64       // samples a channel still to give
	input    [][]float32 // by channel, from the first sample that bears on the next block
	next     int64       // the block
	out      []float32
}

// NewResampler returns one that gives length samples a channel in all, cut short or filled with silence.
func NewResampler(from, to, channels int, length int64) *Resampler {
	r := &Resampler{channels: channels, left: length}
	if from != to {
		r.filter = filterFor(from, to)
		for range channels {
			r.input = append(r.input, make([]float32, r.filter.reach))
		}
	}
	return r
}

// Push takes samples and returns those that are ready, which are valid until the next call.
func (r *Resampler) Push(samples []float32) []float32 {
	if r.filter != nil {
		samples = r.convert(samples)
	}
	count := min(r.left, int64(len(samples)/r.channels))
	r.left -= count
	return samples[:int(count)*r.channels]
}

// Flush returns the rest.
func (r *Resampler) Flush() []float32 {
	silence := r.left
	if f := r.filter; f != nil {
		silence = (r.left+kernel.Width)*f.down/f.up + f.rows
	}
	return r.Push(make([]float32, int(silence)*r.channels))
}

func (r *Resampler) convert(samples []float32) []float32 {
	if r.channels == 1 {
		r.input[0] = append(r.input[0], samples...)
	} else {
		for i, sample := range samples {
			r.input[i%r.channels] = append(r.input[i%r.channels], sample)
		}
	}
	f, origin := r.filter, r.filter.first(r.next)
	var made kernel.Vector
	for r.out = r.out[:0]; f.first(r.next)-origin+f.rows <= int64(len(r.input[0])); r.next++ {
		at, rows, start := f.first(r.next)-origin, f.block(r.next), len(r.out)
		r.out = append(r.out, make([]float32, kernel.Width*r.channels)...)
		for channel, input := range r.input {
			kernel.Combine(&made, input[at:at+f.rows], rows)
			for i, sample := range made {
				r.out[start+i*r.channels+channel] = sample
			}
		}
	}
	for channel, input := range r.input {
		r.input[channel] = input[:copy(input, input[f.first(r.next)-origin:])]
	}
	return r.out
}
