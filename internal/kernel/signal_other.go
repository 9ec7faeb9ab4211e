//go:build !amd64 || purego

package kernel

func multiply(out, a, b Matrix, rows, inner, columns int) {
	multiplyGo(out, a, b, rows, inner, columns)
}

func addWeighted(out Matrix, in, weights []float32, from []int, columns int) {
	addWeightedGo(out, in, weights, from, columns)
}

func spread(out, in Matrix, rows int, picks []Pick) {
	spreadGo(out, in, rows, picks)
}

func filter(out []float32, in Matrix, offsets []int, weights []float32, rows, columns int) {
	filterGo(out, in, offsets, weights, rows, columns)
}

func rotate(x, y []float32, cos, sin float32) {
	rotateGo(x, y, cos, sin)
}

func squaredDistance(a, b []float32) float32 {
	return squaredDistanceGo(a, b)
}

func gather(points []Complex, order []int, samples []float32, starts *[Width]int, window []float32) {
	gatherGo(points, order, samples, starts, window)
}

func realPowers(powers []Vector, points []Complex, twiddles []complex64) {
	realPowersGo(powers, points, twiddles)
}
