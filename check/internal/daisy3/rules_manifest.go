package daisy3

import (
	"errors"
	"io/fs"
	"slices"
	"strings"

	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

var manifestRules = []rule{
	must("opf-content-files", packageFile|inBook, "Each word of `dtb:multimediaContent` has a file of that kind in the manifest.", func(p *pass) {
		n, value := p.meta("dtb:multimediaContent")
		for word := range strings.SplitSeq(value, ",") {
			if kind := contentKinds[word]; kind != 0 && !p.has(kind) {
				p.fault(n, "dtb:multimediaContent names %s, but the manifest lists no such file", word)
			}
		}
	}),
	must("opf-type-files", packageFile|inBook, "The manifest has the recordings and DTBook files that the multimedia type calls for, and no others.", checkTypeFiles),
	must("opf-item-exists", anyFile|evenBad|inBook, "Each item exists, in the same letter case, and can be read.", func(p *pass) {
		_, malformed := errors.AsType[*xmltree.Error](p.err)
		_, wrongFormat := errors.AsType[*formatError](p.err)
		switch cause, isPath := errors.AsType[*fs.PathError](p.err); {
		case p.elsewhere:
			p.skipFile(p.file)
		case p.missing:
			p.faultOfFile("%s is listed, but there is no such file", p.path)
		case p.stored != p.path:
			p.faultOfFile("%s is listed, but the file is named %s; letter case matters on most players", p.path, p.stored)
		case isPath:
			p.faultOfFile("%s cannot be read: %v", p.path, cause.Err)
		case p.err != nil && !malformed && !wrongFormat:
			p.faultOfFile("%s cannot be read: %v", p.path, p.err)
		}
	}),
	must("opf-item-href", packageFile|inBook, "An item's `href` has no fragment, and no two items name one file.", func(p *pass) {
		for item, href := range p.having("href", "item") {
			if f := p.listedAs(item); strings.Contains(href, "#") {
				p.fault(item, "href is %q, expected a file without a # part", href)
			} else if f != nil && f != p.pkg && f.item != item {
				p.fault(item, "%s is already listed on line %d", f.path, f.item.Line)
			}
		}
	}),
	must("opf-item-type", anyFile|evenBad|inBook, "An item's `media-type` is one of the standard's, and true of the file.", checkItemType),
	must("opf-self", packageFile|inBook, "The package lists itself, once.", func(p *pass) {
		for _, item := range p.each("item") {
			if p.listedAs(item) == p.file && item != p.item {
				p.fault(item, "the package already lists itself on line %d", p.item.Line)
			}
		}
		if p.item == nil {
			p.fault(p.firstOr("manifest"), "the manifest lacks an item for %s itself", p.path)
		}
	}),
	must("opf-ncx", packageFile|inBook, "There is exactly one NCX, and its item has the id `ncx`.", func(p *pass) {
		if p.expectAtMostOne(ncxFile, "NCX", "ncx"); !p.has(ncxFile) {
			p.fault(p.firstOr("manifest"), "the manifest lists no NCX")
		}
	}),
	must("opf-resource", packageFile|inBook, "There is at most one resource file, and its item has the id `resource`.", func(p *pass) {
		p.expectAtMostOne(resourceFile, "resource file", "resource")
	}),
	must("opf-resource-needed", smilFile|inBook|since2005, "A book with skippable or escapable structures has a resource file.", func(p *pass) {
		for _, n := range p.each("customTest", "seq") {
			if (n.Local() == "customTest" || isEscapable(n)) && p.first() && !p.has(resourceFile) {
				p.faultIn(p.pkg, p.pkg.firstOr("manifest"), "the manifest lists no resource file, which must name the skippable and escapable structures, as in %s on line %d", p.path, n.Line)
			}
		}
	}),
	must("opf-smil", packageFile|inBook, "There is at least one SMIL file.", func(p *pass) {
		if !p.has(smilFile) {
			p.fault(p.firstOr("manifest"), "the manifest lists no SMIL file")
		}
	}),
	must("opf-complete", daisyXML&^distFile|cssFile|inBook, "Each local file that the book refers to is in the manifest.", func(p *pass) {
		for _, r := range p.references {
			switch f := p.byPath[r.path]; {
			case f == nil || f.item != nil || f == p.file || r.role == mention:
			case !f.missing && p.first(f.path):
				p.fault(r.at, "%s is used here, but the manifest does not list it", f.path)
			case f.missing && r.role == need && p.first(f.path):
				p.fault(r.at, "%s is used here, but is neither in the manifest nor in the folder", f.path)
			}
		}
	}),
	must("opf-no-extras", packageFile, "The manifest lists nothing that the book does not use.", func(p *pass) {
		if !p.has(smilFile) {
			p.skip("the book has no SMIL file")
			return
		}
		used := map[string]bool{}
		for _, f := range p.files {
			for _, r := range f.references {
				used[r.path] = used[r.path] || r.path != f.path
			}
		}
		for _, f := range p.all(anyFile &^ (packageFile | smilFile | ncxFile | resourceFile | xsltFile | distFile)) {
			if f.item != nil && !used[f.path] && !f.missing {
				p.fault(f.item, "%s is listed, but no file of the book refers to it", f.path)
			}
		}
		for _, f := range p.all(packageFile) {
			if f != p.pkg && f.item != nil {
				p.fault(f.item, "%s is listed, but is another package file", f.path)
			}
		}
	}).reading(dtbookFile | smilFile | ncxFile | resourceFile | cssFile),
	must("opf-spine", packageFile, "The spine names every SMIL item once, and nothing else.", checkSpine),
}

func checkTypeFiles(p *pass) {
	n, kind := p.meta("dtb:multimediaType")
	if !slices.Contains(multimediaTypes, kind) {
		p.skip("dtb:multimediaType is absent or wrong")
		return
	}
	expect := func(files scope, what string, wanted bool) {
		if found := p.all(files); wanted && len(found) == 0 {
			p.fault(n, "the book is %s, but the manifest lists no %s", kind, what)
		} else if !wanted && len(found) > 0 {
			p.fault(n, "the book is %s, which has no %s, but the manifest lists %s", kind, what, found[0].path)
		}
	}
	if expect(audioFile, "recording", kind != "textNCX"); kind != "audioNCX" {
		expect(dtbookFile, "DTBook", kind != "audioOnly")
	}
}

func checkItemType(p *pass) {
	written, ok := p.item.Lookup("media-type")
	if !ok || p.kind == distFile {
		return
	}
	edition := p.pkg.grammar.Edition
	t, known := typeNamed(p.actual)
	if !known || p.mislabelled() {
		t, known = typeByExtension(p.path)
	}
	if known && t.mediaType != "" {
		if written != t.mediaTypeIn(edition) && (t.kind != xsltFile || written != opf.TypeXSLT && written != "application/xml") {
			p.faultOfFile("the media-type of %s is %q, expected %q for %s", p.path, written, t.mediaTypeIn(edition), t.name)
		}
	} else if _, allowed := findType(func(t fileType) bool { return written != "" && t.mediaTypeIn(edition) == written }); !allowed {
		p.faultOfFile("the media-type of %s is %q, which the standard does not allow in a book", p.path, written)
	}
}

func (p *pass) expectAtMostOne(kind scope, what, id string) {
	found := slices.DeleteFunc(p.all(kind), func(f *file) bool { return f.item == nil })
	if len(found) > 1 {
		p.fault(found[1].item, "%s is a second %s, after %s", found[1].path, what, found[0].path)
	} else if len(found) == 1 && found[0].item.Attr("id") != id {
		p.fault(found[0].item, "the item of the %s has the id %q, expected %q", what, found[0].item.Attr("id"), id)
	}
}

// spineFaults calls fault for each thing that is wrong with the spine of a package file.
func (s *subject) spineFaults(pkg *file, fault func(at *node, format string, args ...any)) {
	isSMIL := func(item *node) bool {
		if s.pkg == pkg {
			if f := s.listedAs(item); f != nil {
				return f.kind == smilFile
			}
		}
		return guessKind(item.Attr("href"), item.Attr("media-type")) == smilFile
	}
	named := map[*node]*node{}
	for n, id := range pkg.having("idref", "itemref") {
		switch item := pkg.byID(id); {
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
	for _, item := range pkg.each("item") {
		if named[item] == nil && isSMIL(item) {
			fault(item, "the spine leaves out %s, so it is never played", item.Attr("href"))
		}
	}
}

func checkSpine(p *pass) { p.spineFaults(p.file, p.fault) }

// soundSpine reports whether the reading order is known, and notes a skip if it is not.
func (p *pass) soundSpine() bool {
	sound := len(p.spine) == len(p.all(smilFile)) && len(p.spine) == len(p.pkg.byName["itemref"])
	if p.spineFaults(p.pkg, func(*node, string, ...any) { sound = false }); !sound {
		p.skip("the spine is faulty")
	}
	return sound
}
