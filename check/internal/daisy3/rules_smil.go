package daisy3

import (
	"slices"
	"strings"
	"time"

	"dtbkit/internal/prose"
)

const clipFiles = smilFile | resourceFile

var smilRules = []rule{
	must("smil-meta", smilFile, "The head has one `dtb:uid` and one `dtb:totalElapsedTime`, which is a clock value.", func(p *pass) {
		p.expectOneMeta("head", "dtb:uid")
		p.expectOneMeta("head", "dtb:totalElapsedTime")
		if n, value := p.meta("dtb:totalElapsedTime"); n != nil && !isClock(value) {
			p.fault(n, "dtb:totalElapsedTime is %q, expected a clock value such as 1:02:03.450", value)
		}
	}),
	should("smil-generator", smilFile, "The head has one `dtb:generator`.", func(p *pass) { p.expectOneMeta("head", "dtb:generator") }),
	must("smil-meta-name", smilFile, "No other name in the head starts with `dtb:`.", func(p *pass) {
		p.expectMetaNames("dtb:uid", "dtb:totalElapsedTime", "dtb:generator")
	}),
	must("smil-par", smilFile, "A `par` has at most one each of `text`, `audio`, `img` and `seq`.", func(p *pass) {
		kinds := []string{"text", "audio", "img", "seq"}
		for _, par := range p.each("par") {
			var counts [4]int
			for child := range par.Elements() {
				if kind := slices.Index(kinds, child.Local()); kind >= 0 {
					if counts[kind]++; counts[kind] == 2 {
						p.fault(child, "this is a second <%s> in one <par>, whose children all play at once; put them in a <seq>", child.Name)
					}
				}
			}
		}
	}),
	must("smil-text-src", smilFile|inBook, "A `text` names an id in a DTBook of the book.", func(p *pass) {
		for _, n := range p.each("text") {
			p.expectElement(n, "src", dtbookFile, "a DTBook")
		}
	}),
	must("smil-media-src", smilFile|inBook, "An `audio` names a recording of the book, and an `img` an image.", checkMediaSources),
	must("smil-clip-order", clipFiles, "A clip ends at least a millisecond after it begins.", checkClipOrder),
	must("smil-clip-eof", clipFiles|inBook, "A clip ends within its recording.", checkClipEnds),
	must("smil-region", smilFile, "A `region` attribute names a region in the file's layout.", func(p *pass) {
		for n, id := range p.having("region", "text", "audio", "img") {
			if p.byID(id).Local() != "region" {
				p.fault(n, "region of <%s> is %q, but the layout has no such region", n.Name, id)
			}
		}
	}),
	should("smil-main-seq", smilFile, "The body wraps its content in one `seq`.", func(p *pass) {
		for _, body := range p.each("body") {
			if children := body.Children; len(children) > 1 || len(children) == 1 && children[0].Local() != "seq" {
				p.fault(body, "<body> should hold one <seq> around all that plays")
			}
		}
	}),
	should("smil-dur", smilFile, "The `dur` of a `seq` is the time of its clips.", checkDurations),
	must("smil-link-nest", smilFile, "No link lies inside another.", func(p *pass) {
		for _, n := range p.each("a") {
			if outer := enclosing(n.Parent, "a"); outer != nil {
				p.fault(n, "this link lies inside the link from line %d", outer.Line)
			}
		}
	}),
	must("smil-link-internal", smilFile, "A link that is not external leads to a SMIL file of the book.", func(p *pass) {
		for n, uri := range p.having("href", "a") {
			if n.Attr("external") != "true" && (p.editionOf(p.file) != 2002 || !webScheme.MatchString(uri)) {
				p.expectFile(n, "href", smilFile, "a SMIL file")
			}
		}
	}),
	should("smil-link-fragment", smilFile, "The id that such a link names exists.", func(p *pass) {
		for n, uri := range p.having("href", "a") {
			switch t := p.follow(p.file, uri); {
			case n.Attr("external") == "true" || t.fragment == "" || t.element != nil:
			case t.file == nil && t.path != "":
				p.skip(p.whyNotRead())
			case t.file == nil || t.file.kind != smilFile:
			case !t.file.readable():
				p.skipFile(t.file)
			default:
				p.fault(n, "the link leads to %q, but %s has no element with that id", uri, t.path)
			}
		}
	}),
	must("smil-link-external", smilFile|inBook|since2005, "An external link leads to no file of the manifest.", func(p *pass) {
		for n, uri := range p.having("href", "a") {
			if t := p.follow(p.file, uri); n.Attr("external") == "true" && t.file != nil && t.file.item != nil {
				p.fault(n, `the link is external, but leads to %s in this book; set external="false"`, t.path)
			}
		}
	}),
}

func checkMediaSources(p *pass) {
	for _, n := range p.each("audio") {
		p.expectFile(n, "src", audioFile, "a recording")
	}
	for _, n := range p.each("img") {
		p.expectFile(n, "src", imageFile, "an image")
	}
}

func checkClipOrder(p *pass) {
	for _, c := range p.clips {
		if c.timed && !c.sound() {
			p.fault(c.node, "the clip begins at %s and ends at %s; it must end later than it begins", clock(c.begin), clock(c.end))
		}
	}
}

// checkClipEnds gives one finding for all the clips that one short recording lets down.
func checkClipEnds(p *pass) {
	late := map[*file][]clip{}
	var short []*file
	for _, c := range p.clips {
		switch r := c.recording; {
		case r == nil || !c.timed:
		case !r.readable():
			p.skipFile(r)
		case r.length == 0:
			p.skip("the length of AAC recordings is not measured")
		case c.end > r.lastEdge()+p.Tolerance:
			if late[r] = append(late[r], c); len(late[r]) == 1 {
				short = append(short, r)
			}
		}
	}
	for _, r := range short {
		more := ""
		if len(late[r]) > 1 {
			more = " (and " + prose.Plural(len(late[r])-1, "more clip") + " in this file)"
		}
		p.fault(late[r][0].node, "the clip ends at %s but %s is %s long%s; was the file cut short?", clock(late[r][0].end), r.path, clock(r.length), more)
	}
}

// lastEdge returns the latest time at which a clip may end: the length, rounded as clip edges are.
func (f *file) lastEdge() time.Duration {
	if f.sound == nil {
		return f.length
	}
	rate := int64(f.sound.Rate)
	return time.Duration((f.sound.Samples*1000+rate/2)/rate) * time.Millisecond
}

func checkDurations(p *pass) {
	var before []time.Duration // the time of the clips before each one
	for place, seq := range p.each("seq") {
		written, ok := parseMilliseconds(strings.TrimSpace(seq.Attr("dur")))
		if !ok {
			continue
		}
		if before == nil {
			if _, known := p.playingTime(); !known {
				p.skip(p.path + " has clips whose length is unknown")
				return
			}
			before = make([]time.Duration, len(p.clips)+1)
			for i, c := range p.clips {
				before[i+1] = before[i] + c.end - c.begin
			}
		}
		first, _ := slices.BinarySearch(p.byName["audio"], place)
		end, _ := slices.BinarySearch(p.byName["audio"], p.ends[place])
		if actual := before[end] - before[first]; (written - actual).Abs() > p.Tolerance {
			p.fault(seq, "dur is %s, but the clips in this <seq> last %s", clock(written), clock(actual))
		}
	}
}
