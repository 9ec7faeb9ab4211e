package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomVectors(random *rand.Rand, count int) []Vector {
	vectors := make([]Vector, count)
	for i := range vectors {
		for j := range Width {
			vectors[i][j] = float32(random.NormFloat64())
		}
	}
	return vectors
}

func TestKernelsEqualTheirPortableVersions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for size := range Width {
		rows, x := randomVectors(random, Width), randomVectors(random, 1)[0]

		var got, want Vector
		Combine(&got, x[:size], rows)
		if combineGo(&want, x[:size], rows); got != want {
			t.Fatalf("Combine of %d rows: got %v, want %v", size, got, want)
		}

		ids, twiddles, block := make([]int32, size), make([]complex64, size), make([]Complex, 2*size)
		for i := range size {
			ids[i], twiddles[i] = random.Int32N(Width), complex(x[i], rows[0][i])
			v := randomVectors(random, 4)
			block[i], block[size+i] = Complex{v[0], v[1]}, Complex{v[2], v[3]}
		}
		Distances(got[:], &x, rows, ids)
		if distancesGo(want[:], &x, rows, ids); got != want {
			t.Fatalf("Distances to %d points: got %v, want %v", size, got, want)
		}

		copied := slices.Clone(block)
		Butterflies(block, block[size:], twiddles)
		if butterfliesGo(copied, copied[size:], twiddles); !slices.Equal(block, copied) {
			t.Fatalf("Butterflies of %d pairs differ", size)
		}

		column, costs := make([][Lanes]int16, size+1), make([][Lanes]int8, 4*size)
		for lane := range Lanes {
			for i := range column {
				column[i][lane] = int16(random.Uint32() | uint32(lane%2*0x7F00))
			}
			for i := range costs {
				costs[i][lane] = int8(random.Uint32())
			}
		}
		portable := slices.Clone(column)
		states := &States{costs, costs[size:], costs[2*size:], costs[3*size:]}
		var between, portableBetween [Lanes]int16
		Advance(column, &between, states, int16(size*40))
		if advanceGo(portable, &portableBetween, states, int16(size*40)); !slices.Equal(column, portable) || between != portableBetween {
			t.Fatalf("Advance over %d frames: got %v after %v, want %v after %v", size, column, between, portable, portableBetween)
		}
	}
}
