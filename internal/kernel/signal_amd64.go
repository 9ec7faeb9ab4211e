//go:build !purego

package kernel

//go:noescape
func multiplyAVX2(out, a, b Matrix, rows, inner, columns int)

func multiply(out, a, b Matrix, rows, inner, columns int) {
	if useAVX2 {
		multiplyAVX2(out, a, b, rows, inner, columns)
	} else {
		multiplyGo(out, a, b, rows, inner, columns)
	}
}

//go:noescape
func addWeightedAVX2(out Matrix, in, weights []float32, from []int, columns int)

func addWeighted(out Matrix, in, weights []float32, from []int, columns int) {
	if useAVX2 {
		addWeightedAVX2(out, in, weights, from, columns)
	} else {
		addWeightedGo(out, in, weights, from, columns)
	}
}

//go:noescape
func spreadAVX2(out, in Matrix, rows int, picks []Pick)

func spread(out, in Matrix, rows int, picks []Pick) {
	if useAVX2 {
		spreadAVX2(out, in, rows, picks)
	} else {
		spreadGo(out, in, rows, picks)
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
