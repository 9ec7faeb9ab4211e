package align

import (
	_ "embed"
	"encoding/binary"
	"math"
	"sync"
)

// starterData is the starter model: the stats of the letters a to z and of noise, as little-endian
// float32, scaled to one frame for an average state. docs/alignment.md credits its recordings.
//
//go:generate go test -tags starter -run TestTrainStarter -starter starter.bin .
//go:generate go test -tags starter -run TestFitWeights -timeout 1h -weights weights.go .
//go:embed starter.bin
var starterData []byte

// stored returns the numbers of s that the starter holds, in the file's order.
func (s *stats) stored() (numbers []*float64) {
	for c := range s.classes {
		if c < 2*int(latinLetters) || c == 2*int(hiddenVowel) || c >= bases {
			numbers = append(numbers, &s.classes[c].count)
			for i := range s.classes[c].sum {
				numbers = append(numbers, &s.classes[c].sum[i])
			}
		}
	}
	for i := range s.products {
		for j := i; j < inputSize; j++ { // the lower half mirrors this one, and is never read
			numbers = append(numbers, &s.products[i][j])
		}
	}
	return numbers
}

var embeddedStarter = sync.OnceValue(func() *stats {
	s := &stats{}
	for i, number := range s.stored() {
		*number = float64(math.Float32frombits(binary.LittleEndian.Uint32(starterData[4*i:])))
	}
	return s
})
