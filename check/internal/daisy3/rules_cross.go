package daisy3

import (
	"slices"
	"strings"
	"time"

	"dtbkit/check/internal/inspect"
)

var crossRules = []rule{
	must("uid-match", packageFile|inBook, "`dtb:uid` in the NCX, each SMIL file and each DTBook is the book's uid.", checkUIDs),
	must("time-total", packageFile, "`dtb:totalTime` is the sum of all clips in the spine.", func(p *pass) {
		n, value := p.Meta("dtb:totalTime")
		stated, ok := inspect.ParseMilliseconds(value)
		if !ok || !p.soundSpine() {
			return
		}
		var total time.Duration
		for _, f := range p.spine {
			length, known := p.TimeOf(f)
			if total += length; !known {
				return
			}
		}
		if off := (stated - total).Abs(); off/time.Duration(max(1, len(p.spine))) > p.Tolerance || p.Tolerance == 0 && off > 0 {
			p.Fault(n, "dtb:totalTime is %s, but the clips add up to %s", clock(stated), clock(total))
		}
	}).Reading(smilFile),
	must("time-elapsed", packageFile|inBook, "`dtb:totalElapsedTime` is the sum of the clips in the SMIL files before this one.", checkElapsedTimes),
	must("time-text", smilFile|inBook, "In a `textNCX` book every `dtb:totalElapsedTime` is zero.", func(p *pass) {
		n, value := p.Meta("dtb:totalElapsedTime")
		if stated, _ := inspect.ParseMilliseconds(value); stated != 0 && p.isTextOnly() {
			p.Fault(n, "dtb:totalElapsedTime is %s, expected 0 in a book without sound", clock(stated))
		}
	}),
}

// isTextOnly is false for a book that says so and has sound, which is for opf-type-files to report.
func (s *subject) isTextOnly() bool { return multimediaType(s.pkg) == "textNCX" && !s.Has(audioFile) }

func checkUIDs(p *pass) {
	uid := strings.TrimSpace(uidOf(p.File).Text())
	if uid == "" {
		p.Skip("the package names no uid")
		return
	}
	var stated []target
	for _, f := range p.All(ncxFile | smilFile | dtbookFile) {
		if n, value := f.Meta("dtb:uid"); !f.Readable() {
			p.SkipFile(f)
		} else if n != nil && (value != "" || f.Kind != dtbookFile) {
			stated = append(stated, target{File: f, Element: n, Fragment: value})
		}
	}
	if len(stated) > 1 && stated[0].Fragment != uid && !slices.ContainsFunc(stated, func(t target) bool { return t.Fragment != stated[0].Fragment }) {
		p.Fault(uidOf(p.File), "the book's uid is %q here, but dtb:uid is %q in all %d other files", uid, stated[0].Fragment, len(stated))
		return
	}
	for _, t := range stated {
		if t.Fragment != uid {
			p.FaultIn(t.File, t.Element, "dtb:uid is %q, but the book's uid is %q", t.Fragment, uid)
		}
	}
}

func checkElapsedTimes(p *pass) {
	if !p.isTextOnly() && p.soundSpine() {
		p.CheckElapsed(p.spine, true, 0, func(f *file) (*node, string) { return f.Meta("dtb:totalElapsedTime") })
	}
}
