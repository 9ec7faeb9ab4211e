package daisy3

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"dtbkit/check/internal/inspect"

	"dtbkit/internal/prose"
)

var (
	misreadUnit  = regexp.MustCompile(`(ms|min|h)\s*$`)
	thoriumKinds = []string{"pagenum", "note", "sidebar", "annotation"}
)

var playerRules = []rule{
	should("player-type", packageFile, "The multimedia type is one that Thorium opens: `audioFullText`, `audioNCX` or `textNCX`.", func(p *pass) {
		if n, kind := p.Meta("dtb:multimediaType"); kind == "audioPartText" || kind == "textPartAudio" || kind == "audioOnly" {
			p.Fault(n, "Thorium cannot play a book of the type %s; it opens only audioFullText, audioNCX and textNCX", kind)
		}
	}),
	should("player-package-name", packageFile|inBook, "In a folder, the package file has a name that Thorium looks for.", func(p *pass) {
		if name := path.Base(p.Path); !p.Zipped && !slices.Contains([]string{"package.opf", "Book.opf", "speechgen.opf"}, name) {
			p.Fault(nil, "Thorium does not find %s in a folder; name it package.opf, or zip the book", name)
		}
	}),
	should("player-ncc", packageFile|inBook, "The book has no `ncc.html`, which makes Thorium read it as DAISY 2.02.", func(p *pass) {
		if name := p.List(path.Dir(p.pkg.Stored)).Find("ncc.html"); name != "" {
			p.FaultAt(name, 0, nil, "this file makes Thorium read the book as DAISY 2.02; remove it")
		}
	}),
	should("player-encoding", daisyXML&^bookmarkFile, "XML files are UTF-8, as Thorium and daisy-player read nothing else.", func(p *pass) {
		if !p.IsUTF8 {
			p.Fault(nil, "the file is not UTF-8, so Thorium and daisy-player garble it; save it as UTF-8")
		}
	}),
	should("player-audio-nested", smilFile, "Each `audio` is a direct child of a `par` that lies in no link, or Thorium drops it.", func(p *pass) {
		var lost []*node
		for _, c := range p.Clips {
			if c.Parent.Local() != "par" || inspect.Enclosing(c.Node, "a") != nil {
				lost = append(lost, c.Node)
			}
		}
		if len(lost) > 0 {
			p.Fault(lost[0], "Thorium does not play audio that lies in a link or is no direct child of a <par> (%s in this file); give each clip its own <par>, with any link beside it", prose.Plural(len(lost), "clip"))
		}
	}),
	should("player-clock-unit", smilFile|ncxFile, "Clip times use no unit but seconds, as daisy-player misreads `ms`, `min` and `h`.", func(p *pass) {
		for _, attribute := range []string{"clipBegin", "clipEnd"} {
			for n, value := range p.Having(attribute, "audio") {
				if !strings.Contains(value, ":") && misreadUnit.MatchString(value) && inspect.IsClock(value) && p.First(p.Path) {
					p.Fault(n, "daisy-player reads %q as seconds; write all times in this file as H:MM:SS.mmm", value)
				}
			}
		}
	}),
	should("player-id-case", smilFile|dtbookFile, "No two ids differ only in letter case, which daisy-player ignores.", func(p *pass) {
		folded := map[string]string{}
		for _, n := range p.Elements {
			id := n.Attr("id")
			lower := strings.ToLower(id)
			if lower == id {
				continue
			}
			if p.ByID(lower) != nil {
				folded[lower] = lower
			}
			if other := folded[lower]; other != "" && other != id {
				p.Fault(n, "daisy-player confuses the id %q with %q", id, other)
			}
			folded[lower] = id
		}
	}),
	should("player-one-text", smilFile|inBook, "A SMIL file points into one DTBook only, as Thorium assumes.", func(p *pass) {
		if first, second := p.twoOf(dtbookFile); second != nil {
			p.Fault(second.At, "Thorium assumes one DTBook for each SMIL file, but this one uses %s and %s", first.Path, second.Path)
		}
	}),
	should("player-one-audio", smilFile|inBook, "In an `audioNCX` book a SMIL file plays one recording only, as Thorium drops the others.", func(p *pass) {
		if first, second := p.twoOf(audioFile); second != nil && multimediaType(p.pkg) == "audioNCX" {
			p.Fault(second.At, "Thorium plays only %s of this file, and not %s; give each recording its own SMIL file", first.Path, second.Path)
		}
	}),
	should("player-skip-class", smilFile, "The class of a skippable container names its kind, as Thorium looks there and not at the test.", func(p *pass) {
		namesKind := func(text string) bool {
			return slices.ContainsFunc(thoriumKinds, func(kind string) bool { return strings.Contains(text, kind) })
		}
		for n, test := range p.Having("customTest", "par", "seq") {
			if class := n.Attr("class"); class != "" && namesKind(test) && !namesKind(class) && p.First(class, test) {
				p.Fault(n, "Thorium cannot skip this, as its class %q does not name its kind; use the class %q", class, test)
			}
		}
	}),
	should("player-spine", ncxFile|inBook, "There are no more SMIL files than `navPoint` entries, or daisy-player lists the files in place of the headings.", func(p *pass) {
		if headings := len(p.ByName["navPoint"]); headings > 0 && len(p.spine) > headings {
			p.FaultIn(p.pkg, p.pkg.FirstOr("spine"), "daisy-player shows files in place of headings, as the spine has %d and the NCX only %s", len(p.spine), prose.Plural(headings, "heading"))
		}
	}),
	should("player-ncx-folder", ncxFile|inBook, "The NCX lies beside the package file, where daisy-player resolves its targets.", func(p *pass) {
		if path.Dir(p.Path) != path.Dir(p.pkg.Path) {
			p.Fault(nil, "daisy-player cannot follow the entries of an NCX in a sub-folder; put it beside the package file")
		}
	}),
}

// twoOf returns the first references that the file makes to two different files of a kind.
func (p *pass) twoOf(kind scope) (first, second *inspect.Reference) {
	for _, r := range p.References {
		if f := p.ByPath[r.Path]; f == nil || f.Kind != kind || r.Role != pointer {
			continue
		}
		if first == nil {
			first = r
		} else if r.Path != first.Path {
			return first, r
		}
	}
	return first, nil
}
