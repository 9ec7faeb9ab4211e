package align

import "dtbkit/internal/kernel"

// inputVectors is how many kernel vectors hold one input.
const inputVectors = (inputSize + kernel.Width - 1) / kernel.Width

// The classes of sound: every phone without context, then those heard between words.
const (
	// noiseClasses divide breaths, smacks and room noise by loudness.
	noiseClasses = 3
	classes      = bases + noiseClasses
)

// tally is a count of frames and the sum of their inputs.
type tally struct {
	count float64
	sum   [inputSize]float64
}

func (t *tally) add(other *tally, weight float64) {
	t.count += weight * other.count
	for i := range t.sum {
		t.sum[i] += weight * other.sum[i]
	}
}

// stats is all that a model's class means and shared covariance are made from.
type stats struct {
	classes  [classes]tally
	products [inputSize][inputSize]float64
}

func (s *stats) add(other *stats, weight float64) {
	for c := range s.classes {
		s.classes[c].add(&other.classes[c], weight)
	}
	for i := range s.products {
		for j := range s.products[i] {
			s.products[i][j] += weight * other.products[i][j]
		}
	}
}

// example is a step of sound with the state that the search gave it.
type example struct {
	step int32
	row  int32 // the state's row; negative between words
}

// gather sums the examples' inputs by class.
func gather(t *tape, text *script, examples []example) *stats {
	const batch = 128
	s := &stats{}
	var rows [inputVectors][batch]kernel.Vector
	var columns [inputSize][batch]float32
	var input [inputSize]float32
	for len(examples) > 0 {
		count := min(batch, len(examples))
		for k, e := range examples[:count] {
			t.input(int(e.step), &input)
			class := &s.classes[e.class(text, &input)]
			class.count++
			for i, x := range input {
				class.sum[i] += float64(x)
				rows[i/kernel.Width][k][i%kernel.Width], columns[i][k] = x, x
			}
		}
		var products kernel.Vector
		for i := range columns {
			for v := range rows {
				kernel.Combine(&products, columns[i][:count], rows[v][:])
				for j := v * kernel.Width; j < min(inputSize, (v+1)*kernel.Width); j++ {
					s.products[i][j] += float64(products[j%kernel.Width])
				}
			}
		}
		examples = examples[count:]
	}
	return s
}

func (e example) class(text *script, input *[inputSize]float32) int {
	if e.row >= 0 {
		return text.phones[e.row/folds].base()
	}
	switch loudness := input[contextFrames*cepstra]; { // in standard deviations from speech
	case loudness < -1.9:
		return bases
	case loudness < -1.3:
		return bases + 1
	}
	return bases + 2
}
