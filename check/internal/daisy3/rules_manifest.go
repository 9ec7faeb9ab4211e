package daisy3

import (
	"path"
	"slices"
	"strings"

	"dtbkit/check/internal/inspect"

	opf "dtbkit/package"
)

var manifestRules = []rule{
	must("opf-content-files", packageFile|inBook, "Each word of `dtb:multimediaContent` has a file of that kind in the manifest.", func(p *pass) {
		n, value := p.Meta("dtb:multimediaContent")
		for word := range strings.SplitSeq(value, ",") {
			if kind := contentKinds[word]; kind != 0 && !p.Has(kind) {
				p.Fault(n, "dtb:multimediaContent names %s, but the manifest lists no such file", word)
			}
		}
	}),
	must("opf-type-files", packageFile|inBook, "The manifest has the recordings and DTBook files that the multimedia type calls for, and no others.", checkTypeFiles),
	must("opf-item-exists", anyFile|evenBad|inBook, "Each item exists, in the same letter case, and can be read.", func(p *pass) {
		switch listed, _ := inspect.Resolve(p.pkg.Path, p.Item.Attr("href")); {
		case p.Elsewhere:
			p.SkipFile(p.File)
		case p.Missing:
			p.faultOfFile("%s is listed, but there is no such file", p.Path)
		case p.Item != nil && p.Stored != listed:
			p.faultOfFile("%s is listed, but the file is named %s; letter case matters on most players", listed, p.Stored)
		case p.Unopened() != nil:
			p.faultOfFile("%s cannot be read: %v", p.Path, p.Unopened())
		}
	}),
	must("opf-item-href", packageFile|inBook, "An item's `href` has no fragment, and no two items name one file.", func(p *pass) {
		for item, href := range p.Having("href", "item") {
			if f := p.listedAs(item); strings.Contains(href, "#") {
				p.Fault(item, "href is %q, expected a file without a # part", href)
			} else if f != nil && f != p.pkg && f.Item != item {
				p.Fault(item, "%s is already listed on line %d", f.Path, f.Item.Line)
			}
		}
	}),
	must("opf-item-type", anyFile|evenBad|inBook, "An item's `media-type` is one of the standard's, and true of the file.", checkItemType),
	must("opf-self", packageFile|inBook, "The package lists itself, once.", func(p *pass) {
		for _, item := range p.Each("item") {
			if p.listedAs(item) == p.File && item != p.Item {
				p.Fault(item, "the package already lists itself on line %d", p.Item.Line)
			}
		}
		if p.Item == nil {
			p.Fault(p.FirstOr("manifest"), "the manifest lacks an item for %s itself", p.Path)
		}
	}),
	must("opf-ncx", packageFile|inBook, "There is exactly one NCX, and its item has the id `ncx`.", func(p *pass) {
		if p.expectAtMostOne(ncxFile, "NCX", "ncx"); !p.Has(ncxFile) {
			p.Fault(p.FirstOr("manifest"), "the manifest lists no NCX")
		}
	}),
	must("opf-resource", packageFile|inBook, "There is at most one resource file, and its item has the id `resource`.", func(p *pass) {
		p.expectAtMostOne(resourceFile, "resource file", "resource")
	}),
	must("opf-resource-needed", smilFile|inBook|since2005, "A book with skippable or escapable structures has a resource file.", func(p *pass) {
		for _, n := range p.Each("customTest", "seq") {
			if (n.Local() == "customTest" || isEscapable(n)) && p.First() && !p.Has(resourceFile) {
				p.FaultIn(p.pkg, p.pkg.FirstOr("manifest"), "the manifest lists no resource file, which must name the skippable and escapable structures, as in %s on line %d", p.Path, n.Line)
			}
		}
	}),
	must("opf-smil", packageFile|inBook, "There is at least one SMIL file.", func(p *pass) {
		if !p.Has(smilFile) {
			p.Fault(p.FirstOr("manifest"), "the manifest lists no SMIL file")
		}
	}),
	must("opf-complete", daisyXML&^distFile|cssFile|inBook, "Each local file that the book refers to is in the manifest.", func(p *pass) {
		for _, r := range p.References {
			switch f := p.ByPath[r.Path]; {
			case f == nil || f.Item != nil || f == p.File || r.Role == mention:
			case !f.Missing && p.First(f.Path):
				p.Fault(r.At, "%s is used here, but the manifest does not list it", f.Path)
			case f.Missing && r.Role == need && p.First(f.Path):
				p.Fault(r.At, "%s is used here, but is neither in the manifest nor in the folder", f.Path)
			}
		}
	}),
	must("opf-no-extras", packageFile, "The manifest lists nothing that the book does not use.", func(p *pass) {
		if !p.Has(smilFile) {
			p.Skip("the book has no SMIL file")
			return
		}
		used := map[string]bool{}
		for _, f := range p.Files {
			for _, r := range f.References {
				used[r.Path] = used[r.Path] || r.Path != f.Path
			}
		}
		for _, f := range p.All(anyFile &^ (packageFile | smilFile | ncxFile | resourceFile | xsltFile | distFile)) {
			// A DTD is not read, so what it includes is not known. A 2002 book ships the DTDs of the standard.
			ofGrammar := isGrammarFile(f.Path) && (p.editionOf(p.File) == 2002 || !strings.EqualFold(path.Ext(f.Path), ".dtd"))
			if f.Item != nil && !used[f.Path] && !f.Missing && !ofGrammar {
				p.Fault(f.Item, "%s is listed, but no file of the book refers to it", f.Path)
			}
		}
		for _, f := range p.All(packageFile) {
			if f != p.pkg && f.Item != nil {
				p.Fault(f.Item, "%s is listed, but is another package file", f.Path)
			}
		}
	}).Reading(dtbookFile | smilFile | ncxFile | resourceFile | cssFile),
	must("opf-spine", packageFile, "The spine names every SMIL item once, and nothing else.", checkSpine),
}

