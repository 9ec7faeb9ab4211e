// Package ncc parses the files of a DAISY 2.02 or 2.0 book as they are found: in any code page, and often not XML.
package ncc

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"dtbkit/internal/fromhtml"
	"dtbkit/internal/textfile"
	"dtbkit/internal/xmltree"
)

// charsets find where a file names its encoding, in the order in which they count.
var charsets = []*regexp.Regexp{
	regexp.MustCompile(`(?i)^\W*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)`),
	regexp.MustCompile(`(?i)<meta[^>]*ncc:charset[^>]*content\s*=\s*["']?([\w.:-]+)`),
	regexp.MustCompile(`(?i)<meta[^>]*content\s*=\s*["']?([\w.:-]+)[^>]*ncc:charset`),
	regexp.MustCompile(`(?i)<meta[^>]*charset\s*=\s*["']?([\w.:-]+)`),
}

// headBytes is how far into a file its head is looked for.
const headBytes = 64 << 10

// Charset returns the first code page that a file names for itself, or "". UTF-8 needs no name, as its bytes tell.
func Charset(data []byte) string {
	for _, pattern := range charsets {
		if match := pattern.FindSubmatch(data[:min(len(data), headBytes)]); match != nil && !strings.HasPrefix(strings.ToLower(string(match[1])), "utf") {
			return string(match[1])
		}
	}
	return ""
}

// ReadFile returns the bytes of a file of markup.
func ReadFile(files fs.FS, name string) ([]byte, error) {
	file, err := files.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, xmltree.MaxBytes+1))
	if err == nil && len(data) > xmltree.MaxBytes {
		return nil, &xmltree.Error{File: name, Cause: fmt.Sprintf("the file exceeds the size limit of %d MiB for XML", xmltree.MaxBytes>>20), Refused: true}
	}
	return data, err
}

// Decode returns a file as UTF-8. bookCharset is the NCC's, for a file that names none.
// guessed tells that nothing fitted the bytes, so that they were taken for windows-1252.
func Decode(data []byte, bookCharset string) (text []byte, guessed bool) {
	data = bytes.TrimRight(data, "\x1a") // DOS's end of file
	if utf8.Valid(data) && len(data) > 1 && data[0] != 0 && data[1] != 0 {
		data = bytes.TrimRight(data, "\x00") // a CD's padding
	}
	for i, charset := range []string{Charset(data), bookCharset, ""} {
		if charset == "" && i < 2 {
			continue
		}
		if decoded, err := textfile.Decode(data, charset); err == nil {
			return []byte(decoded.Content), false
		}
	}
	text, _ = charmap.Windows1252.NewDecoder().Bytes(data) // every byte has a meaning
	return text, true
}

var claimsXML = regexp.MustCompile(`(?i)^\s*<\?xml\s|<html[^>]*\sxmlns\s*=`)

// ParseHTML parses an NCC or a text file that Decode returned: as XML if it is that, and otherwise as a browser would.
func ParseHTML(text []byte, name string) (*xmltree.Document, error) {
	if claimsXML.Match(text[:min(len(text), headBytes)]) {
		doc, err := parseXML(text, name)
		if bad, ok := errors.AsType[*xmltree.Error](err); err == nil || ok && bad.Refused {
			return doc, err
		}
	}
	return fromhtml.ParseText(string(text), name)
}

// parseXML takes any case of names, as DAISY 2.0 had capitals even in well-formed files.
func parseXML(text []byte, name string) (*xmltree.Document, error) {
	doc, err := xmltree.Parse(bytes.NewReader(text), name, nil)
	if err != nil {
		return nil, err
	}
	doc.Faults = slices.DeleteFunc(doc.Faults, func(f xmltree.Fault) bool { return f.Kind == xmltree.WrongEncoding }) // Decode changed it
	for e := range doc.Root.Walk() {
		e.Name = strings.ToLower(e.Name)
		for i, a := range e.Attrs {
			if a.Name == strings.ToUpper(a.Name) {
				e.Attrs[i].Name = strings.ToLower(a.Name)
			}
		}
	}
	return doc, nil
}

var (
	smilHead = regexp.MustCompile(`(?is)<head[\s>].*?</head\s*>`)
	bareAmp  = regexp.MustCompile(`&([^#\w]|\w*[^\w;])`)
)

// ParseSMIL parses a SMIL file that Decode returned. Old tools wrote titles into the head as they were typed,
// so a file that is not well formed is tried again without its head.
func ParseSMIL(text []byte, name string) (*xmltree.Document, error) {
	doc, err := parseXML(text, name)
	if err != nil {
		headless := smilHead.ReplaceAllFunc(text, func(head []byte) []byte { return bytes.Repeat([]byte("\n"), bytes.Count(head, []byte("\n"))) })
		var again error
		if doc, again = parseXML(bareAmp.ReplaceAll(headless, []byte("&amp;$1")), name); again != nil {
			return nil, err
		}
	}
	if doc.Root.Local() != "smil" {
		return nil, doc.Errorf(doc.Root, "the root element is <%s>, expected <smil>", doc.Root.Name)
	}
	return doc, nil
}
