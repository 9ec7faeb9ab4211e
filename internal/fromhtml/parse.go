package fromhtml

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/textfile"
	"dtbkit/internal/xmltree"
)

var (
	looksLikeXML    = regexp.MustCompile(`^\W*\?xml\s|xmlns\s*=|^\W*dtbook\b`)
	declaredCharset = regexp.MustCompile(`(?i)<meta\s[^>]*?charset\s*=\s*["']?([\w:.-]+)|^\W*\?xml\s[^>]*?encoding\s*=\s*["']([\w:.-]+)`)
)

// headBytes is how far into a page its encoding is looked for. Word writes long heads.
const headBytes = 16 << 10

// Parse reads a page: as XML if it is that, and otherwise as a browser would.
func Parse(data []byte, name string) (*xmltree.Document, error) {
	start := bytes.ReplaceAll(data[:min(len(data), headBytes)], []byte{0}, nil)
	declared := ""
	if match := declaredCharset.FindSubmatch(start); match != nil {
		declared = string(match[1]) + string(match[2])
	}
	if len(data) > xmltree.MaxBytes || looksLikeXML.Match(start) {
		tree, err := xmltree.Parse(bytes.NewReader(data), name, nil)
		if bad, ok := errors.AsType[*xmltree.Error](err); ok && (bad.Refused || xmltree.RootName(bytes.NewReader(data)) == "dtbook") {
			return nil, err
		}
		if err == nil && (declared == "" || !hasWrongEncoding(tree)) {
			return tree, nil
		}
	}
	text, err := textfile.DecodeProse(data, declared)
	if bad, ok := errors.AsType[*textfile.Error](err); ok {
		return nil, &xmltree.Error{File: name, Line: bad.Line, Cause: bad.Cause}
	}
	tree, err := ParseText(text.Content, name)
	if err == nil && text.Mismatch != "" {
		tree.Faults = append(tree.Faults, xmltree.Fault{Kind: xmltree.WrongEncoding, Line: 1, Message: text.Mismatch})
	}
	return tree, err
}

func hasWrongEncoding(tree *xmltree.Document) bool {
	return len(tree.Faults) > 0 && tree.Faults[0].Kind == xmltree.WrongEncoding
}

// ParseText reads HTML that is decoded already.
func ParseText(text, name string) (*xmltree.Document, error) {
	marked, tags := markLines(text)
	if tags > xmltree.MaxNodes {
		return nil, &xmltree.Error{File: name, Cause: fmt.Sprintf("the document exceeds the limit of %d nodes", xmltree.MaxNodes), Refused: true}
	}
	parsed, err := html.ParseWithOptions(bytes.NewReader(marked), html.ParseOptionEnableScripting(false))
	if err != nil {
		return nil, &xmltree.Error{File: name, Cause: err.Error(), Refused: true}
	}
	top := &node{Line: 1}
	copyChildren(top, parsed)
	root := top.Child("html")
	root.Parent = nil
	return &xmltree.Document{Name: name, Root: root}, nil
}

const lineAttribute = "dtb-line"

var (
	voidTags = draft.Names("area base br col embed hr img input link meta param source track wbr")
	// The parser reopens these when they are left open, up to three that are alike, so they must stay alike.
	formattingTags = draft.Names("b big code em font i nobr s small strike strong tt u")
)

// markLines gives start tags their lines, which the parser does not keep, and writes <a/> as <a></a>,
// which is what its author meant and not what a browser makes of it.
func markLines(text string) (marked []byte, tags int) {
	marked = make([]byte, 0, len(text)+len(text)/4)
	tokens, line := html.NewTokenizer(strings.NewReader(text)), 1
	for kind := tokens.Next(); kind != html.ErrorToken; kind = tokens.Next() {
		start := len(marked)
		marked = append(marked, tokens.Raw()...)
		lines := bytes.Count(marked[start:], []byte("\n"))
		if kind == html.StartTagToken || kind == html.SelfClosingTagToken {
			tags++
			name, _ := tokens.TagName()
			tag := string(name)
			closes := kind == html.SelfClosingTagToken && !voidTags[tag]
			if marked = marked[:len(marked)-1]; kind == html.SelfClosingTagToken {
				marked = bytes.TrimSuffix(marked, []byte("/"))
			}
			if !formattingTags[tag] {
				marked = fmt.Appendf(marked, ` %s="%d"`, lineAttribute, line)
			}
			if marked = append(marked, '>'); closes {
				marked = append(marked, "</"+tag+">"...)
			}
			if closes || tag == "noscript" {
				tokens.NextIsNotRawText()
			}
		}
		line += lines
	}
	return marked, tags
}

func copyChildren(to *node, from *html.Node) {
	for child := range from.ChildNodes() {
		switch child.Type {
		case html.TextNode:
			to.Append(&node{Kind: xmltree.Text, Line: to.Line, Data: child.Data})
		case html.ElementNode:
			e := &node{Name: child.Data, Line: to.Line}
			if child.Namespace == "math" {
				e.Space = dtbook.MathNamespace
			}
			for _, a := range child.Attr {
				switch {
				case a.Key == lineAttribute:
					e.Line, _ = strconv.Atoi(a.Val)
				case a.Namespace != "":
					e.Attrs = append(e.Attrs, xmltree.Attr{Name: a.Namespace + ":" + a.Key, Value: a.Val})
				default:
					e.Attrs = append(e.Attrs, xmltree.Attr{Name: a.Key, Value: a.Val})
				}
			}
			copyChildren(e, child)
			to.Append(e)
		default:
		}
	}
}
