package daisy3

import (
	"regexp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/ncx"
	"dtbkit/smil"
)

const predicatePattern = `\[@([\pL_][\pL\pN_.:-]*)=(?:'([^']*)'|"([^"]*)")\]`

var (
	selectForm = regexp.MustCompile(`^//(\*|[\pL_][\pL\pN_.-]*)((?:` + predicatePattern + `)*)$`)
	predicate  = regexp.MustCompile(predicatePattern)
)

// selector is the select attribute of a nodeSet.
type selector struct {
	name  string
	tests [][2]string // attribute and value
}

func parseSelector(text string) (s selector, ok bool) {
	match := selectForm.FindStringSubmatch(text)
	if match == nil {
		return s, false
	}
	s.name = match[1]
	for _, test := range predicate.FindAllStringSubmatch(match[2], -1) {
		s.tests = append(s.tests, [2]string{test[1], test[2] + test[3]})
	}
	return s, true
}

// selectors holds those of one scope by their first test, so that matching need not try them all.
type selectors map[[2]string][]selector

// selectorsOf returns the selectors for a namespace, and whether all could be read.
func selectorsOf(f *file, namespace string) (found selectors, whole bool) {
	found, whole = selectors{}, true
	for n, text := range f.Having("select", "nodeSet") {
		if strings.TrimSpace(n.Parent.Attr("nsuri")) != namespace {
			continue
		}
		s, ok := parseSelector(text)
		key := [2]string{"", s.name}
		if whole = whole && ok; len(s.tests) > 0 {
			key = s.tests[0]
		}
		found[key] = append(found[key], s)
	}
	return found, whole
}

// match reports whether a selector names n under one of these element names.
func (ss selectors) match(n *node, names ...string) bool {
	matches := func(s selector) bool {
		return (s.name == "*" || slices.Contains(names, s.name)) && !slices.ContainsFunc(s.tests, func(test [2]string) bool { return n.Attr(test[0]) != test[1] })
	}
	for _, a := range n.Attrs {
		if slices.ContainsFunc(ss[[2]string{a.Name, a.Value}], matches) {
			return true
		}
	}
	return len(ss[[2]string{"", "*"}])+len(ss[[2]string{"", names[0]}]) > 0
}

var resourceRules = []rule{
	must("res-scope", resourceFile|since2005, "No two scopes share an `nsuri`.", func(p *pass) {
		for n, space := range p.Having("nsuri", "scope") {
			if !p.First(p.Path, space) {
				p.Fault(n, "an earlier scope is for %s too; join the two", space)
			}
		}
	}),
	must("res-select", resourceFile|since2005, "`select` is `//`, an element's name or `*`, and any number of `[@name='value']`.", func(p *pass) {
		p.expectValues(selectForm.MatchString, "the form //seq[@class='table'], without spaces, prefixes or further steps", "select", "nodeSet")
	}),
	must("res-lang", resourceFile|since2005, "The resources of one `nodeSet` differ in language.", func(p *pass) {
		for place, set := range p.Each("nodeSet") {
			seen := map[string]bool{}
			for _, n := range p.Elements[place:p.Ends[place]] {
				if language := strings.ToLower(n.Attr("xml:lang")); n.Parent == set && language != "" {
					if seen[language] {
						p.Fault(n, "this <nodeSet> already has a resource in the language %s", language)
					}
					seen[language] = true
				}
			}
		}
	}),
	must("res-media", resourceFile|inBook, "Resources name recordings and images of the book.", checkMediaSources),
	must("res-skippable", resourceFile|since2005, "Each `smilCustomTest` of the NCX has a resource.", func(p *pass) {
		named, whole := selectorsOf(p.File, ncx.Namespace)
		if !whole {
			p.Skip("a select is malformed")
			return
		}
		for _, f := range p.All(ncxFile) {
			for n, id := range f.Having("id", "smilCustomTest") {
				if !named.match(n, "smilCustomTest") {
					p.Fault(p.Root(), "no resource names the test %q; add //smilCustomTest[@id='%s'] to the scope %s", id, id, ncx.Namespace)
				}
			}
		}
	}).Reading(ncxFile),
	must("res-escapable", resourceFile|since2005, "Each escapable `seq` has a resource, for its class or for its DTBook element.", checkEscapableResources).Reading(smilFile | dtbookFile),
}

func checkEscapableResources(p *pass) {
	inSMIL, wholeSMIL := selectorsOf(p.File, smil.Namespace)
	inText, wholeText := selectorsOf(p.File, dtbook.Namespace)
	if !wholeSMIL || !wholeText {
		p.Skip("a select is malformed")
		return
	}
	byElement := map[*node]bool{}
	for _, f := range p.All(dtbookFile) {
		for _, n := range f.Elements {
			if len(inText) > 0 && inText.match(n, n.Local()) {
				t, _ := p.smilref(f, n)
				byElement[t.Element] = true
			}
		}
	}
	for _, f := range p.All(smilFile) {
		for seq, class := range f.Having("class", "seq") {
			if class != "" && isEscapable(seq) && !byElement[seq] && !inSMIL.match(seq, "seq", "par") && p.First(p.Path, class) {
				p.Fault(p.Root(), "no resource names the escapable structure in %s on line %d; add //seq[@class='%s'] to the scope %s", f.Path, seq.Line, class, smil.Namespace)
			}
		}
	}
}
