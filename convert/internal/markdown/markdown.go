// Package markdown reads Markdown as a page for package fromhtml: CommonMark with tables, footnotes,
// definition lists and a block of metadata.
package markdown

import (
	"fmt"
	"html"
	"regexp"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	extensionast "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	htmlrenderer "github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
	"golang.org/x/net/html/atom"

	"dtbkit/internal/fromhtml"
)

var (
	sureSigns  = regexp.MustCompile(`(?m)(?:\A|\n\n)#{1,6} +\S|\A---\n\w+:|^\[\^[^\]\s]+\]: |^\|? *:?-{3,}:? *\|`)
	otherSigns = regexp.MustCompile("(?m)^```|\\]\\([^\\s)]+\\)|\\*\\*\\S[^*\\n]*\\*\\*|\\S\\n(?:={3,}|-{3,})$")
)

// Recognise reports whether a text is Markdown, and not plain.
func Recognise(start string) bool {
	const enough = 2
	return !strings.Contains(start, "PROJECT GUTENBERG") && (sureSigns.MatchString(start) || len(otherSigns.FindAllStringIndex(start, enough)) == enough)
}

var (
	// fence is a line that opens or closes a division in pandoc's Markdown.
	fence = regexp.MustCompile(`(?m)^:{3,}(?: *(?:\{.*\}|[\w-]+) *:*)?$`)
	// deepNesting matches more levels of quotations or lists than a text has; the parser's time grows with their square.
	deepNesting = regexp.MustCompile(`(?m)^(?:[ \t]*(?:>|[-*+][ \t]|\d+[.)][ \t])){200}`)
)

// Read converts a text. name appears in messages.
func Read(source, name string) (*fromhtml.Document, error) {
	document := &fromhtml.Document{}
	if at := deepNesting.FindStringIndex(source); at != nil {
		return nil, fmt.Errorf("%s:%d: quotations or lists nest deeper than the limit of 200", name, 1+strings.Count(source[:at[0]], "\n"))
	}
	source, authors := readMetadata(source, document)
	var page strings.Builder
	if document.Title != "" && !strings.Contains(source, "# "+document.Title+"\n") {
		fmt.Fprintf(&page, `<p class="doctitle">%s</p>`, html.EscapeString(document.Title))
		for _, author := range authors {
			fmt.Fprintf(&page, `<p class="docauthor">%s</p>`, html.EscapeString(author))
		}
	}
	if strings.Contains(source, ":::") {
		source = fence.ReplaceAllString(source, "")
	}
	converter := goldmark.New(
		goldmark.WithExtensions(extension.Table, extension.Strikethrough, extension.Footnote, extension.DefinitionList),
		goldmark.WithParserOptions(parser.WithHeadingAttribute(), parser.WithASTTransformers(util.Prioritized(keeper{}, 0))),
		goldmark.WithRendererOptions(htmlrenderer.WithUnsafe()), // the HTML is only parsed, never shown
	)
	if err := converter.Convert([]byte(source), &page); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	tree, err := fromhtml.ParseText(strings.ReplaceAll(page.String(), `&#160;<a href="#fnref`, `<a href="#fnref`), name)
	if err != nil {
		return nil, err
	}
	document.Tree = tree
	finish(document)
	return document, nil
}

// keeper keeps the words that rendering would drop: notes that nothing refers to, and what only looks like a tag.
type keeper struct{}

var tagName = regexp.MustCompile(`^</?([A-Za-z][A-Za-z0-9-]*)`)

func (keeper) Transform(root *ast.Document, reader text.Reader, _ parser.Context) {
	var unknown []*ast.RawHTML
	inForeign := false
	_ = ast.Walk(root, func(n ast.Node, entering bool) (ast.WalkStatus, error) { // nothing here fails
		switch n := n.(type) {
		case *extensionast.Footnote:
			if list, ok := n.Parent().(*extensionast.FootnoteList); ok && n.Index < 0 {
				list.Count++
				n.Index = list.Count
			}
		case *ast.RawHTML:
			written := n.Segments.Value(reader.Source())
			if match := tagName.FindSubmatch(written); match != nil && entering {
				name := strings.ToLower(string(match[1]))
				if name == "math" || name == "svg" {
					inForeign = written[1] != '/'
				} else if !inForeign && atom.Lookup([]byte(name)) == 0 {
					unknown = append(unknown, n)
				}
			}
		}
		return ast.WalkContinue, nil
	})
	for _, n := range unknown {
		n.Parent().ReplaceChild(n.Parent(), n, ast.NewString(n.Segments.Value(reader.Source())))
	}
}
