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

func TestRelaxTakesTheCheapestWayIn(t *testing.T) {
	costs := &Costs{Stay: [Kinds]float32{1, 1}, Skip: [Kinds]float32{5, 0}, Limit: [Kinds]float32{7, 2}, Rival: 4, Gain: 0.5}
	tokens := []Token{{10, 0}, {20, 1}, {30, 2}, {11, 3}, {40, 4}, {50, 5}}
	lowest := Relax(tokens, []Kind{0, 0, 0, 1, 0}, []float32{4, 5, 0, 99, 99}, costs, 10)
	// In turn: entered, reached by a skip, stayed in with a gain, entered at its limit, and reached by a free skip.
	if want := []Token{{10, 0}, {0, 0}, {6, 0}, {0, 3}, {3, 3}, {8, 3}}; !slices.Equal(tokens, want) || lowest != 0 {
		t.Errorf("got %v, lowest %v; want %v", tokens, lowest, want)
	}
}

func TestRelaxEqualsItsPortableVersion(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	coarse := func() float32 { return float32(random.IntN(12)) / 3 } // so that paths tie
	for round := range 1000 {
		size := 1 + round%Width
		costs := &Costs{Rival: coarse(), Gain: 0.7}
		for k := range Kinds {
			costs.Stay[k], costs.Skip[k], costs.Limit[k] = coarse(), coarse(), coarse()
		}
		tokens, kinds, distances := make([]Token, size+2), make([]Kind, size), make([]float32, size)
		for i := range tokens {
			tokens[i] = Token{coarse(), random.Int32() - 1<<30}
			kinds[i%size], distances[i%size] = Kind(random.IntN(Kinds)), coarse()
		}
		portable, offset := slices.Clone(tokens), coarse()
		got, want := Relax(tokens, kinds, distances, costs, offset), relaxGo(portable, kinds, distances, costs, offset)
		if got != want || !slices.Equal(tokens, portable) {
			t.Fatalf("%d states: got %v in %v, want %v in %v", size, got, tokens, want, portable)
		}
	}
}
