package kernel

// Matrix is rows of floats that start Stride apart.
type Matrix struct {
	Data   []float32
	Stride int
}

// cut returns m if it holds so many rows and columns, and panics otherwise.
func (m Matrix) cut(rows, columns int) Matrix {
	return Matrix{m.Data[:(rows-1)*m.Stride+columns], m.Stride}
}

// Multiply sets out, of rows by columns, to the product of a, of rows by inner, and b.
// rows is a multiple of 6, and columns of 16. None of the sizes is zero.
func Multiply(out, a, b Matrix, rows, inner, columns int) {
	multiply(out.cut(rows, columns), a.cut(rows, inner), b.cut(inner, columns), rows, inner, columns)
}

func multiplyGo(out, a, b Matrix, rows, inner, columns int) {
	for r := 0; r < rows; r += 2 {
		upper, lower := a.Data[r*a.Stride:][:inner], a.Data[(r+1)*a.Stride:][:inner]
		for c := 0; c < columns; c += 4 {
			var p0, p1, p2, p3, q0, q1, q2, q3 float32
			at := c
			for i, u := range upper {
				l, x := lower[i], b.Data[at:at+4:at+4]
				p0, p1, p2, p3 = p0+float32(u*x[0]), p1+float32(u*x[1]), p2+float32(u*x[2]), p3+float32(u*x[3])
				q0, q1, q2, q3 = q0+float32(l*x[0]), q1+float32(l*x[1]), q2+float32(l*x[2]), q3+float32(l*x[3])
				at += b.Stride
			}
			*(*[4]float32)(out.Data[r*out.Stride+c:]) = [4]float32{p0, p1, p2, p3}
			*(*[4]float32)(out.Data[(r+1)*out.Stride+c:]) = [4]float32{q0, q1, q2, q3}
		}
	}
}

// AddWeighted adds to each row i of out the row from[i] of in, times the row i of weights. The three
// have the same stride. columns is a multiple of 16, and from must be in range and not empty.
func AddWeighted(out Matrix, in, weights []float32, from []int, columns int) {
	out = out.cut(len(from), columns)
	addWeighted(out, in, weights[:len(out.Data)], from, columns)
}

func addWeightedGo(out Matrix, in, weights []float32, from []int, columns int) {
	for r, source := range from {
		row, x, w := out.Data[r*out.Stride:][:columns], in[source*out.Stride:][:columns], weights[r*out.Stride:][:columns]
		for c := range row {
			row[c] += float32(w[c] * x[c])
		}
	}
}

// Pick names eight columns that lie close together: First plus each of Lanes, which are below 8.
type Pick struct {
	Lanes [8]int32
	First int
}

// Spread fills so many rows of out with the columns that the picks name, from the same rows of in.
// Neither rows nor picks is zero, and the eight columns from each First must lie within the stride.
func Spread(out, in Matrix, rows int, picks []Pick) {
	spread(out.cut(rows, 8*len(picks)), in.cut(rows, in.Stride), rows, picks)
}

func spreadGo(out, in Matrix, rows int, picks []Pick) {
	for r := range rows {
		for p := range picks {
			to, from := (*[8]float32)(out.Data[r*out.Stride+8*p:]), (*[8]float32)(in.Data[r*in.Stride+picks[p].First:][:8])
			for i, lane := range &picks[p].Lanes {
				to[i] = from[lane&7]
			}
		}
	}
}

// Filter runs a filter down each column of in. weights has a row for each offset, and out has rows of the same
// length: each is the sum of the weights times what lies at their offsets from the start of the same row of in.
// The rows of out are a multiple of 6, and the columns of 16. The first offset is the largest.
func Filter(out []float32, in Matrix, offsets []int, weights []float32) {
	columns := len(weights) / len(offsets)
	rows := len(out) / columns
	filter(out, in.cut(rows, offsets[0]+columns), offsets, weights, rows, columns)
}

func filterGo(out []float32, in Matrix, offsets []int, weights []float32, rows, columns int) {
	for r := range rows {
		for c := 0; c < columns; c += 4 {
			var s0, s1, s2, s3 float32
			for i, offset := range offsets {
				from, at := r*in.Stride+c+offset, i*columns+c
				x, w := in.Data[from:from+4:from+4], weights[at:at+4:at+4]
				s0, s1, s2, s3 = s0+float32(w[0]*x[0]), s1+float32(w[1]*x[1]), s2+float32(w[2]*x[2]), s3+float32(w[3]*x[3])
			}
			*(*[4]float32)(out[r*columns+c:]) = [4]float32{s0, s1, s2, s3}
		}
	}
}

// Rotate multiplies each x[i] + iy[i] by cos + i sin.
func Rotate(x, y []float32, cos, sin float32) { rotate(x, y[:len(x)], cos, sin) }

func rotateGo(x, y []float32, cos, sin float32) {
	for i, a := range x {
		b := y[i]
		x[i], y[i] = float32(a*cos)-float32(b*sin), float32(b*cos)+float32(a*sin)
	}
}

// SquaredDistance returns the sum of the squares of a[i] - b[i].
func SquaredDistance(a, b []float32) float32 {
	whole := len(a) &^ 7
	sum := squaredDistance(a[:whole], b[:whole])
	for i := whole; i < len(a); i++ {
		sum += float32((a[i] - b[i]) * (a[i] - b[i]))
	}
	return sum
}

func squaredDistanceGo(a, b []float32) float32 {
	var s [8]float32
	for ; len(a) >= 8 && len(b) >= 8; a, b = a[8:], b[8:] {
		for j := range s {
			s[j] += float32((a[j] - b[j]) * (a[j] - b[j]))
		}
	}
	return ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
}

// Gather puts the samples from each start, times the window, into a lane of points: samples 2i and 2i+1
// become points[order[i]]. The window's length is a multiple of 8, and order must be in range.
func Gather(points []Complex, order []int, samples []float32, starts *[Width]int, window []float32) {
	for _, start := range starts {
		_ = samples[start:][len(window)-1]
	}
	gather(points, order[:len(window)/2], samples, starts, window)
}

func gatherGo(points []Complex, order []int, samples []float32, starts *[Width]int, window []float32) {
	for i, to := range order {
		point, even, odd := &points[to], window[2*i], window[2*i+1]
		for lane, start := range starts {
			pair := (*[2]float32)(samples[start+2*i:])
			point.Re[lane], point.Im[lane] = pair[0]*even, pair[1]*odd
		}
	}
}

// RealPowers takes the FFT of real samples that were paired as by Gather, whose length is a power of two. It
// gives four times the power of the real samples' first bins. twiddles are the roots of unity for their count.
func RealPowers(powers []Vector, points []Complex, twiddles []complex64) {
	_ = points[len(twiddles)-1]
	realPowers(powers[:len(twiddles)], points, twiddles)
}

func realPowersGo(powers []Vector, points []Complex, twiddles []complex64) {
	for k, w := range twiddles {
		a, b, power := &points[k], &points[-k&(len(points)-1)], &powers[k]
		wr, wi := real(w), imag(w)
		for lane := range power {
			oddRe, oddIm := a.Im[lane]+b.Im[lane], b.Re[lane]-a.Re[lane]
			re := a.Re[lane] + b.Re[lane] + float32(oddRe*wr) - float32(oddIm*wi)
			im := a.Im[lane] - b.Im[lane] + float32(oddRe*wi) + float32(oddIm*wr)
			power[lane] = float32(re*re) + float32(im*im)
		}
	}
}
