// Package grammar declares the grammars of DAISY 3 and DAISY 2.02 files and validates documents
// against them, with the verdicts that a DTD validator would give.
//
// A grammar is written as statements that end in a semicolon:
//
//	$inline = #text | em | strong %extra;
//	$common = id:ID class;
//	h1 h2   = ($inline)* @ $common;
//	list    = (hd?, li+) @ $common type:(ol|ul)! version=1.0;
//	head    = (title | meta)* & title;
//	br      = EMPTY;
//
// A name with $ is an abbreviation. Any other statement gives one or more elements a
// content model as in a DTD, with #text for character data. Each & names a child that must
// occur somewhere. Attributes follow the @: a name, then optionally a type (:ID, :IDREF,
// :IDREFS, :NMTOKEN, :NMTOKENS or a list of values), then ! if it is required or = and its
// one allowed value. A name with % stands for that parameter entity of the document's
// internal subset, if there is one. The first statement about a name binds, so a variant of a
// grammar is its differences followed by the grammar.
package grammar

import (
	"fmt"
	"regexp"
	"strings"
	"sync"

	"dtbkit/internal/xmltree"
)

// Grammar says which elements and attributes a kind of document has. It is safe for concurrent use.
type Grammar struct {
	Root string // the root element's name
	// These identify the grammars of the standard, and are empty in others.
	Version, PublicID, Namespace string
	Edition                      int // of Z39.86: 2002 or 2005

	systemName string // the DTD's file name
	source     string
	plain      func() elements // for a document that extends nothing
}

// Declare returns the grammar that source describes. Validate panics if source is malformed.
func Declare(root, source string) *Grammar {
	g := &Grammar{Root: root, source: source}
	g.plain = sync.OnceValue(func() elements {
		declared := elements{}
		if err := declared.read(source, nil); err != nil {
			panic(fmt.Sprintf("grammar of <%s>: %v", root, err))
		}
		return declared
	})
	return g
}

type element struct {
	content    *model // nil if only attributes are declared
	needs      []string
	attributes map[string]*attribute
	required   []string
}

type elements map[string]*element

func (es elements) named(name string) *element {
	if es[name] == nil {
		es[name] = &element{attributes: map[string]*attribute{}}
	}
	return es[name]
}

func (e *element) add(attributes []*attribute) {
	for _, a := range attributes {
		if e.attributes[a.name] == nil {
			e.attributes[a.name] = a
			if a.required {
				e.required = append(e.required, a.name)
			}
		}
	}
}

var (
	abbreviation = regexp.MustCompile(`\$\w+`)
	hook         = regexp.MustCompile(`%[\w.]+`)
)

// read adds the statements of source. entities holds the parameter entities of an internal subset.
func (es elements) read(source string, entities map[string]string) error {
	abbreviations := map[string]string{}
	var statements [][2]string
	for statement := range strings.SplitSeq(source, ";") {
		names, body, _ := strings.Cut(statement, "=")
		if names = strings.TrimSpace(names); !strings.HasPrefix(names, "$") {
			statements = append(statements, [2]string{names, body})
		} else if _, bound := abbreviations[names]; !bound {
			abbreviations[names] = body
		}
	}
	models, done := map[string]*model{}, map[string]bool{}
	for _, statement := range statements {
		if statement[0] == "" {
			continue
		}
		body, err := expand(statement[1], abbreviations)
		if err != nil {
			return err
		}
		content, list, _ := strings.Cut(body, "@")
		needs := strings.Split(content, "&")
		content = hook.ReplaceAllStringFunc(needs[0], func(name string) string { return entities[name[1:]] })
		if models[content] == nil {
			if models[content], err = parseModel(content); err != nil {
				return fmt.Errorf("the content of <%s>: %w", strings.Fields(statement[0])[0], err)
			}
		}
		attributes, err := parseAttributes(list, entities)
		if err != nil {
			return fmt.Errorf("the attributes of <%s>: %w", strings.Fields(statement[0])[0], err)
		}
		for name := range strings.FieldsSeq(statement[0]) {
			if e := es.named(name); !done[name] {
				e.content, e.needs, done[name] = models[content], strings.Fields(strings.Join(needs[1:], " ")), true
				e.add(attributes)
			}
		}
	}
	return nil
}

func expand(body string, abbreviations map[string]string) (string, error) {
	const maxNesting = 10
	for range maxNesting {
		body = abbreviation.ReplaceAllStringFunc(body, func(name string) string {
			if text, ok := abbreviations[name]; ok {
				return text
			}
			return name
		})
		if !strings.Contains(body, "$") {
			return body, nil
		}
	}
	return "", fmt.Errorf("%s is not defined", abbreviation.FindString(body))
}

// Limits on an internal subset, in bytes. They bound the memory that a hostile one takes.
const (
	maxSubsetBytes = 1 << 20  // all element and attribute declarations
	maxHookBytes   = 16 << 10 // a parameter entity that extends the grammar
)

// extend returns the elements of g together with what an internal subset adds to them.
func (g *Grammar) extend(doctype *xmltree.Doctype) (elements, []Problem) {
	if doctype == nil || len(doctype.Declarations) == 0 {
		return g.plain(), nil
	}
	var problems []Problem
	fail := func(line int, format string, args ...any) {
		problems = append(problems, Problem{Kind: BadSubset, Line: line, Message: fmt.Sprintf(format, args...)})
	}
	declared, entities, size := elements{}, map[string]string{}, 0
	for _, d := range doctype.Declarations {
		if d.Kind == xmltree.ElementDeclaration || d.Kind == xmltree.AttlistDeclaration {
			if size += len(d.Name) + len(d.Body); size > maxSubsetBytes {
				fail(d.Line, "the DOCTYPE's declarations exceed the limit of %d MiB", maxSubsetBytes>>20)
				return g.plain(), problems
			}
		}
		switch d.Kind {
		case xmltree.ParameterEntity:
			if len(d.Body) <= maxHookBytes {
				entities[d.Name] = d.Body
			} else if strings.Contains(g.source, "%"+d.Name) {
				fail(d.Line, "the entity %%%s; exceeds the limit of %d KiB", d.Name, maxHookBytes>>10)
			}
		case xmltree.ElementDeclaration:
			content, err := parseModel(d.Body)
			if err != nil {
				fail(d.Line, "the declaration of <%s> is malformed: %v", d.Name, err)
				content = &model{anything: true}
			} else if declared.named(d.Name).content != nil || g.plain()[d.Name] != nil {
				fail(d.Line, "<%s> is declared twice; the DOCTYPE may add elements, but not change them", d.Name)
			}
			declared.named(d.Name).content = content
		case xmltree.AttlistDeclaration:
			attributes, err := parseAttlist(d.Body)
			if err != nil {
				fail(d.Line, "the attribute list of <%s> is malformed: %v", d.Name, err)
			}
			declared.named(d.Name).add(attributes)
		}
	}
	source := g.source
	if doctype.IncludesMathML() {
		source += mathML(entities)
	}
	if err := declared.read(source, entities); err != nil {
		fail(doctype.Line, "a parameter entity of the DOCTYPE does not fit into %v", err)
		return g.plain(), problems
	}
	return declared, problems
}
