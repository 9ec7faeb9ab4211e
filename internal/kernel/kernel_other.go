//go:build !amd64 || purego

package kernel

func combine(out *Vector, weights []float32, rows []Vector) { combineGo(out, weights, rows) }

func distances(out []float32, x *Vector, points []Vector, ids []int32) {
	distancesGo(out, x, points, ids)
}

func butterflies(low, high []Complex, twiddles []complex64) { butterfliesGo(low, high, twiddles) }

func advance(column [][Lanes]int16, between *[Lanes]int16, states *States, bonus int16) {
	advanceGo(column, between, states, bonus)
}

func relax(tokens []Token, kinds []Kind, distances []float32, costs *Costs, offset float32) float32 {
	return relaxGo(tokens, kinds, distances, costs, offset)
}
