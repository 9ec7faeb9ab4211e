//go:build !purego

package kernel

//go:noescape
func addProductAVX2(out, a, b Matrix, rows, inner, columns int)

func addProduct(out, a, b Matrix, rows, inner, columns int) {
	if useAVX2 {
		addProductAVX2(out, a, b, rows, inner, columns)
	} else {
		addProductGo(out, a, b, rows, inner, columns)
	}
}

//go:noescape
func filterAVX2(out []float32, in Matrix, offsets []int, weights []float32, rows, columns int)

func filter(out []float32, in Matrix, offsets []int, weights []float32, rows, columns int) {
	if useAVX2 {
		filterAVX2(out, in, offsets, weights, rows, columns)
	} else {
		filterGo(out, in, offsets, weights, rows, columns)
	}
}

//go:noescape
func rotateAVX2(x, y []float32, cos, sin float32)

func rotate(x, y []float32, cos, sin float32) {
	if useAVX2 && len(x)%8 == 0 {
		rotateAVX2(x, y, cos, sin)
	} else {
		rotateGo(x, y, cos, sin)
	}
}

//go:noescape
func squaredDistanceAVX2(a, b []float32) float32

func squaredDistance(a, b []float32) float32 {
	if useAVX2 {
		return squaredDistanceAVX2(a, b)
	}
	return squaredDistanceGo(a, b)
}

//go:noescape
func gatherAVX2(points []Complex, order []int, samples []float32, starts *[Width]int, window []float32)

func gather(points []Complex, order []int, samples []float32, starts *[Width]int, window []float32) {
	if useAVX2 {
		gatherAVX2(points, order, samples, starts, window)
	} else {
		gatherGo(points, order, samples, starts, window)
	}
}

//go:noescape
func realPowersAVX2(powers []Vector, points []Complex, twiddles []complex64)

func realPowers(powers []Vector, points []Complex, twiddles []complex64) {
	if useAVX2 {
		realPowersAVX2(powers, points, twiddles)
	} else {
		realPowersGo(powers, points, twiddles)
	}
}
