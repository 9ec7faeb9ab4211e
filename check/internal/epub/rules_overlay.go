package epub

import (
	"slices"
	"strings"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/finding"
	"dtbkit/internal/ocf"
)

var overlayRules = []rule{
	must("mo-link", overlayFile|contentFile|inspect.EvenBad, "A document's `media-overlay` names the one overlay that refers to it.", checkOverlayLinks),
	must("mo-seq", overlayFile, "An overlay is of version 3.0. Its body and each `seq` hold only pars and seqs, at least one, and a `seq` has `epub:textref`.", func(p *pass) {
		if version := p.Root().Attr("version"); version != "3.0" {
			p.Fault(p.Root(), "version is %q, expected 3.0", version)
		} else if p.Root().Child("body") == nil {
			p.Fault(p.Root(), "<smil> lacks <body>")
		}
		for _, n := range p.Each("body", "seq") {
			switch stray := slices.IndexFunc(n.Children, func(child *node) bool { return child.Local() != "par" && child.Local() != "seq" }); {
			case n.Parent.Local() == "par": // mo-par's
			case len(n.Children) == 0:
				p.Fault(n, "<%s> is empty", n.Name)
			case stray >= 0:
				p.Fault(n.Children[stray], "<%s> may not stand in <%s>; expected a par or seq", n.Children[stray].Name, n.Name)
			case n.Local() == "seq" && textrefName(n) == "":
				p.Fault(n, "<seq> lacks epub:textref, which names the part of the text that it reads")
			}
		}
	}),
	must("mo-par", overlayFile, "A `par` has exactly one `text`, at most one `audio`, and nothing else.", func(p *pass) {
		for _, par := range p.Each("par") {
			wanted := 1
			if par.Child("audio") != nil {
				wanted = 2
			}
			if par.Child("text") == nil {
				p.Fault(par, "<par> lacks <text>; for speech without text, repeat the text of the par before")
			} else if len(par.Children) != wanted {
				p.Fault(par, "<par> may hold only one <text> and one <audio>; give each further clip a par of its own")
			}
		}
	}),
	must("mo-target", overlayFile, "A `text` and an `epub:textref` name an id in a document of the book, and an `audio` names a recording.", func(p *pass) {
		for _, n := range p.Each("text") {
			p.ExpectTarget(n, "src", contentFile, "a document of the book")
		}
		for _, n := range p.Each("body", "seq") {
			if name := textrefName(n); strings.Contains(n.Attr(name), "#") {
				p.ExpectTarget(n, name, contentFile, "a document of the book")
			}
		}
		for _, c := range p.Clips {
			switch t := p.Follow(p.File, c.Attr("src")); {
			case c.Recording != nil || t.Outside:
			case inspect.WebScheme.MatchString(t.URI):
				p.Skip("a recording is on the web, and nothing is fetched")
			case (t.File == nil || !t.File.Missing) && p.First(p.Path, t.URI):
				p.Fault(c.Node, "src of <audio> is %q, expected a recording of the book%s", c.Attr("src"), t.Times())
			}
		}
	}),
	must("mo-clock", overlayFile, "Clip times are clock values without `npt=`, and a clip begins before it ends.", func(p *pass) {
		for _, attribute := range []string{"clipBegin", "clipEnd"} {
			for n, value := range p.Having(attribute, "audio") {
				if !isClock(value) {
					p.Fault(n, "%s is %q, expected a clock value such as 0:01:02.345, without npt=", attribute, value)
				}
			}
		}
		p.CheckClipOrder(finding.Error)
	}),
	must("mo-clip-eof", overlayFile, "A clip ends within its recording. Up to 0.1 s beyond is a warning.", func(p *pass) { p.CheckClipEnds(inspect.Padding) }),
	should("mo-skippable", overlayFile, "A page number or a note that is read has its `epub:type` in the overlay too, or readers cannot skip it.", checkSkippables),
}

func isClock(value string) bool { return inspect.IsClock(value) && !strings.Contains(value, "npt") }

// textrefName returns the name, with its prefix, of n's textref attribute, or "".
func textrefName(n *node) string {
	for _, a := range n.Attrs {
		if strings.HasSuffix(a.Name, ":textref") {
			return a.Name
		}
	}
	return ""
}

// narrated returns the listed documents that an overlay refers to.
func (s *subject) narrated(overlay *file) (documents []*file) {
	for _, r := range overlay.References {
		if f := s.ByPath[r.Path]; f != nil && f.Kind == contentFile && f.Item != nil && !slices.Contains(documents, f) {
			documents = append(documents, f)
		}
	}
	return documents
}

func checkOverlayLinks(p *pass) {
	if p.Item == nil {
		return
	}
	if id, ok := p.Item.Lookup("media-overlay"); ok {
		switch overlay := p.listedAs(id); {
		case overlay == nil || overlay.Kind != overlayFile || p.Kind != contentFile:
			p.FaultIn(p.pkg, p.Item, "media-overlay is %q, expected the id of an item of the type %s", id, ocf.TypeOverlay)
		case !overlay.Readable():
			p.SkipFile(overlay)
		case len(p.narrated(overlay)) > 0 && !slices.Contains(p.narrated(overlay), p.File):
			p.FaultIn(p.pkg, p.Item, "the overlay of %s is %s, which reads none of it", p.Path, overlay.Path)
		}
	}
	if p.Kind != overlayFile {
		return
	}
	for _, f := range p.narrated(p.File) {
		id, ok := f.Item.Lookup("media-overlay")
		if own := p.listedAs(id); !ok {
			p.FaultIn(p.pkg, f.Item, "the item lacks media-overlay=%q, so %s is never played", p.Item.Attr("id"), p.Path)
		} else if own != nil && own != p.File && own.Kind == overlayFile && slices.Contains(p.narrated(own), f) {
			p.FaultIn(p.pkg, f.Item, "%s is read by both %s and %s, but a document has only one overlay", f.Path, own.Path, p.Path)
		}
	}
}

func checkSkippables(p *pass) {
	skippable := func(n *node) string {
		for ; n != nil; n = n.Parent {
			for _, kind := range ocf.Types(n) {
				if kind == "pagebreak" || kind == "footnote" || kind == "endnote" {
					return kind
				}
			}
		}
		return ""
	}
	for _, par := range p.Each("par") {
		t, ok := p.Into(p.File, par.Child("text"), "src", contentFile)
		if kind := skippable(t.Element); ok && kind != "" && par.Child("audio") != nil && skippable(par) == "" && p.First(p.Path, kind) {
			p.Fault(par, "this reads a %s, but neither the par nor a seq around it has epub:type=%[1]q, so readers cannot skip it; others in this file are not listed", kind)
		}
	}
}
