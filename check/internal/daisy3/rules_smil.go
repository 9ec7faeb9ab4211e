package daisy3

import (
	"slices"
	"strings"
	"time"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/finding"
)

const clipFiles = smilFile | resourceFile

var smilRules = []rule{
	must("smil-meta", smilFile, "The head has one `dtb:uid` and one `dtb:totalElapsedTime`, which is a clock value.", func(p *pass) {
		p.expectOneMeta("head", "dtb:uid")
		p.expectOneMeta("head", "dtb:totalElapsedTime")
		if n, value := p.Meta("dtb:totalElapsedTime"); n != nil && !inspect.IsClock(value) {
			p.Fault(n, "dtb:totalElapsedTime is %q, expected a clock value such as 1:02:03.450", value)
		}
	}),
	should("smil-generator", smilFile, "The head has one `dtb:generator`.", func(p *pass) { p.expectOneMeta("head", "dtb:generator") }),
	must("smil-meta-name", smilFile, "No other name in the head starts with `dtb:`.", func(p *pass) {
		p.expectMetaNames("dtb:uid", "dtb:totalElapsedTime", "dtb:generator")
	}),
	must("smil-par", smilFile, "A `par` has at most one each of `text`, `audio`, `img` and `seq`.", func(p *pass) {
		kinds := []string{"text", "audio", "img", "seq"}
		for _, par := range p.Each("par") {
			var counts [4]int
			for child := range par.Elements() {
				if kind := slices.Index(kinds, child.Local()); kind >= 0 {
					if counts[kind]++; counts[kind] == 2 {
						p.Fault(child, "this is a second <%s> in one <par>, whose children all play at once; put them in a <seq>", child.Name)
					}
				}
			}
		}
	}),
	must("smil-text-src", smilFile|inBook, "A `text` names an id in a DTBook of the book.", func(p *pass) {
		for _, n := range p.Each("text") {
			p.expectElement(n, "src", dtbookFile, "a DTBook")
		}
	}),
	must("smil-media-src", smilFile|inBook, "An `audio` names a recording of the book, and an `img` an image.", checkMediaSources),
	must("smil-clip-order", clipFiles, "A clip ends at least a millisecond after it begins.", func(p *pass) { p.CheckClipOrder(finding.Error) }),
	must("smil-clip-eof", clipFiles|inBook, "A clip ends within its recording.", func(p *pass) { p.CheckClipEnds(0) }),
	must("smil-region", smilFile, "A `region` attribute names a region in the file's layout.", func(p *pass) {
		for n, id := range p.Having("region", "text", "audio", "img") {
			if p.ByID(id).Local() != "region" {
				p.Fault(n, "region of <%s> is %q, but the layout has no such region", n.Name, id)
			}
		}
	}),
	should("smil-main-seq", smilFile, "The body wraps its content in one `seq`.", func(p *pass) {
		for _, body := range p.Each("body") {
			if children := body.Children; len(children) > 1 || len(children) == 1 && children[0].Local() != "seq" {
				p.Fault(body, "<body> should hold one <seq> around all that plays")
			}
		}
	}),
	should("smil-dur", smilFile, "The `dur` of a `seq` is the time of its clips.", checkDurations),
	must("smil-link-nest", smilFile, "No link lies inside another.", func(p *pass) {
		for _, n := range p.Each("a") {
			if outer := inspect.Enclosing(n.Parent, "a"); outer != nil {
				p.Fault(n, "this link lies inside the link from line %d", outer.Line)
			}
		}
	}),
	must("smil-link-internal", smilFile, "A link that is not external leads to a SMIL file of the book.", func(p *pass) {
		for n, uri := range p.Having("href", "a") {
			if n.Attr("external") != "true" && (p.editionOf(p.File) != 2002 || !inspect.WebScheme.MatchString(uri)) {
				p.expectFile(n, "href", smilFile, "a SMIL file")
			}
		}
	}),
	should("smil-link-fragment", smilFile, "The id that such a link names exists.", func(p *pass) {
		for n, uri := range p.Having("href", "a") {
			switch t := p.Follow(p.File, uri); {
			case n.Attr("external") == "true" || t.Fragment == "" || t.Element != nil:
			case t.File == nil && t.Path != "":
				p.Skip(p.WhyNotRead())
			case t.File == nil || t.File.Kind != smilFile:
			case !t.File.Readable():
				p.SkipFile(t.File)
			default:
				p.Fault(n, "the link leads to %q, but %s has no element with that id", uri, t.Path)
			}
		}
	}),
	must("smil-link-external", smilFile|inBook|since2005, "An external link leads to no file of the manifest.", func(p *pass) {
		for n, uri := range p.Having("href", "a") {
			if t := p.Follow(p.File, uri); n.Attr("external") == "true" && t.File != nil && t.File.Item != nil {
				p.Fault(n, `the link is external, but leads to %s in this book; set external="false"`, t.Path)
			}
		}
	}),
}

func checkMediaSources(p *pass) {
	for _, n := range p.Each("audio") {
		p.expectFile(n, "src", audioFile, "a recording")
	}
	for _, n := range p.Each("img") {
		p.expectFile(n, "src", imageFile, "an image")
	}
}

func checkDurations(p *pass) {
	var before []time.Duration // the time of the clips before each one
	for place, seq := range p.Each("seq") {
		written, ok := inspect.ParseMilliseconds(strings.TrimSpace(seq.Attr("dur")))
		if !ok {
			continue
		}
		if before == nil {
			if _, known := p.TimeOf(p.File); !known {
				return
			}
			before = make([]time.Duration, len(p.Clips)+1)
			for i, c := range p.Clips {
				before[i+1] = before[i] + c.End - c.Begin
			}
		}
		first, _ := slices.BinarySearch(p.ByName["audio"], place)
		end, _ := slices.BinarySearch(p.ByName["audio"], p.Ends[place])
		if actual := before[end] - before[first]; (written - actual).Abs() > p.Tolerance {
			p.Fault(seq, "dur is %s, but the clips in this <seq> last %s", clock(written), clock(actual))
		}
	}
}
