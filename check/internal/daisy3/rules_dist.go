package daisy3

import (
	"path"
	"slices"
	"strconv"
	"strings"

	"dtbkit/check/internal/inspect"

	"dtbkit/book"
	"dtbkit/internal/prose"
	opf "dtbkit/package"
)

// DistName is the name of the file that says which books a disc holds.
const DistName = "distInfo.dinf"

var distRules = []rule{
	should("dist-when", packageFile|inBook, "A unit that holds several books has a distInfo file.", func(p *pass) {
		for _, entry := range p.List(path.Dir(p.pkg.Stored)).Entries {
			name := entry.Name()
			if guessKind(name, "") == packageFile && name != path.Base(p.pkg.Path) && name[0] != '.' && !p.Has(distFile) && p.First() {
				p.Fault(nil, "the folder also holds the package file %s, but no %s, so players find only one book", name, DistName)
			}
		}
	}),
	should("dist-name", distFile|evenBad, "It is named `distInfo.dinf`.", func(p *pass) {
		if path.Base(p.Path) != DistName {
			p.Fault(nil, "the file is named %s; players look for %s", path.Base(p.Path), DistName)
		}
	}),
	must("dist-unlisted", distFile|evenBad|inBook, "It is not in the manifest.", func(p *pass) {
		if p.Item != nil {
			p.faultOfFile("%s describes the disc or card and not the book, so the manifest may not list it", p.Path)
		}
	}),
	must("dist-book", distFile, "Each `book` locates its package file, and has that book's uid.", func(p *pass) {
		for n, uri := range p.Having("pkgRef", "book") {
			if name, _, _ := book.Resolve(p.Path, uri); p.ByPath[name] != nil && !p.ByPath[name].Readable() {
				p.SkipFile(p.ByPath[name])
			} else if pkg, err := p.packageAt(uri); err != nil {
				p.Fault(n, "pkgRef is %q, which is not a package file that can be read: %v", uri, err)
			} else if uid, ok := n.Lookup("uid"); ok && uid != pkg.UID() && pkg.UID() != "" {
				p.Fault(n, "uid is %q, but %s has %q", uid, uri, pkg.UID())
			}
		}
	}),
	must("dist-media", distFile, "`media` and `mediaRef` are `x:y`, for unit x of y.", func(p *pass) {
		const expected = "x:y, for unit x of y"
		p.expectValues(isUnitNumber, expected, "media", "book")
		p.expectValues(isUnitNumber, expected, "mediaRef", "smilRef", "changeMsg", "file")
	}),
	must("dist-map", distFile, "A book that spans units has `media` and a `distMap` that matches its spine one to one.", checkDistMaps),
	must("dist-change", distFile, "A `changeMsg` asks for a unit that the `distMap` names.", func(p *pass) {
		for _, volume := range p.Each("book") {
			units := map[string]bool{}
			for ref := range volume.Child("distMap").Elements() {
				units[ref.Attr("mediaRef")] = true
			}
			for n := range volume.Elements() {
				if unit := n.Attr("mediaRef"); n.Local() == "changeMsg" && isUnitNumber(unit) && !units[unit] {
					p.Fault(n, "the message asks for the unit %s, which no <smilRef> names", unit)
				}
			}
		}
	}),
}

func isUnitNumber(value string) bool {
	unit, count, _ := strings.Cut(value, ":")
	x, _ := strconv.Atoi(unit)
	y, _ := strconv.Atoi(count)
	return inspect.IsPositive(unit) && inspect.IsPositive(count) && x <= y
}

// packageAt reads the package file that a distInfo file names.
func (p *pass) packageAt(uri string) (*opf.Package, error) {
	name, _, err := book.Resolve(p.Path, uri)
	if err != nil || p.packages[name] != nil {
		return p.packages[name], err
	}
	opened, err := p.FS.Open(name)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	pkg, err := opf.Read(opened, name)
	p.packages = map[string]*opf.Package{name: pkg}
	return pkg, err
}

func checkDistMaps(p *pass) {
	for _, n := range p.Each("book") {
		unit, numbered := n.Lookup("media")
		distMap := n.Child("distMap")
		if distMap == nil {
			if isUnitNumber(unit) && unit != "1:1" {
				p.Fault(n, "the book spans units, but has no <distMap>")
			}
			continue
		}
		if !numbered {
			p.Fault(n, "the book has a <distMap>, but no media attribute that says which unit this is")
		}
		pkg, err := p.packageAt(n.Attr("pkgRef"))
		if err != nil {
			p.Skip("a package file that " + p.Path + " names cannot be read")
			continue
		}
		if p.pkg != nil && pkg.UID() == inspect.TextOf(uidOf(p.pkg)) && !p.soundSpine() {
			continue
		}
		hrefs := map[string]string{}
		for _, item := range pkg.Manifest {
			hrefs[item.ID] = path.Base(item.Href)
		}
		switch refs := slices.Collect(distMap.Elements()); {
		case len(refs) != len(pkg.Spine):
			p.Fault(distMap, "the map has %s, but the spine has %d", prose.Plural(len(refs), "SMIL file"), len(pkg.Spine))
		default:
			for i, ref := range refs {
				if wanted := hrefs[pkg.Spine[i]]; path.Base(ref.Attr("file")) != wanted {
					p.Fault(ref, "file is %q, expected %q as in the spine", ref.Attr("file"), wanted)
				}
			}
		}
	}
}
