package markdown

import (
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"dtbkit/internal/fromhtml"
)

var (
	yamlBlock  = regexp.MustCompile(`(?s)\A\s*---[ \t]*\n([\w-]+:.*?)\n(?:---|\.\.\.)[ \t]*(?:\n|\z)`)
	titleBlock = regexp.MustCompile(`\A% (.*)\n(?:%(.*)\n)?(?:%(.*)\n)?`)
)

// values is a value of the metadata that may be one or several, and each a text or something with a name.
type values []string

func (v *values) UnmarshalYAML(n *yaml.Node) error {
	items := []*yaml.Node{n}
	if n.Kind == yaml.SequenceNode {
		items = n.Content
	}
	for _, item := range items {
		var named struct{ Name, Text string }
		if item.Kind == yaml.MappingNode && item.Decode(&named) == nil {
			*v = append(*v, named.Name+named.Text)
		} else if item.Kind == yaml.ScalarNode {
			*v = append(*v, item.Value)
		}
	}
	return nil
}

// readMetadata takes the metadata off the start of a text. What is not well formed stays as text.
func readMetadata(source string, document *fromhtml.Document) (rest string, authors []string) {
	var said struct{ Title, Author, Authors, Creator, Date, Lang, Language, Publisher, Rights, Description, Subject, Identifier values }
	if match := titleBlock.FindStringSubmatch(source); match != nil {
		said.Title, said.Author, said.Date, source = values{match[1]}, strings.Split(match[2], ";"), values{match[3]}, source[len(match[0]):]
	} else if match = yamlBlock.FindStringSubmatch(source); match != nil && yaml.Unmarshal([]byte(match[1]), &said) == nil {
		source = source[len(match[0]):]
	}
	if len(said.Title) > 0 {
		document.Title = strings.TrimSpace(said.Title[0])
	}
	if languages := slices.Concat(said.Lang, said.Language); len(languages) > 0 {
		document.Language = languages[0]
	}
	authors = slices.Concat(said.Author, said.Authors, said.Creator)
	document.Add("dc:Creator", authors...)
	document.Add("dc:Date", said.Date...)
	document.Add("dc:Publisher", said.Publisher...)
	document.Add("dc:Rights", said.Rights...)
	document.Add("dc:Description", said.Description...)
	document.Add("dc:Subject", said.Subject...)
	document.Add("dc:Identifier", said.Identifier...)
	return source, authors
}
