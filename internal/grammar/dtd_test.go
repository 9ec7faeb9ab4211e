package grammar

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
	"dtbkit/internal/xmltree"
)

const mathSubset = `<!ENTITY % MATHML.prefixed "INCLUDE"><!ENTITY % MATHML.prefix "m">` +
	`<!ENTITY % math PUBLIC "-//W3C//DTD MathML 2.0//EN" "mathml2.dtd">%math;` +
	`<!ENTITY % externalFlow "| m:math"><!ENTITY % externalNamespaces "xmlns:m CDATA #FIXED '` + MathNamespace + `'">`

const moduleSubset = `<!ELEMENT stage (#PCDATA | em)*><!ATTLIST stage cue (on | off) #REQUIRED who IDREF #IMPLIED>` +
	`<!ELEMENT scene (stage?, (p | (line, line))+)><!ELEMENT any ANY><!ATTLIST p tone NMTOKENS 'low'>` +
	`<!ENTITY % externalinline "| stage"><!ENTITY % externalblock "| scene">`

// TestDeclarationsAreTheDTDs asks xmllint about every parent and child, about walks through
// each content model, and about every attribute of every element.
func TestDeclarationsAreTheDTDs(t *testing.T) {
	for _, g := range standard {
		if g.PublicID == "-//NISO//DTD bookmark v1.0.0//EN" {
			continue // no copy of its DTD is known
		}
		t.Run(g.systemName, func(t *testing.T) { compareWithDTD(t, g, "") })
		if g.Root == "dtbook" {
			t.Run(g.systemName+" with a module", func(t *testing.T) { compareWithDTD(t, g, moduleSubset) })
		}
	}
	for _, g := range daisy202 {
		t.Run(g.systemName, func(t *testing.T) { compareWithDTD(t, g, "") })
	}
	t.Run("MathML", func(t *testing.T) { compareWithDTD(t, standard[0], mathSubset) })
}

// A probe is an element on three lines: start tag, children, end tag. xmllint reports a
// wrong attribute on the first, and a missing one or wrong content on the last.
type probe struct{ name, attribute, children string }

func (p probe) String() string {
	return fmt.Sprintf("<%s %s>\n%s\n</%[1]s>\n", p.name, p.attribute, p.children)
}

func probesOf(declared elements, inDTD []string, plain elements) (probes []probe) {
	names := slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(inDTD, maps.Keys(declared)))))
	random := rand.New(rand.NewPCG(1, 2))
	attributes := map[string]bool{}
	for _, e := range declared {
		for name := range e.attributes {
			attributes[name] = true
		}
	}
	// With a subset, what it does not touch has been tried without it; MathML's many alike operators are sampled.
	wanted := func(parent, other string) bool {
		return plain == nil || (plain[parent] == nil) != (plain[other] == nil) && (other == "m:math" || !strings.HasPrefix(parent+other, "m:") && !strings.Contains(other, ":")) || random.IntN(12) == 0
	}
	for _, name := range names {
		probes = append(probes, probe{name: name}, probe{name: name, children: "text"})
		e := declared[name]
		if e == nil {
			continue
		}
		for _, child := range names {
			// In mixed content xmllint takes m:list for DTBook's list.
			_, local, _ := strings.Cut(child, "m:")
			if !e.content.empty && plain[local] == nil && wanted(name, child) {
				probes = append(probes, probe{name: name, children: "<" + child + "/>"})
			}
		}
		for range 20 * (len(e.content.follow) - 2) {
			probes = append(probes, probe{name: name, children: walk(e.content, random)})
		}
		for _, attribute := range slices.Sorted(maps.Keys(attributes)) {
			values := []string{"x"}
			if a := e.attributes[attribute]; a != nil && a.fixed != nil {
				values = append(values, *a.fixed)
			} else if a != nil && plain[name] == nil {
				values = append(slices.Clone(a.values), "1", "a b")
			} else if plain != nil && random.IntN(12) > 0 {
				continue
			}
			for _, value := range values {
				probes = append(probes, probe{name: name, attribute: fmt.Sprintf("%s=%q", attribute, value)})
			}
		}
	}
	return probes
}

// walk returns children that follow a model, with a false step now and then.
func walk(m *model, random *rand.Rand) (children string) {
	for state := start; state&m.last == 0 && random.IntN(20) > 0 || random.IntN(4) > 0; {
		next := m.after(state)
		if next == 0 || random.IntN(10) == 0 {
			next = ^places(0)
		}
		names := m.names(next)
		name := names[random.IntN(len(names))]
		children, state = children+"<"+name+"/>", next&m.at[name]
	}
	return children
}

