package grammar

import (
	"path"
	"slices"
	"strings"

	"dtbkit/internal/xmltree"
)

const (
	nisoSpace = "http://www.daisy.org/z3986/2005/"
	smilSpace = "http://www.w3.org/2001/SMIL20/"
	oebSpace  = "http://openebook.org/namespaces/oeb-package/1.0/"
)

// standard lists the grammars of Z39.86, for each root element the newest first.
var standard = []*Grammar{
	niso2005("dtbook", "dtbook", "2005-3", nisoSpace+"dtbook/", dtbook20053),
	niso2005("dtbook", "dtbook", "2005-2", nisoSpace+"dtbook/", dtbook20052),
	niso2005("dtbook", "dtbook", "2005-1", nisoSpace+"dtbook/", dtbook20051),
	niso2002("dtbook", "dtbook", "1.1.0", dtbook110),
	niso2005("smil", "dtbsmil", "2005-2", smilSpace, smil20052),
	niso2005("smil", "dtbsmil", "2005-1", smilSpace, smil20051),
	niso2002("smil", "dtbsmil", "1.1.0", smil110),
	niso2005("ncx", "ncx", "2005-1", nisoSpace+"ncx/", ncx20051),
	niso2002("ncx", "ncx", "1.1.0", ncx110),
	niso2005("resources", "resource", "2005-1", nisoSpace+"resource/", resource20051),
	niso2002("resources", "resource", "1.1.0", resource110),
	niso2005("bookmarkSet", "bookmark", "2005-1", nisoSpace+"bookmark/", bookmark20051),
	niso2002("bookmarkSet", "bookmark", "1.0.0", bookmark100),
	niso2005("distInfo", "distInfo", "2005-1", nisoSpace+"distInfo/", distInfo20051),
	niso2002("distInfo", "distInfo", "1.1.0", distInfo110),
	oeb("1.2", 2005, package12),
	oeb("1.0.1", 2002, package101),
}

func niso2005(root, name, version, namespace, source string) *Grammar {
	g := Declare(root, "$version = version="+version+"; $xmlns = xmlns="+namespace+";"+source)
	g.Version, g.Namespace, g.Edition = version, namespace, 2005
	g.PublicID, g.systemName = "-//NISO//DTD "+name+" "+version+"//EN", name+"-"+version+".dtd"
	return g
}

func niso2002(root, name, version, source string) *Grammar {
	g := Declare(root, "$version = version="+version+"; $xmlns = ;"+source)
	g.Version, g.Edition = version, 2002
	g.PublicID, g.systemName = "-//NISO//DTD "+name+" v"+version+"//EN", name+strings.ReplaceAll(version, ".", "")+".dtd"
	return g
}

func oeb(version string, edition int, source string) *Grammar {
	g := Declare("package", source)
	g.Version, g.Namespace, g.Edition = version, oebSpace, edition
	g.PublicID, g.systemName = "+//ISBN 0-9673008-1-9//DTD OEB "+version+" Package//EN", "oebpkg"+strings.ReplaceAll(version, ".", "")+".dtd"
	return g
}

// Identify returns the grammar of the standard that doc is written in, or nil if its root
// element belongs to none. named tells that the DOCTYPE names that grammar; if it does not,
// the root's version decides, and else the newest grammar is taken.
func Identify(doc *xmltree.Document) (g *Grammar, named bool) { return identify(standard, doc) }

func identify(among []*Grammar, doc *xmltree.Document) (g *Grammar, named bool) {
	var doctype xmltree.Doctype
	if doc.Doctype != nil {
		doctype = *doc.Doctype
	}
	for i, fits := range []func(*Grammar) bool{
		func(g *Grammar) bool { return g.PublicID == doctype.PublicID },
		func(g *Grammar) bool {
			return g.systemName == path.Base(strings.ReplaceAll(doctype.SystemID, `\`, "/"))
		},
		func(g *Grammar) bool { return g.Version == doc.Root.Attr("version") && g.Root != "package" },
		func(*Grammar) bool { return true },
	} {
		for _, g := range among {
			if g.Root == doc.Root.Local() && fits(g) {
				return g, i < 2
			}
		}
	}
	return nil, false
}

// IsDTBookName reports whether any version of DTBook has an element with this name.
func IsDTBookName(name string) bool {
	return slices.ContainsFunc(standard, func(g *Grammar) bool { return g.Root == "dtbook" && g.plain()[name] != nil })
}
