// Package textfile turns the bytes of a text file, however it was saved, into
// UTF-8 with Unix line ends. Every reader of users' text goes through it.
package textfile

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Text is a decoded file.
type Text struct {
	Content string
	// Mismatch says how the bytes disagreed with the declared encoding, if they did.
	Mismatch string
}

// Error is a file whose encoding cannot be told.
type Error struct {
	Line  int
	Cause string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode reads data. declared is the encoding that the file names for itself, or "".
// What the bytes plainly are wins over what the file declares.
func Decode(data []byte, declared string) (Text, error) {
	text, err := decode(data, declared)
	if strings.Contains(text.Content, "\r") {
		text.Content = lineEnds.Replace(text.Content)
	}
	text.Content = strings.TrimLeft(text.Content, "\ufeff")
	return text, err
}

func decode(data []byte, declared string) (Text, error) {
	label := strings.ToLower(declared)
	isUTF8 := label == "" || label == "utf-8" || label == "utf8"
	isWide := strings.HasPrefix(label, "utf-16") || strings.HasPrefix(label, "utf-32") || label == "unicode" || strings.Contains(label, "ucs-")
	if wide := wideEncoding(data); wide != nil {
		text, err := convert(data, wide, "UTF-16 or UTF-32")
		if label != "" && !isWide {
			text.Mismatch = fmt.Sprintf("the file declares %s but is UTF-16 or UTF-32", declared)
		}
		return text, err
	}
	if utf8.Valid(data) && !strings.HasPrefix(label, "iso-2022") {
		text := Text{Content: string(data)}
		if isWide || !isUTF8 && utf8.RuneCount(data) < len(data) {
			text.Mismatch = fmt.Sprintf("the file declares %s but is UTF-8", declared)
		}
		return text, nil
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if isUTF8 || isWide || label == "us-ascii" || label == "ascii" {
		return decodeUndeclared(data)
	}
	named, err := htmlindex.Get(label)
	if err != nil {
		named, err = ianaindex.IANA.Encoding(label)
	}
	// The web's index answers with "replacement" for encodings that browsers refuse.
	if err != nil || named == nil || named == encoding.Replacement {
		return Text{}, &Error{1, fmt.Sprintf("unknown encoding %q; save the file as UTF-8", declared)}
	}
	return convert(data, named, declared)
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark or by the zero bytes of ASCII characters.
func wideEncoding(data []byte) encoding.Encoding {
	has := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	switch {
	case len(data) < 4:
		return nil
	case has("\xff\xfe\x00\x00"), has("<\x00\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case has("\x00\x00\xfe\xff"), has("\x00\x00\x00<"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case has("\xff\xfe"), data[0] != 0 && data[1] == 0 && data[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case has("\xfe\xff"), data[0] == 0 && data[1] != 0 && data[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func convert(data []byte, from encoding.Encoding, name string) (Text, error) {
	out, err := from.NewDecoder().Bytes(data)
	if err != nil {
		return Text{}, &Error{1, fmt.Sprintf("the file is not valid %s: %v", name, err)}
	}
	// Decoders mark bad bytes with U+FFFD, which is damage unless the source can spell it too.
	if at := bytes.IndexRune(out, utf8.RuneError); at >= 0 {
		spelt, err := from.NewEncoder().Bytes([]byte("\ufffd"))
		if err != nil || !bytes.Contains(data, spelt) {
			return Text{}, &Error{lineAt(out, at), fmt.Sprintf("bytes here are not valid %s; save the file as UTF-8", name)}
		}
	}
	return Text{Content: string(out)}, nil
}

// decodeUndeclared takes bytes that should be UTF-8 and are not. Western text, whose
// accents stand alone among ASCII letters, is read as windows-1252; the rest is ambiguous.
// A few lone bytes in what is otherwise UTF-8 were typed in an editor that knew no better.
func decodeUndeclared(data []byte) (Text, error) {
	firstBad, bad, lone, inRuns, multibyte := -1, 0, 0, 0, 0
	var mixed strings.Builder
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRune(data[i:])
		switch {
		case r == utf8.RuneError && size == 1:
			if bad++; firstBad < 0 {
				firstBad = i
			}
			if i >= 2 && data[i-1] >= utf8.RuneSelf && data[i-2] >= utf8.RuneSelf {
				inRuns++
			}
			r = charmap.Windows1252.DecodeByte(data[i])
			if r != utf8.RuneError && i > 0 && data[i-1] < utf8.RuneSelf && i+1 < len(data) && data[i+1] < utf8.RuneSelf {
				lone++
			}
		case size > 1:
			multibyte++
		}
		mixed.WriteRune(r)
		i += size
	}
	line := lineAt(data, firstBad)
	if lone == bad && multibyte >= bad {
		return Text{mixed.String(), fmt.Sprintf("the file is UTF-8 but for lone bytes (the first on line %d), which were read as windows-1252", line)}, nil
	}
	if multibyte*10 > bad || inRuns*5 > bad {
		return Text{}, &Error{line, fmt.Sprintf("byte 0x%02X is not UTF-8; save the file as UTF-8, or declare its real encoding", data[firstBad])}
	}
	text, err := convert(data, charmap.Windows1252, "UTF-8 or windows-1252")
	text.Mismatch = fmt.Sprintf("the file is not UTF-8 (line %d) and was read as windows-1252", line)
	return text, err
}

func lineAt(data []byte, offset int) int {
	return 1 + strings.Count(lineEnds.Replace(string(data[:offset])), "\n")
}
