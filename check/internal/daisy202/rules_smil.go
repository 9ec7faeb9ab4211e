package daisy202

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/finding"
	"dtbkit/internal/prose"
)

const timeInFile, elapsedTime = "ncc:timeInThisSmil", "ncc:totalElapsedTime"

var (
	smilMetas   = []string{"dc:format", "dc:identifier", "dc:title", "title", "ncc:generator", timeInFile, elapsedTime}
	clipEdges   = []string{"clip-begin", "clip-end"}
	secondsForm = regexp.MustCompile(`^npt=\d+(\.\d+)?s$`)
)

var smilRules = []rule{
	should("d202-smil-format", smilFile|masterFile|since202, "The head has one `dc:format`, which is `Daisy 2.02`.", func(p *pass) {
		switch n, value := meta(p.File, "dc:format"); {
		case n == nil:
			p.Fault(p.FirstOr("head"), `<head> lacks <meta name="dc:format" content=%q>`, formatName)
		case value != formatName:
			p.Fault(n, "dc:format is %q, expected %q", value, formatName)
		case len(metas(p.File, "dc:format")) > 1:
			p.Fault(n, "dc:format is given twice")
		}
	}),
	must("d202-smil-meta", smilFile|masterFile|since202, "The head has no other names than `dc:identifier`, `dc:title`, `title`, `ncc:generator` and the two times, which are clock values. A repeat is a warning.", func(p *pass) {
		for n, name := range p.Having("name", "meta") {
			switch value := n.Attr("content"); {
			case !slices.Contains(smilMetas, name):
				p.Fault(n, "a SMIL file may not have %s; expected one of %s", name, strings.Join(smilMetas, ", "))
			case !p.First(p.Path, name) && name != "dc:format":
				p.FaultAs(finding.Warning, n, "%s is given twice", name)
			case (name == timeInFile || name == elapsedTime) && !inspect.IsClock(value):
				p.Fault(n, "%s is %q, expected a time such as 01:02:03", name, value)
			}
		}
	}),
	should("d202-smil-uid", smilFile|masterFile|inspect.InBook, "`dc:identifier` is that of the NCC.", func(p *pass) {
		_, uid := meta(p.ncc, "dc:identifier")
		if n, value := meta(p.File, "dc:identifier"); n != nil && uid != "" && value != uid && p.First(value) {
			p.Fault(n, "dc:identifier is %q, but %q in the NCC; later files with the same value are not listed", value, uid)
		}
	}),
	must("d202-smil-layout", smilFile|since202, "The head has one `layout` with one `region`, which has an id and nothing else.", func(p *pass) {
		if layout := p.FirstOr("layout"); len(p.ByName["layout"]) != 1 || len(layout.Children) != 1 || layout.Child("region") == nil {
			p.Fault(p.FirstOr("head"), `<head> must have one <layout> that holds one region, such as <region id="txtView"/>`)
		} else if region := layout.Children[0]; region.Attr("id") == "" || len(region.Attrs) > 1 {
			p.Fault(region, "<region> must have an id and no other attribute")
		}
	}),
	must("d202-smil-seq", smilFile|since202, "The body is one `seq`, which holds at least one `par`, and the seqs of notes.", func(p *pass) {
		main := mainSeq(p.File)
		switch {
		case main == nil:
			p.Fault(p.FirstOr("body"), "<body> must hold one <seq> around all that plays")
		case p.aside[p.File]: // a message may be bare sound
			return
		case main.Child("par") == nil && (len(main.Children) == 0 || main.Child("seq") != nil):
			p.Fault(main, "the main <seq> must hold at least one <par> of its own")
		}
		for child := range main.Elements() {
			if child.Local() != "par" && child.Local() != "seq" {
				p.Fault(child, "<%s> may not stand in the main <seq>; put it in a <par>", child.Name)
			}
		}
	}),
	must("d202-par", smilFile|since202, "A `par` has `endsync=\"last\"`, one `text`, and at most one `audio` or one `seq` of them. An `img` may go with audio. An `endsync` that is left to the DTD is a warning.", checkPars),
	must("d202-smil-id", smilFile|since202, "Every `text` and `audio` has an id.", func(p *pass) {
		for _, name := range []string{"text", "audio"} {
			p.faultOnce(finding.Error, name, func(n *node) bool { return n.Attr("id") == "" }, "<"+name+"> lacks an id")
		}
	}),
	must("d202-text-src", smilFile, "A `text` names an id in a text file or in the NCC.", func(p *pass) {
		for _, n := range p.Each("text") {
			p.ExpectTarget(n, "src", htmlFiles, "a text file or the NCC")
		}
	}),
	must("d202-clip-attrs", smilFile, "An `audio` names a recording, and has `clip-begin` and `clip-end`, which are clock values.", checkClipAttributes),
	should("d202-clip-form", smilFile|since202, "Clip times have the form `npt=12.345s`.", func(p *pass) {
		p.faultOnce(finding.Warning, "audio", func(n *node) bool {
			return slices.ContainsFunc(clipEdges, func(edge string) bool { return inspect.IsClock(n.Attr(edge)) && !secondsForm.MatchString(n.Attr(edge)) })
		}, "the clip's times should be seconds in the form npt=12.345s, which is all that some players read")
	}),
	must("d202-clip-order", smilFile, "A clip begins before it ends. An empty one is a warning.", func(p *pass) { p.CheckClipOrder(finding.Warning) }),
	must("d202-clip-eof", smilFile, "A clip ends within its recording. Up to 0.1 s beyond is a warning.", func(p *pass) { p.CheckClipEnds(inspect.Padding) }),
	should("d202-smil-heading", nccFile, "Each SMIL file begins at a heading.", func(p *pass) {
		headed := map[*node]bool{}
		for _, e := range p.entries {
			headed[e.par] = headed[e.par] || rank(e.node) > 0
		}
		for _, f := range p.order {
			if !f.Readable() {
				p.SkipFile(f)
			} else if first := f.FirstOr("par"); !headed[first] && !headed[nil] {
				p.FaultIn(f, first, "no heading of the NCC leads to the start of this file, so some players pass over it")
			}
		}
	}),
	should("d202-master", masterFile|inspect.InBook, "`master.smil`, if there is one, lists the NCC's SMIL files once each and in order, and gives the whole book's time.", checkMaster),
}

