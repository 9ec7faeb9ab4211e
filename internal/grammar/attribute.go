package grammar

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"dtbkit/internal/xmltree"
)

type attribute struct {
	name     string
	kind     string   // a DTD's word for the type; empty for a list of values
	values   []string // if it is a list of values
	required bool
	fixed    *string
}

var attributeKinds = []string{"CDATA", "ID", "IDREF", "IDREFS", "NMTOKEN", "NMTOKENS", "ENTITY", "ENTITIES"}

var compactAttribute = regexp.MustCompile(`^([^=!(]+?)(?::(ID|IDREFS?|NMTOKENS?)|:\((.+)\))?(?:(!)|=(.+))?$`)

// parseAttributes reads our own notation.
func parseAttributes(list string, entities map[string]string) (attributes []*attribute, err error) {
	for word := range strings.FieldsSeq(list) {
		if name, isHook := strings.CutPrefix(word, "%"); isHook {
			added, err := parseAttlist(entities[name])
			if err != nil {
				return nil, err
			}
			attributes = append(attributes, added...)
			continue
		}
		match := compactAttribute.FindStringSubmatch(word)
		if match == nil || !isName(match[1]) {
			return nil, fmt.Errorf("%q is malformed", word)
		}
		a := &attribute{name: match[1], kind: match[2], required: match[4] != ""}
		if match[3] != "" {
			a.values = strings.Split(match[3], "|")
		} else if a.kind == "" {
			a.kind = "CDATA"
		}
		if match[5] != "" {
			a.fixed = &match[5]
		}
		attributes = append(attributes, a)
	}
	return attributes, nil
}

var dtdAttribute = regexp.MustCompile(`^([^\s()"']+)\s+(?:(?:NOTATION\s+)?\(([^)]*)\)|([A-Z]+))\s+(?:(#REQUIRED)|#IMPLIED|(#FIXED\s+)?("[^"]*"|'[^']*'))\s*`)

// parseAttlist reads the body of an ATTLIST declaration.
func parseAttlist(list string) (attributes []*attribute, err error) {
	for list = strings.TrimSpace(list); list != ""; {
		match := dtdAttribute.FindStringSubmatch(list)
		if match == nil {
			return attributes, fmt.Errorf("expected a name, a type and a default at %.30q", list)
		}
		list = list[len(match[0]):]
		a := &attribute{name: match[1], kind: match[3], required: match[4] != ""}
		if a.kind == "" {
			a.values = strings.Fields(strings.ReplaceAll(match[2], "|", " "))
		} else if !slices.Contains(attributeKinds, a.kind) {
			return attributes, errors.New(a.kind + " is no type of attribute")
		}
		if match[5] != "" {
			a.fixed = new(match[6][1 : len(match[6])-1])
		}
		attributes = append(attributes, a)
	}
	return attributes, nil
}

// expectation says what a value should have been, or returns "" if it is good.
func (a *attribute) expectation(value string) string {
	each := func(good func(string) bool) bool {
		words := strings.FieldsFunc(value, xmltree.IsSpace)
		return len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool { return !good(word) })
	}
	switch {
	case a.fixed != nil && value != *a.fixed:
		return fmt.Sprintf("%q", *a.fixed)
	case a.kind == "" && !slices.Contains(a.values, value):
		return alternatives(a.values, "")
	case (a.kind == "ID" || a.kind == "IDREF" || a.kind == "ENTITY") && !isName(value):
		return "a name that starts with a letter or _ and has only letters, digits and . - _"
	case (a.kind == "IDREFS" || a.kind == "ENTITIES") && !each(isName):
		return "one or more names, with spaces between them"
	case a.kind == "NMTOKEN" && !isToken(value):
		return "one word of letters, digits and . - _ :"
	case a.kind == "NMTOKENS" && !each(isToken):
		return "one or more words of letters, digits and . - _ :"
	}
	return ""
}

// The characters of names beyond ASCII (XML 1.0, fifth edition, section 2.3).
var (
	nameStart = [][2]rune{
		{0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF}, {0x370, 0x37D}, {0x37F, 0x1FFF}, {0x200C, 0x200D},
		{0x2070, 0x218F}, {0x2C00, 0x2FEF}, {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
	}
	nameRest = [][2]rune{{'0', '9'}, {'-', '.'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}}
)

func within(ranges [][2]rune, r rune) bool {
	return slices.ContainsFunc(ranges, func(span [2]rune) bool { return span[0] <= r && r <= span[1] })
}

func startsName(r rune) bool {
	return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || r == '_' || r == ':' || r > unicode.MaxASCII && within(nameStart, r)
}

func isToken(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool {
		return !startsName(r) && !within(nameRest, r)
	})
}

func isName(s string) bool { return isToken(s) && strings.IndexFunc(s, startsName) == 0 }
