package grammar

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"math/bits"
	"regexp"
	"slices"
	"strings"
)

// places is a set of places in a content model, one bit each. A choice of plain names is one place.
type places uint64

// start is the place before the first child.
const start places = 1

const maxPlaces = 64

func (p places) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for p != 0 && yield(bits.TrailingZeros64(uint64(p))) {
			p &= p - 1
		}
	}
}

// model is a content model as a position automaton (Glushkov, 1961).
type model struct {
	empty, anything, text bool
	at                    map[string]places // where each name may stand
	follow                []places          // for each place, those that may come next
	last                  places            // where the content may end
}

func (m *model) after(state places) (next places) {
	for place := range state.all() {
		next |= m.follow[place]
	}
	return next
}

// later returns every place that can still be reached.
func (m *model) later(state places) places {
	for reached := m.after(state); ; {
		more := reached | m.after(reached)
		if more == reached {
			return reached
		}
		reached = more
	}
}

func (m *model) names(where places) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(m.at)), func(name string) bool { return m.at[name]&where == 0 })
}

// particle is a parsed part of a model.
type particle struct {
	first, last places
	optional    bool
}

var modelToken = regexp.MustCompile(`[()|,?*+]|[^\s()|,?*+]+`)

type modelParser struct {
	*model
	tokens []string
}

func parseModel(text string) (*model, error) {
	m := &model{at: map[string]places{}, follow: make([]places, 1), last: start}
	switch strings.TrimSpace(text) {
	case "EMPTY":
		m.empty = true
		return m, nil
	case "ANY":
		m.anything = true
		return m, nil
	}
	p := modelParser{m, modelToken.FindAllString(text, -1)}
	if !p.take("(") {
		return nil, errors.New("expected (, EMPTY or ANY")
	}
	whole, err := p.group(1)
	if err != nil {
		return nil, err
	}
	if len(p.tokens) > 0 {
		return nil, fmt.Errorf("found %q after the end", p.tokens[0])
	}
	if m.follow[0], m.last = whole.first, whole.last; whole.optional || m.text {
		m.last |= start
	}
	return m, nil
}

func (p *modelParser) peek() string {
	if len(p.tokens) == 0 {
		return ""
	}
	return p.tokens[0]
}

func (p *modelParser) take(token string) bool {
	found := p.peek() == token
	if found {
		p.tokens = p.tokens[1:]
	}
	return found
}

func (p *modelParser) link(from, to places) {
	for place := range from.all() {
		p.follow[place] |= to
	}
}

func (p *modelParser) repeat(part particle) particle {
	switch {
	case p.take("?"):
		part.optional = true
	case p.take("*"):
		part.optional = true
		p.link(part.last, part.first)
	case p.take("+"):
		p.link(part.last, part.first)
	}
	return part
}

var errTooComplex = fmt.Errorf("it exceeds the limit of %d parts", maxPlaces)

// group reads from just after a (.
func (p *modelParser) group(depth int) (whole particle, err error) {
	if depth > maxPlaces {
		return whole, errTooComplex
	}
	separator := ""
	var shared places // of the plain names in a choice
	for {
		var part particle
		if p.take("(") {
			part, err = p.group(depth + 1)
		} else {
			part, err = p.name(&shared)
		}
		if err != nil {
			return whole, err
		}
		if separator == "," {
			p.link(whole.last, part.first)
			if whole.optional {
				whole.first |= part.first
			}
			if !part.optional {
				whole.last, whole.optional = 0, false
			}
			whole.last |= part.last
		} else {
			whole = particle{whole.first | part.first, whole.last | part.last, whole.optional || part.optional}
		}
		if p.take(")") {
			return p.repeat(whole), nil
		}
		next := p.peek()
		if next != "," && next != "|" || separator != "" && next != separator {
			return whole, fmt.Errorf("found %q, expected a separator or )", next)
		}
		if separator = next; p.take(next) && next == "," {
			shared = 0
		}
	}
}

func (p *modelParser) name(shared *places) (particle, error) {
	name := p.peek()
	if p.take("#text") || p.take("#PCDATA") {
		p.text = true
		return particle{optional: true}, nil
	}
	if !isName(name) {
		return particle{}, fmt.Errorf("found %q, expected an element's name", name)
	}
	p.take(name)
	plain := p.peek() == "|" || p.peek() == ")"
	place := *shared
	if !plain || place == 0 {
		if len(p.follow) == maxPlaces {
			return particle{}, errTooComplex
		}
		place, p.follow = 1<<len(p.follow), append(p.follow, 0)
	}
	if plain {
		*shared = place
	}
	p.at[name] |= place
	return p.repeat(particle{first: place, last: place}), nil
}
