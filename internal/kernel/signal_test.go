package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSignalKernelsEqualTheirPortableVersions(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	floats := func(count int) []float32 {
		values := make([]float32, count)
		for i := range values {
			values[i] = float32(random.NormFloat64())
		}
		return values
	}
	for round := 1; round <= 40; round++ {
		rows, inner, columns := 6*(1+round%3), round, 16*(1+round%4)
		a, b := Matrix{floats(rows * 50), 50}, Matrix{floats(60 * 70), 70}
		got := floats(rows * 65)
		want := slices.Clone(got)
		same := func(kernel string) {
			if !slices.Equal(got, want) {
				t.Fatalf("%s differs in round %d", kernel, round)
			}
		}

		Multiply(Matrix{got, 65}, a, b, rows, inner, columns)
		multiplyGo(Matrix{want, 65}, a, b, rows, inner, columns)
		same("Multiply")

		from := random.Perm(rows)
		AddWeighted(Matrix{got, 65}, b.Data, b.Data[round:], from, columns)
		addWeightedGo(Matrix{want, 65}, b.Data, b.Data[round:], from, columns)
		same("AddWeighted")

		picks := []Pick{{[8]int32{7, 6, 5, 4, 3, 2, 1, 0}, round}, {[8]int32{1, 1, int32(round % 8), 0, 7}, 0}}
		Spread(Matrix{got, 65}, b, rows, picks)
		spreadGo(Matrix{want, 65}, b, rows, picks)
		same("Spread")

		offsets, weights := []int{500, round, 3 * round}, floats(3*columns)
		Filter(got[:rows*columns], b, offsets, weights)
		filterGo(want, b, offsets, weights, rows, columns)
		same("Filter")

		Rotate(got[:round], got[99:], 0.8, -0.6)
		rotateGo(want[:round], want[99:], 0.8, -0.6)
		same("Rotate")

		got[0], want[0] = SquaredDistance(a.Data[:round*7&^7], b.Data), squaredDistanceGo(a.Data[:round*7&^7], b.Data)
		same("SquaredDistance")

		var starts [Width]int
		for lane := range starts {
			starts[lane] = random.IntN(1000)
		}
		points, portable, order, window := make([]Complex, 64), make([]Complex, 64), random.Perm(64), floats(8*(1+round%16))
		Gather(points, order, b.Data, &starts, window)
		if gatherGo(portable, order[:len(window)/2], b.Data, &starts, window); !slices.Equal(points, portable) {
			t.Fatalf("Gather of %d samples differs", len(window))
		}

		powers, portablePowers, twiddles := make([]Vector, round), make([]Vector, round), make([]complex64, round)
		for i := range twiddles {
			twiddles[i] = complex(a.Data[i], b.Data[i])
		}
		RealPowers(powers, points, twiddles)
		if realPowersGo(portablePowers, points, twiddles); !slices.Equal(powers, portablePowers) {
			t.Fatalf("RealPowers of %d bins differ", round)
		}
	}
	if got := SquaredDistance([]float32{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, make([]float32, 10)); got != 385 {
		t.Errorf("the squares up to 10 add up to %v", got)
	}
}