func checkTypeFiles(p *pass) {
	n, kind := p.Meta("dtb:multimediaType")
	if !slices.Contains(multimediaTypes, kind) {
		p.Skip("dtb:multimediaType is absent or wrong")
		return
	}
	expect := func(files scope, what string, wanted bool) {
		if found := p.All(files); wanted && len(found) == 0 {
			p.Fault(n, "the book is %s, but the manifest lists no %s", kind, what)
		} else if !wanted && len(found) > 0 {
			p.Fault(n, "the book is %s, which has no %s, but the manifest lists %s", kind, what, found[0].Path)
		}
	}
	if expect(audioFile, "recording", kind != "textNCX"); kind != "audioNCX" {
		expect(dtbookFile, "DTBook", kind != "audioOnly")
	}
}

func checkItemType(p *pass) {
	written, ok := p.Item.Lookup("media-type")
	if !ok || p.Kind == distFile {
		return
	}
	edition := p.pkg.Grammar.Edition
	t, known := typeNamed(p.Actual)
	if !known || mislabelled(p.File) {
		t, known = typeByExtension(p.Path)
	}
	if known && t.mediaType != "" {
		if written != t.mediaTypeIn(edition) && (t.kind != xsltFile || written != opf.TypeXSLT && written != "application/xml") {
			p.faultOfFile("the media-type of %s is %q, expected %q for %s", p.Path, written, t.mediaTypeIn(edition), t.name)
		}
	} else if _, allowed := findType(func(t fileType) bool { return written != "" && t.mediaTypeIn(edition) == written }); !allowed {
		p.faultOfFile("the media-type of %s is %q, which the standard does not allow in a book", p.Path, written)
	}
}

func (p *pass) expectAtMostOne(kind scope, what, id string) {
	found := slices.DeleteFunc(p.All(kind), func(f *file) bool { return f.Item == nil })
	if len(found) > 1 {
		p.Fault(found[1].Item, "%s is a second %s, after %s", found[1].Path, what, found[0].Path)
	} else if len(found) == 1 && found[0].Item.Attr("id") != id {
		p.Fault(found[0].Item, "the item of the %s has the id %q, expected %q", what, found[0].Item.Attr("id"), id)
	}
}

// spineFaults calls fault for each thing that is wrong with the spine of a package file.
func (s *subject) spineFaults(pkg *file, fault func(at *node, format string, args ...any)) {
	isSMIL := func(item *node) bool {
		if s.pkg == pkg {
			if f := s.listedAs(item); f != nil {
				return f.Kind == smilFile
			}
		}
		return guessKind(item.Attr("href"), item.Attr("media-type")) == smilFile
	}
	named := map[*node]*node{}
	for n, id := range pkg.Having("idref", "itemref") {
		switch item := pkg.ByID(id); {
		case item.Local() != "item":
			fault(n, "the spine names %q, but no item has that id", id)
		case !isSMIL(item):
			fault(n, "the spine names %s, which is not a SMIL file", item.Attr("href"))
		case named[item] != nil:
			fault(n, "the spine already names %s on line %d", item.Attr("href"), named[item].Line)
		default:
			named[item] = n
		}
	}
	for _, item := range pkg.Each("item") {
		if named[item] == nil && isSMIL(item) {
			fault(item, "the spine leaves out %s, so it is never played", item.Attr("href"))
		}
	}
}

func checkSpine(p *pass) { p.spineFaults(p.File, p.Fault) }

// soundSpine reports whether the reading order is known, and notes a skip if it is not.
func (p *pass) soundSpine() bool {
	sound := len(p.spine) == len(p.All(smilFile)) && len(p.spine) == len(p.pkg.ByName["itemref"])
	if p.spineFaults(p.pkg, func(*node, string, ...any) { sound = false }); !sound {
		p.Skip("the spine is faulty")
	}
	return sound
}
