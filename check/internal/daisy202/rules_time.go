package daisy202

import (
	"time"

	"dtbkit/check/internal/inspect"
)

// rounding is how far a time may be off, as producers write whole seconds.
const rounding = 500 * time.Millisecond

var timeRules = []rule{
	should("d202-smil-dur", smilFile|since202, "The main `seq` has `dur`, which is the sum of its clips.", func(p *pass) {
		main := mainSeq(p.File)
		if main == nil {
			return
		}
		written, given := main.Lookup("dur")
		stated, ok := inspect.ParseMilliseconds(written)
		switch length, known := p.timeOf([]*file{p.File}); {
		case !given && len(p.Clips) > 0:
			p.Fault(main, "the main <seq> lacks dur, which some players need for the time that remains")
		case given && !ok:
			p.Fault(main, "dur is %q, expected seconds such as 55.969s", written)
		case given && known && (stated-length).Abs() > p.Tolerance+time.Duration(len(p.Clips))*time.Millisecond: // each clip was rounded
			p.Fault(main, "dur is %s, but the clips last %s", clock(stated), clock(length))
		}
	}),
	must("d202-time-smil", smilFile, "`ncc:timeInThisSmil` is the sum of the file's clips, within half a second.", func(p *pass) {
		if n, value := meta(p.File, timeInFile); n != nil && !p.aside[p.File] {
			if length, known := p.timeOf([]*file{p.File}); known {
				p.expectTime(n, value, length, "the clips last")
			}
		}
	}),
	must("d202-time-elapsed", nccFile, "`ncc:totalElapsedTime` is the sum of the files before this one, within half a second.", func(p *pass) {
		order, fromStart := p.order, p.number <= 1
		if whole, ok := p.wholeOrder(); ok && p.File != p.set[0].ncc {
			return // the first volume's pass has seen them all
		} else if ok {
			order = whole
		}
		if p.soundOrder() {
			p.CheckElapsed(order, fromStart, rounding, func(f *file) (*node, string) { return meta(f, elapsedTime) })
		}
	}),
	must("d202-time-total", nccFile, "`ncc:totalTime` and the sum of all clips round to the same second.", func(p *pass) {
		n, value := meta(p.File, "ncc:totalTime")
		stated, given := inspect.ParseMilliseconds(value)
		order, whole := p.wholeOrder()
		if given && !whole {
			p.Skip("part of the book is on another disc or card")
		}
		if !given || !whole || p.File != p.set[0].ncc || !p.soundOrder() {
			return
		}
		if total, known := p.timeOf(order); known && stated.Round(time.Second) != total.Round(time.Second) && (stated-total).Abs() > p.Tolerance {
			p.Fault(n, "ncc:totalTime is %s, but the clips add up to %s", value, clock(total))
		}
	}),
}

// wholeOrder returns the SMIL files that play in all volumes, and whether every volume is here.
func (v *volume) wholeOrder() (order []*file, whole bool) {
	for _, other := range v.set {
		order = append(order, other.order...)
	}
	return order, len(v.set) == max(1, v.of)
}

// timeOf returns the time of SMIL files, and whether it is known. It notes a skip if it is not.
func (p *pass) timeOf(files []*file) (total time.Duration, known bool) {
	for _, f := range files {
		length, known := p.TimeOf(f)
		if total += length; !known {
			return 0, false
		}
	}
	return total, true
}

func (p *pass) expectTime(n *node, value string, actual time.Duration, what string) {
	if stated, ok := inspect.ParseMilliseconds(value); ok && (stated-actual).Abs() > rounding+p.Tolerance {
		p.Fault(n, "%s is %s, but %s %s", n.Attr("name"), value, what, clock(actual))
	}
}
