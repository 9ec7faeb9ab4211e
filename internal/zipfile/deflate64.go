package zipfile

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"
)

// Deflate64, which Windows Explorer uses for large files, is Deflate (RFC 1951) with a window
// of 64 KiB, two more distance codes, and 16 extra bits after the last length code.
const (
	methodDeflate64 = 9
	window          = 64 << 10
	endOfBlock      = 256
	lastLength      = 285
	maxCodeBits     = 15
)

var errDeflate64 = fmt.Errorf("%w: its Deflate64 data is wrong", zip.ErrFormat)

// A code gives, for the next bits of input, a symbol<<4 and the number of bits that stand for it.
type code []uint16

// set makes c the canonical Huffman code with these lengths, and reports whether there is one.
func (c *code) set(lengths []uint8) bool {
	size := 1 << slices.Max(lengths)
	*c = slices.Grow((*c)[:0], size)[:size]
	clear(*c)
	next := 0
	for length := uint8(1); length <= maxCodeBits; length, next = length+1, next<<1 {
		for symbol := range lengths {
			if lengths[symbol] != length {
				continue
			}
			if next >= 1<<length {
				return false
			}
			for i := int(bits.Reverse16(uint16(next)) >> (16 - length)); i < size; i += 1 << length {
				(*c)[i] = uint16(symbol)<<4 | uint16(length)
			}
			next++
		}
	}
	return true
}

// inflater unpacks Deflate64. After an error, its helpers return zeros.
type inflater struct {
	in    *bufio.Reader
	ahead uint32 // bits that are read and not yet taken
	count uint   // how many
	err   error

	out   []byte // the window, and then what Read has not yet given
	given int

	literals, distances code
	inBlock, lastBlock  bool
}

func newInflater(r io.Reader) io.ReadCloser { return io.NopCloser(&inflater{in: bufio.NewReader(r)}) }

func (f *inflater) Read(p []byte) (int, error) {
	for f.given == len(f.out) {
		if f.err != nil {
			return 0, f.err
		}
		if len(f.out) > 4*window {
			f.out = append(f.out[:0], f.out[len(f.out)-window:]...)
			f.given = window
		}
		switch {
		case f.inBlock:
			f.unpack()
		case f.lastBlock:
			f.err = io.EOF
		default:
			f.beginBlock()
		}
	}
	n := copy(p, f.out[f.given:])
	f.given += n
	return n, nil
}

func (f *inflater) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

// peek returns the next 16 bits, padded with zeros at the end of the input.
func (f *inflater) peek() uint32 {
	for f.count < 16 {
		b, err := f.in.ReadByte()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				f.fail(err)
			}
			break
		}
		f.ahead |= uint32(b) << f.count
		f.count += 8
	}
	return f.ahead
}

func (f *inflater) take(n uint) int {
	value := f.peek() & (1<<n - 1)
	if n > f.count || f.err != nil {
		f.fail(errDeflate64)
		return 0
	}
	f.ahead, f.count = f.ahead>>n, f.count-n
	return int(value)
}

func (f *inflater) symbol(c code) int {
	found := c[int(f.peek())&(len(c)-1)]
	if found == 0 {
		f.fail(errDeflate64)
	}
	f.take(uint(found & 15))
	return int(found >> 4)
}

func (f *inflater) beginBlock() {
	f.lastBlock = f.take(1) == 1
	switch f.take(2) {
	case 0: // stored
		f.take(f.count % 8)
		size := f.take(16)
		if f.take(16) != size^0xffff {
			f.fail(errDeflate64)
		}
		for ; size > 0; size-- {
			b := f.take(8)
			if f.err != nil {
				return
			}
			f.out = append(f.out, byte(b))
		}
	case 1: // fixed codes
		run := func(length uint8, count int) []uint8 { return slices.Repeat([]uint8{length}, count) }
		f.setCodes(slices.Concat(run(8, 144), run(9, 112), run(7, 24), run(8, 8)), run(5, 32))
	case 2:
		f.readCodes()
	default:
		f.fail(errDeflate64)
	}
}

func (f *inflater) setCodes(literals, distances []uint8) {
	if f.inBlock = f.literals.set(literals) && f.distances.set(distances); !f.inBlock {
		f.fail(errDeflate64)
	}
}

// readCodes reads the codes of a block that has its own (RFC 1951, 3.2.7).
func (f *inflater) readCodes() {
	literals, distances, listed := f.take(5)+257, f.take(5)+1, f.take(4)+4
	var ofLengths [19]uint8
	for _, symbol := range []int{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}[:listed] {
		ofLengths[symbol] = uint8(f.take(3))
	}
	var lengthCode code
	if !lengthCode.set(ofLengths[:]) {
		f.fail(errDeflate64)
	}
	var lengths []uint8
	for len(lengths) < literals+distances && f.err == nil {
		switch symbol := f.symbol(lengthCode); {
		case symbol < 16:
			lengths = append(lengths, uint8(symbol))
		case symbol == 17:
			lengths = append(lengths, make([]uint8, 3+f.take(3))...)
		case symbol == 18:
			lengths = append(lengths, make([]uint8, 11+f.take(7))...)
		case len(lengths) > 0:
			lengths = append(lengths, slices.Repeat(lengths[len(lengths)-1:], 3+f.take(2))...)
		default:
			f.fail(errDeflate64)
		}
	}
	if len(lengths) != literals+distances {
		f.fail(errDeflate64)
		return
	}
	f.setCodes(lengths[:literals], lengths[literals:])
}

// unpack goes on to the end of the block, or until it has a window's worth.
func (f *inflater) unpack() {
	for len(f.out)-f.given < window {
		switch symbol := f.symbol(f.literals); {
		case f.err != nil:
			return
		case symbol < endOfBlock:
			f.out = append(f.out, byte(symbol))
		case symbol == endOfBlock:
			f.inBlock = false
			return
		default:
			f.repeat(symbol)
		}
	}
}

// repeat copies earlier output. Lengths and distances double their range every four and every two codes.
func (f *inflater) repeat(symbol int) {
	length := symbol - (endOfBlock + 1)
	if symbol == lastLength {
		length = f.take(16)
	} else if extra := length/4 - 1; extra > 0 {
		length = (4+length%4)<<extra + f.take(uint(extra))
	}
	length += 3
	distance := f.symbol(f.distances)
	if extra := distance/2 - 1; extra > 0 {
		distance = (2+distance%2)<<extra + f.take(uint(extra))
	}
	from := len(f.out) - distance - 1
	if symbol > lastLength || from < 0 {
		f.fail(errDeflate64)
	}
	for length > 0 && f.err == nil {
		n := min(length, len(f.out)-from)
		f.out, length = append(f.out, f.out[from:from+n]...), length-n
	}
}
