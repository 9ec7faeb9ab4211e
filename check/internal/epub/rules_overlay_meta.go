package epub

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/finding"
)

// leeway is how far a stated duration may be off.
const leeway = time.Second

var className = regexp.MustCompile(`^[^\s.#]+$`)

var overlayMetaRules = []rule{
	must("mo-duration", packageFile|since3, "Each overlay has one `media:duration`, and the book has one that is their sum. A sum that is off by over a second is a warning.", checkDurations),
	must("mo-duration-clips", overlayFile, "An overlay's `media:duration` is the time of its clips, within a second. One that only counts the unplayed sound of its recordings too is a warning.", checkClipTime),
	must("mo-class", packageFile|since3, "`media:active-class` and `media:playback-active-class` are each one class name, and then every narrated document has CSS.", checkClasses),
}

// durations returns the media:duration elements that refine an item, or those of the whole book for nil.
func (s *subject) durations(item *node) []*node { return s.refining[item.Attr("id")] }

func (s *subject) findDurations() {
	s.refining = map[string][]*node{}
	for _, n := range s.property("media:duration") {
		refines := strings.TrimSpace(n.Attr("refines"))
		id := refines[strings.IndexByte(refines, '#')+1:]
		s.refining[id] = append(s.refining[id], n)
	}
}

func checkDurations(p *pass) {
	known := true
	expect := func(item *node, what string) time.Duration {
		stated := p.durations(item)
		if len(stated) != 1 {
			p.Fault(p.FirstOr("metadata"), "the metadata has media:duration %d times for %s, expected once", len(stated), what)
		} else if length, _ := inspect.ParseMilliseconds(stated[0].Text()); isClock(stated[0].Text()) {
			return length
		} else {
			p.Fault(stated[0], "media:duration is %q, expected a clock value such as 1:02:03.450", inspect.TextOf(stated[0]))
		}
		known = false
		return 0
	}
	overlays := slices.DeleteFunc(p.All(overlayFile), func(f *file) bool { return f.Item.Attr("id") == "" })
	if len(overlays) == 0 {
		return
	}
	var sum time.Duration
	for _, f := range overlays {
		sum += expect(f.Item, f.Path)
	}
	if total := expect(nil, "the whole book"); known && (total-sum).Abs() > leeway+p.Tolerance {
		p.FaultAs(finding.Warning, p.durations(nil)[0], "the book's media:duration is %s, but those of its overlays add up to %s", clock(total), clock(sum))
	}
}

func checkClipTime(p *pass) {
	stated := p.durations(p.Item)
	if p.Item.Attr("id") == "" || len(stated) != 1 || len(p.Clips) == 0 {
		return
	}
	written, ok := inspect.ParseMilliseconds(stated[0].Text())
	length, known := p.TimeOf(p.File)
	if !ok || !known || (written-length).Abs() <= leeway+p.Tolerance {
		return
	}
	var recorded time.Duration
	for _, r := range p.References {
		if f := p.ByPath[r.Path]; f != nil {
			recorded += f.Length
		}
	}
	severity := finding.Error
	if length < written && written <= recorded {
		severity = finding.Warning
	}
	p.FaultAs(severity, nil, "the clips last %s, but the package's media:duration for this file, on line %d, is %s", clock(length), stated[0].Line, clock(written))
}

func checkClasses(p *pass) {
	declared := false
	for _, property := range []string{"media:active-class", "media:playback-active-class"} {
		for i, n := range p.property(property) {
			switch declared = true; {
			case i > 0:
				p.Fault(n, "%s is given twice", property)
			case n.Attr("refines") != "":
				p.Fault(n, "%s is for the whole book, and may not have refines", property)
			case !className.MatchString(inspect.TextOf(n)):
				p.Fault(n, "%s is %q, expected one class name, without a dot", property, inspect.TextOf(n))
			}
		}
	}
	for _, f := range p.All(contentFile) {
		styled := len(f.ByName["style"]) > 0 || slices.ContainsFunc(f.References, func(r *inspect.Reference) bool {
			return r.Role != inspect.Mention && (r.At.Local() == "link" || r.At.Name == "xml-stylesheet")
		})
		if declared && f.Readable() && f.Item.Attr("media-overlay") != "" && !styled {
			p.FaultIn(f, f.FirstOr("head"), "the package names a class for the text that is being read, but this document has no CSS to define it")
		}
	}
}