// mainSeq returns the seq that is all of a SMIL file's body, or nil.
func mainSeq(f *file) *node {
	if body := f.Root().Child("body"); body != nil && len(body.Children) == 1 {
		return body.Child("seq")
	}
	return nil
}

// faultOnce reports the first element of a name that is faulty, and counts the others, as a tool errs in the same way throughout.
func (p *pass) faultOnce(severity finding.Severity, name string, faulty func(*node) bool, message string) {
	var found []*node
	for _, n := range p.Each(name) {
		if faulty(n) {
			found = append(found, n)
		}
	}
	if len(found) > 1 {
		message += " (and " + prose.Plural(len(found)-1, "more element") + " in this file)"
	}
	if len(found) > 0 {
		p.FaultAs(severity, found[0], "%s", message)
	}
}

func checkPars(p *pass) {
	p.faultOnce(finding.Error, "par", func(n *node) bool { return cmp.Or(n.Attr("endsync"), "last") != "last" }, `endsync of <par> must be "last"`)
	p.faultOnce(finding.Warning, "par", func(n *node) bool { return n.Attr("endsync") == "" }, `<par> should write out endsync="last", as players do not read the DTD`)
	for _, par := range p.Each("par") {
		var texts, sounds, images int
		var stray *node
		for child := range par.Elements() {
			switch child.Local() {
			case "text":
				texts++
			case "img":
				images++
			case "audio", "seq":
				sounds++
			default:
				stray = child
			}
		}
		for inner := range par.Child("seq").Elements() {
			if inner.Local() != "audio" {
				stray = inner
			}
		}
		switch seq := par.Child("seq"); {
		case stray != nil:
			p.Fault(stray, "<%s> may not stand here; a <par> holds a <text>, and an <audio> or a <seq> of them", stray.Name)
		case texts > 1 || texts == 0 && !p.aside[p.File]:
			p.Fault(par, "<par> has %d <text> elements, expected 1", texts)
		case sounds > 1:
			p.Fault(par, "this <par> would play %d clips at once; put them in one <seq>", sounds)
		case seq != nil && len(seq.Children) == 0:
			p.Fault(seq, "this <seq> holds no <audio>")
		case images > sounds:
			p.Fault(par, "a <par> may have one <img>, and only with audio")
		}
	}
}

func checkClipAttributes(p *pass) {
	for _, c := range p.Clips {
		if t := p.Follow(p.File, c.Attr("src")); c.Recording == nil && !t.Outside && p.First(p.Path, t.URI) {
			p.Fault(c.Node, "src of <audio> is %q, expected a recording of the book", c.Attr("src"))
		}
		for _, edge := range clipEdges {
			if value, ok := c.Lookup(edge); ok && !c.Timed && !inspect.IsClock(value) {
				p.Fault(c.Node, "%s is %q, expected seconds in the form npt=12.345s", edge, value)
			}
		}
	}
	if !p.old() {
		p.faultOnce(finding.Error, "audio", lacksEdge, "<audio> must have both clip-begin and clip-end, written with a hyphen")
	}
}

func lacksEdge(audio *node) bool {
	_, begins := audio.Lookup(clipEdges[0])
	_, ends := audio.Lookup(clipEdges[1])
	return !begins || !ends
}

func checkMaster(p *pass) {
	if !p.soundOrder() {
		return
	}
	next := 0
	for _, ref := range p.Each("ref") {
		switch f := p.Follow(p.File, ref.Attr("src")).File; {
		case f != nil && (p.aside[f] || f.Elsewhere):
		case next == len(p.order):
			p.Fault(ref, "%s is listed after the last file that the NCC plays", ref.Attr("src"))
			return
		case f != p.order[next]:
			p.Fault(ref, "%s is listed where the NCC plays %s", ref.Attr("src"), p.order[next].Path)
			return
		default:
			next++
		}
	}
	if next < len(p.order) {
		p.Fault(p.FirstOr("body"), "%s is not listed, although the NCC plays it", p.order[next].Path)
	} else if n, value := meta(p.File, timeInFile); n != nil && !p.split() {
		if total, known := p.timeOf(p.order); known {
			p.expectTime(n, value, total, "the book lasts")
		}
	}
}
