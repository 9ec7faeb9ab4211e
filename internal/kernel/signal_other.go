//go:build !amd64 || purego

package kernel

func addProduct(out, a, b Matrix, rows, inner, columns int) {
	addProductGo(out, a, b, rows, inner, columns)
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
