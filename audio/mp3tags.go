package audio

import (
	"bytes"
	"encoding/binary"
)

// skipID3v2 moves past any ID3v2 tags at the cursor.
func (c *cursor) skipID3v2() error {
	for {
		head, _ := c.Peek(10)
		if len(head) < 10 || !bytes.HasPrefix(head, []byte("ID3")) || head[6]|head[7]|head[8]|head[9] >= 0x80 {
			return nil
		}
		size := 10 + int64(head[6])<<21 + int64(head[7])<<14 + int64(head[8])<<7 + int64(head[9])
		if hasFooter := head[5]&0x10 != 0; hasFooter {
			size += 10
		}
		if err := c.skip(size); err != nil {
			return err
		}
	}
}

// skipTag moves past one tag of any kind, and reports whether there was one.
// Tags also stand between frames, in files that were joined end to end.
func (c *cursor) skipTag() bool {
	start := c.offset
	head, _ := c.Peek(32)
	// A tag that runs past the end of the file has taken no sound with it, so errors do not matter.
	switch {
	case bytes.HasPrefix(head, []byte("TAG")):
		_ = c.skip(128)
	case len(head) == 32 && bytes.HasPrefix(head, []byte("APETAGEX")):
		size := int64(32)
		if isHeader := head[23]&0x20 != 0; isHeader {
			size += int64(binary.LittleEndian.Uint32(head[12:]))
		}
		_ = c.skip(size)
	default:
		_ = c.skipID3v2()
	}
	return c.offset > start
}