var (
	elementDeclaration = regexp.MustCompile(`(?m)^\s*<!ELEMENT\s+([\w:-]+)\s`)
	complaint          = regexp.MustCompile(`(?m)^.*?\.xml:(\d+): .*?validity error : (.*)`)
	lacking            = regexp.MustCompile(`does not carry attribute (\S+)`)
)

func compareWithDTD(t *testing.T, g *Grammar, subset string) {
	prolog := fmt.Sprintf("<!DOCTYPE %s PUBLIC %q %q [%s]>", g.Root, g.PublicID, g.systemName, subset)
	declared, problems := g.extend(parse(t, prolog+"<a/>").Doctype)
	if len(problems) > 0 {
		t.Fatal(problems)
	}
	var inDTD []string
	folder := testenv.Shared(t, "formats", "dtd")
	if g.Edition == 0 {
		folder = filepath.Join(folder, "daisy202")
		prolog = strings.Replace(prolog, g.systemName, filepath.ToSlash(filepath.Join(folder, g.systemName)), 1)
	}
	for _, match := range elementDeclaration.FindAllSubmatch(testenv.ReadFile(t, filepath.Join(folder, g.systemName)), -1) {
		inDTD = append(inDTD, string(match[1]))
	}
	var plain elements
	if subset != "" {
		plain = g.plain()
	}
	const perFile = 2000 // keeps us under MaxProblems
	wrong := 0
	for probes := range slices.Chunk(probesOf(declared, inDTD, plain), perFile) {
		var text strings.Builder
		text.WriteString(prolog + "<" + g.Root + ` xmlns:m="` + MathNamespace + `" xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:xsi="i" xmlns:dc="d">` + "\n")
		for _, p := range probes {
			text.WriteString(p.String())
		}
		text.WriteString("</" + g.Root + ">")
		theirs, ours := verdictsOfXMLLint(t, text.String()), verdictsOf(g, parse(t, text.String()))
		for i, p := range probes {
			if first := 2 + 3*i; !maps.Equal(theirs[first], ours[first]) {
				if t.Errorf("%q: xmllint finds %v, we find %v", p, theirs[first], ours[first]); wrong == 10 {
					return
				}
				wrong++
			}
		}
	}
}

// verdicts has the kinds of fault of each probe, by its first line.
type verdicts map[int]map[string]bool

func (v verdicts) add(line int, fault string) {
	if v[line] == nil {
		v[line] = map[string]bool{}
	}
	v[line][fault] = true
}

func verdictsOfXMLLint(t *testing.T, text string) verdicts {
	found := verdicts{}
	_, messages := testenv.XMLLint(t, testenv.WriteFile(t, filepath.Join(t.TempDir(), "probes.xml"), text))
	for _, match := range complaint.FindAllStringSubmatch(messages, -1) {
		line, _ := strconv.Atoi(match[1])
		switch missing := lacking.FindStringSubmatch(match[2]); {
		case strings.Contains(match[2], "already defined") || strings.Contains(match[2], "unknown ID") || line%3 == 0:
		case line%3 == 2:
			found.add(line, "attribute")
		case missing != nil:
			found.add(line-2, "lacks "+missing[1])
		case !strings.Contains(match[2], "amespace") && !strings.Contains(match[2], "xmlns"):
			found.add(line-2, "content")
		}
	}
	return found
}

func verdictsOf(g *Grammar, doc *xmltree.Document) verdicts {
	found := verdicts{}
	for _, p := range g.Validate(doc) {
		switch isProbe := p.Node.Parent == doc.Root; {
		case isProbe && (p.Kind == UnknownAttribute || p.Kind == BadValue):
			found.add(p.Node.Line, "attribute")
		case isProbe && p.Kind == MissingAttribute:
			found.add(p.Node.Line, "lacks "+p.Attribute)
		case isProbe && (p.Kind == Incomplete || p.Kind == UnknownElement || strings.Contains(p.Message, "must be empty")):
			found.add(p.Node.Line, "content")
		case !isProbe && p.Node != doc.Root && (p.Kind == Misplaced || p.Kind == UnknownElement):
			found.add(p.Node.Parent.Line, "content")
		}
	}
	return found
}
