package xmltree

import (
	"fmt"
	"strings"
)

// declaredPrefix returns the prefix that an xmlns attribute binds; "" is the default namespace.
func declaredPrefix(attribute string) (string, bool) {
	if attribute == "xmlns" {
		return "", true
	}
	return strings.CutPrefix(attribute, "xmlns:")
}

// bind brings the namespaces that n declares into scope and resolves its name.
func (p *parser) bind(n *Node) {
	for _, a := range n.Attrs {
		if prefix, ok := declaredPrefix(a.Name); ok {
			p.namespaces[prefix] = append(p.namespaces[prefix], a.Value)
		}
	}
	n.Space = p.resolve(n, n.Name)
	for _, a := range n.Attrs {
		if _, ok := declaredPrefix(a.Name); !ok && strings.Contains(a.Name, ":") {
			p.resolve(n, a.Name)
		}
	}
}

func (p *parser) unbind(n *Node) {
	for _, a := range n.Attrs {
		if prefix, ok := declaredPrefix(a.Name); ok {
			p.namespaces[prefix] = p.namespaces[prefix][:len(p.namespaces[prefix])-1]
		}
	}
}

func (p *parser) resolve(n *Node, name string) string {
	prefix, _, prefixed := strings.Cut(name, ":")
	if !prefixed {
		prefix = ""
	}
	if stack := p.namespaces[prefix]; len(stack) > 0 {
		return stack[len(stack)-1]
	}
	if prefixed {
		p.fault(UndeclaredPrefix, n.Line, fmt.Sprintf("the prefix %s: has no xmlns:%[1]s declaration", prefix))
	}
	return ""
}
