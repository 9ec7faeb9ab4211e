// Package kernel holds the aligner's innermost loops, in portable Go and in AVX2.
//
// The two versions agree to the bit, so a book does not depend on the processor that built it.
// That is why neither uses fused multiply-add: the float32 conversions below forbid it to the compiler.
package kernel

import "math"

// Width is the number of floats that the kernels handle side by side.
const Width = 32

// Vector is a feature vector, or one value for each of Width frames.
type Vector = [Width]float32

// Lanes is the number of windows that Advance handles side by side.
const Lanes = 16

// Combine sets out to the sum of the rows, each times its weight.
func Combine(out *Vector, weights []float32, rows []Vector) {
	combine(out, weights, rows[:len(weights)])
}

func combineGo(out *Vector, weights []float32, rows []Vector) {
	for j := 0; j < Width; j += 4 {
		var a, b, c, d float32
		for i, w := range weights {
			row := rows[i][j : j+4 : j+4]
			a, b, c, d = a+float32(w*row[0]), b+float32(w*row[1]), c+float32(w*row[2]), d+float32(w*row[3])
		}
		out[j], out[j+1], out[j+2], out[j+3] = a, b, c, d
	}
}

// Distances sets out[i] to the squared distance from x to points[ids[i]]. The ids must be in range.
func Distances(out []float32, x *Vector, points []Vector, ids []int32) {
	distances(out[:len(ids)], x, points, ids)
}

func distancesGo(out []float32, x *Vector, points []Vector, ids []int32) {
	for i, id := range ids {
		p := &points[id]
		var s [8]float32
		for j := range s {
			a, b, c, d := x[j]-p[j], x[j+8]-p[j+8], x[j+16]-p[j+16], x[j+24]-p[j+24]
			s[j] = (float32(a*a) + float32(b*b)) + (float32(c*c) + float32(d*d))
		}
		out[i] = ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
	}
}

// Complex is a complex number for each of Width frames.
type Complex struct{ Re, Im Vector }

// Butterflies does one block of a radix-2 FFT stage: with t = high[i]*twiddles[i],
// low[i] and high[i] become low[i]+t and low[i]-t.
func Butterflies(low, high []Complex, twiddles []complex64) {
	butterflies(low[:len(twiddles)], high[:len(twiddles)], twiddles)
}

func butterfliesGo(low, high []Complex, twiddles []complex64) {
	for i, w := range twiddles {
		a, b, wr, wi := &low[i], &high[i], real(w), imag(w)
		for j := range Width {
			tr := float32(b.Re[j]*wr) - float32(b.Im[j]*wi)
			ti := float32(b.Re[j]*wi) + float32(b.Im[j]*wr)
			a.Re[j], b.Re[j] = a.Re[j]+tr, a.Re[j]-tr
			a.Im[j], b.Im[j] = a.Im[j]+ti, a.Im[j]-ti
		}
	}
}

// States are the costs, frame by frame, of the two states of one letter and then those of the next.
type States [4][][Lanes]int8

// Advance moves a Viterbi search on by two letters, for Lanes windows at once. One alone would leave
// the processor waiting for each sum. column[t] holds the cost of having finished the text so far before
// frame t, and receives that for the second letter; between receives the last of those for the first.
// Entering a state earns bonus. column is one longer than the states, and column[0] stays as it is. Sums saturate.
func Advance(column [][Lanes]int16, between *[Lanes]int16, states *States, bonus int16) {
	for i := range states {
		states[i] = states[i][:len(column)-1]
	}
	advance(column, between, states, bonus)
}

func advanceGo(column [][Lanes]int16, between *[Lanes]int16, states *States, bonus int16) {
	advanceLetter(column, states[0], states[1], bonus)
	*between = column[len(column)-1]
	advanceLetter(column, states[2], states[3], bonus)
}

func advanceLetter(column [][Lanes]int16, first, second [][Lanes]int8, bonus int16) {
	clamp := func(v int32) int32 { return max(math.MinInt16, min(math.MaxInt16, v)) }
	for lane := range Lanes {
		a, b, before := int32(math.MaxInt16), int32(math.MaxInt16), int32(column[0][lane])
		for t := range first {
			b = clamp(min(b, clamp(a-int32(bonus))) + int32(second[t][lane]))
			a = clamp(min(a, clamp(before-int32(bonus))) + int32(first[t][lane]))
			before, column[t+1][lane] = int32(column[t+1][lane]), int16(b)
		}
	}
}
