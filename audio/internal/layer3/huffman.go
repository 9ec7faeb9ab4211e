package layer3

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync"
)

const (
	// lookupBits of the stream are looked up at once. With more, the tables crowd the processor's cache; with fewer, more codes are searched for.
	lookupBits = 10
	escape     = 15
	largest    = escape + 1<<13 - 1
	signBit    = 1 << 31
)

// pair is a code for two values. Each that is not zero is followed by its sign.
type pair struct {
	x, y   uint8
	length uint8 // of the code; in a lookup, 0 if it is longer than lookupBits
	total  uint8 // with the signs; in a lookup, 0 if the code is long or has an escape
}

type pairTable struct {
	lookup     [1 << lookupBits]pair // for a long code, x is where to start in sorted
	sorted     []sortedPair
	magnitudes [256]uint32 // the first of those in codes, which saves a register
}

type sortedPair struct {
	last uint64 // the highest bits that start with the code
	pair
}

// quad is a code for four values, with their signs.
type quad struct{ total, values uint8 }

// codes are the standard's tables, laid out for speed. Values are given as the bits of the float32 that they stand for, before scaling.
type codes struct {
	pairs      [32]*pairTable // nil where all values are zero
	quads      [2][1 << lookupBits]quad
	quadValues [256][4]uint32
	magnitudes [largest + 1]uint32 // the power 4/3
}

var loadCodes = sync.OnceValue(func() *codes {
	c := &codes{}
	for i := range c.magnitudes {
		c.magnitudes[i] = math.Float32bits(float32(float64(i) * math.Cbrt(float64(i))))
	}
	for number := range c.pairs {
		if rows := pairCodes[number]; rows != nil {
			c.pairs[number] = newPairTable(rows, escapeBits[number] > 0)
			copy(c.pairs[number].magnitudes[:], c.magnitudes[:])
		} else if escapeBits[number] > 0 {
			c.pairs[number] = c.pairs[number-1]
		}
	}
	for table := range c.quads {
		for set, code := range quadCodes[table] {
			c.addQuad(table, set, code)
		}
	}
	return c
})

// split returns a code of the tables in the highest bits, and its length.
func split(code uint32) (first uint64, length int) {
	length = bits.Len32(code) - 1
	return uint64(code) << (64 - length), length
}

func newPairTable(rows [][]uint32, escapes bool) *pairTable {
	t := &pairTable{}
	for x, row := range rows {
		for y, code := range row {
			first, length := split(code)
			t.sorted = append(t.sorted, sortedPair{first | math.MaxUint64>>length, pair{uint8(x), uint8(y), uint8(length), uint8(length + min(x, 1) + min(y, 1))}})
		}
	}
	slices.SortFunc(t.sorted, func(a, b sortedPair) int { return cmp.Compare(a.last, b.last) })
	next := 0
	for i := range t.lookup {
		for t.sorted[next].last < uint64(i)<<(64-lookupBits) {
			next++
		}
		p := t.sorted[next].pair
		if p.length > lookupBits {
			p = pair{x: uint8(next)}
		} else if escapes && max(p.x, p.y) == escape {
			p.total = 0
		}
		t.lookup[i] = p
	}
	return t
}

// addQuad enters the code for a set of values that are not zero, with every choice of signs.
func (c *codes) addQuad(table, set int, code uint32) {
	first, length := split(code)
	for rest := range uint64(1) << (lookupBits - length) {
		word := first | rest<<(64-lookupBits)
		signs, q := fields(word<<length), quad{uint8(length + bits.OnesCount(uint(set))), uint8(set)}
		var values [4]uint32
		for i := range values {
			if set>>(3-i)&1 == 1 {
				sign := signs.take(1)
				values[i], q.values = c.magnitudes[1]|uint32(sign)*signBit, q.values|uint8(sign<<(4+i))
			}
		}
		c.quads[table][word>>(64-lookupBits)], c.quadValues[q.values] = q, values
	}
}

// readPairs fills out from the bits at a position, and returns the position after them.
func (c *codes) readPairs(out []uint32, table int, r *reservoir, at int) int {
	t := c.pairs[table]
	if t == nil {
		clear(out)
		return at
	}
	for {
		var done int
		if done, at = t.readCommonPairs(out, r, at); done+2 > len(out) {
			return at
		}
		at += c.readRarePair((*[2]uint32)(out[done:]), t, escapeBits[table], r.peek(at))
		out = out[done+2:]
	}
}

// readCommonPairs stops at a rare pair, and returns how many values it read and the position after them. It calls nothing, so that all stays in registers.
func (t *pairTable) readCommonPairs(out []uint32, r *reservoir, at int) (done, next int) {
	word := r.peek(at)
	p := &t.lookup[word>>(64-lookupBits)]
	for ; done < len(out)-1 && p.total != 0; done += 2 {
		// A zero has no sign, and may take any bit for one.
		last := word << ((p.total - 1) & 63)
		out[done] = t.magnitudes[p.x] | uint32(word<<(p.length&63)>>32)&signBit
		out[done+1] = t.magnitudes[p.y] | uint32(last>>32)&signBit
		// The next code is looked up in the bits at hand, so as not to wait for those that are fetched.
		at += int(p.total)
		p = &t.lookup[last>>(63-lookupBits)&(1<<lookupBits-1)]
		word = r.peek(at)
	}
	return done, at
}

// readRarePair reads a pair with a long code or an escape, and returns how many bits it has.
func (c *codes) readRarePair(out *[2]uint32, t *pairTable, extra uint, word uint64) int {
	p := t.lookup[word>>(64-lookupBits)]
	if p.length == 0 {
		i := int(p.x)
		for t.sorted[i].last < word {
			i++
		}
		p = t.sorted[i].pair
	}
	used := uint(p.length)
	for i, value := range [2]uint{uint(p.x), uint(p.y)} {
		// Arithmetic stands in for branches, which the processor could not foresee.
		more, signs := extra*((value+1)/(escape+1)), (value+escape)/(escape+1)
		rest := word << (used & 63)
		out[i] = c.magnitudes[value+uint(rest>>1>>((63-more)&63))] | uint32(rest<<(more&63)>>32)&signBit
		used += more + signs
	}
	return int(used)
}

// readQuads reads fours until out has limit values or more, or the bits end, and returns how many it has then.
func (c *codes) readQuads(out *[granuleLines + 2]uint32, count, limit, table int, r *reservoir, at, end int) int {
	t := &c.quads[table&1]
	for word := r.peek(at); count < limit; count += 4 {
		q, fetched := t[word>>(64-lookupBits)], r.peek(at)
		if at, word = at+int(q.total), fetched<<(q.total&63); at > end {
			break
		}
		*(*[4]uint32)(out[count:]) = c.quadValues[q.values]
	}
	return count
}
