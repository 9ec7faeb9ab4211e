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

		AddProduct(Matrix{got, 65}, a, b, rows, inner, columns)
		addProductGo(Matrix{want, 65}, a, b, rows, inner, columns)
		same("AddProduct")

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
