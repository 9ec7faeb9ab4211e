//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2

//go:noescape
func combineAVX2(out *Vector, weights []float32, rows []Vector)

func combine(out *Vector, weights []float32, rows []Vector) {
	if useAVX2 {
		combineAVX2(out, weights, rows)
	} else {
		combineGo(out, weights, rows)
	}
}

//go:noescape
func distancesAVX2(out []float32, x *Vector, points []Vector, ids []int32)

func distances(out []float32, x *Vector, points []Vector, ids []int32) {
	if useAVX2 {
		distancesAVX2(out, x, points, ids)
	} else {
		distancesGo(out, x, points, ids)
	}
}

//go:noescape
func butterfliesAVX2(low, high []Complex, twiddles []complex64)

func butterflies(low, high []Complex, twiddles []complex64) {
	if useAVX2 {
		butterfliesAVX2(low, high, twiddles)
	} else {
		butterfliesGo(low, high, twiddles)
	}
}

//go:noescape
func advanceAVX2(column [][Lanes]int16, between *[Lanes]int16, states *States, bonus int16)

func advance(column [][Lanes]int16, between *[Lanes]int16, states *States, bonus int16) {
	if useAVX2 {
		advanceAVX2(column, between, states, bonus)
	} else {
		advanceGo(column, between, states, bonus)
	}
}

// relaxAVX2 needs four states or more.
//
//go:noescape
func relaxAVX2(tokens []Token, kinds []Kind, distances []float32, costs *Costs, offset float32) float32

func relax(tokens []Token, kinds []Kind, distances []float32, costs *Costs, offset float32) float32 {
	if useAVX2 && len(kinds) >= 4 {
		return relaxAVX2(tokens, kinds, distances, costs, offset)
	}
	return relaxGo(tokens, kinds, distances, costs, offset)
}
