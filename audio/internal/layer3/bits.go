package layer3

import "encoding/binary"

const (
	reservoirSize = 8192 // a power of two, and more than a frame and its reach
	longestReach  = 511
)

// reservoir holds the main data of the latest frames, as a frame's own may start in those before it.
type reservoir struct {
	data [reservoirSize + 8]byte
	size int
}

// add appends the main data area of a frame, and returns where it starts.
func (r *reservoir) add(area []byte) int {
	if r.size+len(area) > reservoirSize {
		r.size = copy(r.data[:], r.data[max(0, r.size-longestReach):r.size])
	}
	start := r.size
	r.size += copy(r.data[start:reservoirSize], area)
	return start
}

// peek returns 57 or more bits from a position, the first in the highest place. Past the end they mean nothing.
func (r *reservoir) peek(at int) uint64 {
	i := at >> 3 & (reservoirSize - 1)
	return binary.BigEndian.Uint64(r.data[i:i+8]) << (at & 7)
}

// fields is a run of bits from which numbers are taken, from the highest place down.
type fields uint64

func (f *fields) take(bits int) int {
	value := int(*f >> 1 >> ((63 - bits) & 63))
	*f <<= bits & 63
	return value
}
