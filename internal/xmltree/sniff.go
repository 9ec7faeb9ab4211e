package xmltree

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"strings"
)

// maxPrologBytes is how far RootName looks. It leaves room for a whole DTD in the internal subset.
const maxPrologBytes = 4 << 20

// prologItem matches what may hide a tag in a prolog, or a start tag.
var prologItem = regexp.MustCompile(`(?s)<!--.*?-->|<\?.*?\?>|"[^"]*"|'[^']*'|<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)`)

// RootName returns the local name of a document's root element, or "" if r holds no XML.
// It reads only the beginning, so it names the root of a damaged document too.
func RootName(r io.Reader) string {
	in := bufio.NewReader(io.LimitReader(r, maxPrologBytes))
	if start, _ := in.Peek(in.Size()); len(narrow(start)) > 0 && narrow(start)[0] != '<' {
		return ""
	}
	data, _ := io.ReadAll(in) // what could be read is enough
	for data = narrow(data); ; {
		match := prologItem.FindSubmatchIndex(data)
		if match == nil {
			return ""
		}
		if match[2] >= 0 {
			return string(data[match[2]:match[3]])
		}
		data = data[match[1]:]
	}
}

// narrow drops zero bytes, a byte-order mark and leading space, which leaves markup as ASCII in every encoding that Parse reads.
func narrow(data []byte) []byte {
	data = bytes.ReplaceAll(data, []byte{0}, nil)
	for len(data) > 0 && strings.IndexByte("\xef\xbb\xbf\xfe\xff \t\r\n", data[0]) >= 0 {
		data = data[1:]
	}
	return data
}
