package layer3

import "math"

// channel is one channel of the granule that is being decoded.
type channel struct {
	*granule
	factors    [maxBands]uint8
	widths     [maxBands]uint8 // of the scale factors, when they are MPEG-2's intensity positions
	gains      [maxBands]float32
	start, end int // of the Huffman codes in the reservoir, in bits
	values     [granuleLines + 2]uint32
	count      int // of the values; those above are zero
	lines      *lines
}

// readFactors reads the scale factors (2.4.2.7), which in the second channel of intensity stereo are positions between left and right.
func (c *channel) readFactors(r *reservoir, at int, mpeg1, positions bool) {
	c.end = at + c.bits
	var widths, groups [4]int
	if mpeg1 {
		w := factorBits[c.compress]
		widths, groups = [4]int{w[0], w[0], w[1], w[1]}, mpeg1Groups[c.layout.kind]
	} else {
		var set int
		widths, set = mpeg2Widths(c.compress, positions)
		groups, c.emphasised = mpeg2Groups[set][c.layout.kind], set == 2
	}
	first := 0
	for g, size := range groups {
		group, width := c.factors[first:first+size], widths[g]
		if c.reused>>(3-g)&1 == 0 {
			for i := range group {
				f := fields(r.peek(at))
				group[i], c.widths[first+i], at = uint8(f.take(width)), uint8(width), at+width
			}
		}
		first += size
	}
	clear(c.factors[first:])
	c.start = at
}

// mpeg2Widths unpacks scalefac_compress into the widths of the four groups and an index into mpeg2Groups (ISO/IEC 13818-3, 2.4.3.2).
func mpeg2Widths(n int, positions bool) (widths [4]int, set int) {
	switch half := n / 2; {
	case positions && half < 180:
		return [4]int{half / 36, half / 6 % 6, half % 6}, 3
	case positions && half < 244:
		return [4]int{(half - 180) / 16, (half - 180) / 4 % 4, half % 4}, 4
	case positions:
		return [4]int{(half - 244) / 3, (half - 244) % 3}, 5
	case n < 400:
		return [4]int{n / 80, n / 16 % 5, n / 4 % 4, n % 4}, 0
	case n < 500:
		return [4]int{(n - 400) / 20, (n - 400) / 4 % 5, n % 4}, 1
	}
	return [4]int{(n - 500) / 3, (n - 500) % 3}, 2
}

// readValues reads the Huffman codes of the first limit values. If they run past the channel's bits, it is silent.
func (c *channel) readValues(codes *codes, r *reservoir, limit int) {
	at, count := c.start, 0
	for region, end := range c.regionEnds {
		if end = min(end, c.pairs, limit); end > count {
			at, count = codes.readPairs(c.values[count:end], c.tables[region], r, at), end
		}
	}
	if c.count = 0; at <= c.end {
		c.count = min(limit, codes.readQuads(&c.values, count, limit, c.quadTable, r, at, c.end))
	}
}

// quarterPower returns two to the power of a quarter of n.
func quarterPower(n int) float32 {
	roots := [4]float32{1, 1.18920712, math.Sqrt2, 1.68179283}
	return math.Float32frombits(math.Float32bits(roots[n&3]) + uint32(n>>2)<<23)
}

// findGains works out what each band's values are multiplied by (2.4.3.4.7), times quarterPower(offset).
func (c *channel) findGains(offset int) {
	for i, b := range c.layout.bands {
		factor := c.factors[i]
		if c.emphasised && c.layout.kind == longLayout {
			factor += preemphasis[i]
		}
		c.gains[i] = quarterPower(c.gain + offset + c.windowGain[b.window&3] - int(factor)*c.factorStep)
	}
}

// placeLines scales the values and puts them in their places.
func (c *channel) placeLines() {
	clear(c.lines[:])
	first, count := 0, min(c.count, c.layout.wanted)
	for i, b := range c.layout.bands {
		if first >= count {
			return
		}
		end := min(b.end, count)
		scatter(c.lines, c.values[first:end], c.layout.places[first:end], c.gains[i])
		first = end
	}
}

// scatter takes an even number of values. Inlined, it would run short of registers.
//
//go:noinline
func scatter(out *lines, values []uint32, places []uint16, gain float32) {
	places = places[:len(values)]
	for i := 0; i < len(values)-1; i += 2 {
		out[places[i]], out[places[i+1]] = gain*math.Float32frombits(values[i]), gain*math.Float32frombits(values[i+1])
	}
}
