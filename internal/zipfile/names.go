package zipfile

import (
	"archive/zip"
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
)

// A codePage is one that Windows writes names in, without saying which.
type codePage struct {
	encoding.Encoding
	letters []*unicode.RangeTable
	// The longest row of letters outside ASCII in the names lies between these.
	shortest, longest int
}

const anyNumber = math.MaxInt

var (
	latin      = []*unicode.RangeTable{unicode.Latin}
	kanaAndHan = []*unicode.RangeTable{unicode.Han, {R16: []unicode.Range16{{Lo: 0x3000, Hi: 0x30ff, Stride: 1}, {Lo: 0xff01, Hi: 0xff1f, Stride: 1}}}}
	// western has every Western letter of code page 437 in the same place.
	western = codePage{charmap.CodePage850, latin, 0, 2}
)

// codePages are tried in order. An accented letter and the next may read as one Japanese character, but hardly twice in a row.
var codePages = []codePage{
	{japanese.ShiftJIS, kanaAndHan, 2, anyNumber},
	western,
	{charmap.Windows1252, latin, 0, 2},
	{japanese.ShiftJIS, kanaAndHan, 0, anyNumber},
	{charmap.CodePage866, []*unicode.RangeTable{unicode.Cyrillic}, 0, anyNumber},
}

// decodeNames turns every name into UTF-8. Names that are not are marked NonUTF8, and take the
// first code page in which they all read as words.
func decodeNames(entries []*zip.File) {
	var legacy []*zip.File
	for _, entry := range entries {
		entry.NonUTF8 = !utf8.ValidString(entry.Name)
		if name, ok := unicodePath(entry); ok {
			entry.Name = name
		} else if entry.NonUTF8 {
			legacy = append(legacy, entry)
		}
	}
	page := western
	if at := slices.IndexFunc(codePages, func(page codePage) bool { return page.suits(legacy) }); at >= 0 {
		page = codePages[at]
	}
	for _, entry := range legacy {
		entry.Name = page.decode(entry.Name)
	}
}

func (c codePage) decode(name string) string {
	decoded, _ := c.NewDecoder().String(name) // these decoders replace what they cannot read
	return decoded
}

func (c codePage) suits(entries []*zip.File) bool {
	longest := 0
	for _, entry := range entries {
		run, last := 0, ' '
		for _, r := range c.decode(entry.Name) {
			switch run++; {
			case r < utf8.RuneSelf || strings.ContainsRune("’–«»°§№", r):
				run = 0
			case !unicode.In(r, c.letters...), unicode.IsUpper(r) && unicode.IsLower(last):
				return false
			}
			last, longest = r, max(longest, run)
		}
	}
	return c.shortest <= longest && longest <= c.longest
}

// unicodePath returns the name that Info-ZIP, WinZip and WinRAR keep in an extra field (APPNOTE 4.6.9).
func unicodePath(entry *zip.File) (string, bool) {
	const tag, version = 0x7075, 1
	for extra := entry.Extra; len(extra) >= 4; {
		end := min(len(extra), 4+int(binary.LittleEndian.Uint16(extra[2:])))
		if field := extra[4:end]; binary.LittleEndian.Uint16(extra) == tag && len(field) > 5 && field[0] == version {
			current := binary.LittleEndian.Uint32(field[1:]) == crc32.ChecksumIEEE([]byte(entry.Name))
			return string(field[5:]), current && utf8.Valid(field[5:])
		}
		extra = extra[end:]
	}
	return "", false
}
