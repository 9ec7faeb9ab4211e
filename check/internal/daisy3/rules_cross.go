package daisy3

import (
	"slices"
	"strings"
	"time"
)

var crossRules = []rule{
	must("uid-match", packageFile|inBook, "`dtb:uid` in the NCX, each SMIL file and each DTBook is the book's uid.", checkUIDs),
	must("time-total", packageFile, "`dtb:totalTime` is the sum of all clips in the spine.", func(p *pass) {
		n, value := p.meta("dtb:totalTime")
		stated, ok := parseMilliseconds(value)
		if !ok || !p.soundSpine() {
			return
		}
		var total time.Duration
		for _, f := range p.spine {
			length, known := f.playingTime()
			if total += length; !known {
				p.skip(f.path + " has clips whose length is unknown")
				return
			}
		}
		if off := (stated - total).Abs(); off/time.Duration(max(1, len(p.spine))) > p.Tolerance || p.Tolerance == 0 && off > 0 {
			p.fault(n, "dtb:totalTime is %s, but the clips add up to %s", clock(stated), clock(total))
		}
	}).reading(smilFile),
	must("time-elapsed", packageFile|inBook, "`dtb:totalElapsedTime` is the sum of the clips in the SMIL files before this one.", checkElapsedTimes),
	must("time-text", smilFile|inBook, "In a `textNCX` book every `dtb:totalElapsedTime` is zero.", func(p *pass) {
		n, value := p.meta("dtb:totalElapsedTime")
		if stated, _ := parseMilliseconds(value); stated != 0 && p.isTextOnly() {
			p.fault(n, "dtb:totalElapsedTime is %s, expected 0 in a book without sound", clock(stated))
		}
	}),
}

// isTextOnly is false for a book that says so and has sound, which is for opf-type-files to report.
func (s *subject) isTextOnly() bool { return s.pkg.multimediaType() == "textNCX" && !s.has(audioFile) }

func checkUIDs(p *pass) {
	uid := strings.TrimSpace(p.uid().Text())
	if uid == "" {
		p.skip("the package names no uid")
		return
	}
	var stated []target
	for _, f := range p.all(ncxFile | smilFile | dtbookFile) {
		if n, value := f.meta("dtb:uid"); !f.readable() {
			p.skipFile(f)
		} else if n != nil && (value != "" || f.kind != dtbookFile) {
			stated = append(stated, target{file: f, element: n, fragment: value})
		}
	}
	if len(stated) > 1 && stated[0].fragment != uid && !slices.ContainsFunc(stated, func(t target) bool { return t.fragment != stated[0].fragment }) {
		p.fault(p.uid(), "the book's uid is %q here, but dtb:uid is %q in all %d other files", uid, stated[0].fragment, len(stated))
		return
	}
	for _, t := range stated {
		if t.fragment != uid {
			p.faultIn(t.file, t.element, "dtb:uid is %q, but the book's uid is %q", t.fragment, uid)
		}
	}
}

// checkElapsedTimes reports where an error arises, and not the files that only carry it along.
func checkElapsedTimes(p *pass) {
	if p.isTextOnly() || !p.soundSpine() {
		return
	}
	var elapsed, carried time.Duration
	known := true
	for _, f := range p.spine {
		n, value := f.meta("dtb:totalElapsedTime")
		stated, ok := parseMilliseconds(value)
		switch off := stated - elapsed; {
		case !ok:
		case !known:
			elapsed, carried, known = stated, 0, true // go on from what this file says
		case off.Abs() <= p.Tolerance:
			carried = 0
		case carried == 0 || (off-carried).Abs() > p.Tolerance:
			p.faultIn(f, n, "dtb:totalElapsedTime is %s, but the files before this one last %s; later files that are off by as much are not listed", clock(stated), clock(elapsed))
			carried = off
		}
		length, measured := f.playingTime()
		if elapsed += length; !f.readable() {
			p.skipFile(f)
		} else if !measured {
			p.skip(f.path + " has clips whose length is unknown")
		}
		known = known && measured
	}
}
