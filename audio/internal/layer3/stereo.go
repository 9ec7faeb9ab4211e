package layer3

import (
	"slices"

	"dtbkit/internal/kernel"
)

// cancelling is how many times the power of the channels' difference must exceed that of their sum, in one granule, for
// the difference to be heard instead. With less, the rumble of a room in true stereo would often pass for opposite phase.
const cancelling = 8

// The gains, in quarter powers of two, that make the mean of left and right.
const leftRightGain, midSideGain = -4, -2

var silence lines

// addGranule reads the channels' lines, and hands their mean to the synthesis: or half their difference, where the mean cancels.
func (d *Decoder) addGranule(f *Frame) {
	a, b := &d.channels[0], &d.channels[1]
	gain := 0
	if f.MidSide {
		gain = midSideGain
	} else if f.Channels == 2 {
		gain = leftRightGain
	}
	a.readValues(d.codes, &d.reservoir, a.layout.wanted)
	a.findGains(gain)
	if f.Channels == 1 || f.MidSide && !f.Intensity && !d.WeighPhase && b.bits == 0 {
		a.placeLines()
		d.synthesis.add(a.lines, a.granule)
		return
	}
	if f.Intensity {
		b.readValues(d.codes, &d.reservoir, granuleLines)
		d.weighIntensity(gain)
	} else {
		b.readValues(d.codes, &d.reservoir, b.layout.wanted)
	}
	b.findGains(gain)
	a.placeLines()
	b.placeLines()
	sum, difference := a.lines, b.lines
	if !f.MidSide {
		if a.block != b.block || a.mixed != b.mixed { // their lines do not match, and nor can their sound
			d.synthesis.add(a.lines, a.granule)
			d.synthesis.add(b.lines, b.granule)
			return
		}
		sum, difference = difference, sum
		kernel.Rotate(difference[:], sum[:], 1, 1)
	}
	plus, minus := kernel.SquaredDistance(sum[:], silence[:]), kernel.SquaredDistance(difference[:], silence[:])
	if d.Sum, d.Difference = d.Sum+float64(plus), d.Difference+float64(minus); minus > cancelling*plus {
		sum = difference
	}
	d.synthesis.add(sum, a.granule)
}

// weighIntensity sets the gains of the bands above the second channel's last sound. There the first
// channel stands for both, and the second's scale factors say how it is shared out (2.4.3.4.9.3).
func (d *Decoder) weighIntensity(gain int) {
	a, b := &d.channels[0], &d.channels[1]
	bands := b.layout.bands
	var sounding [longWindow + 1]bool
	for i := len(bands) - 1; i >= 0; i-- {
		first, window, from := 0, bands[i].window, i
		if i > 0 {
			first = bands[i-1].end
		}
		values := b.values[min(first, b.count):min(bands[i].end, b.count)]
		if slices.ContainsFunc(values, func(v uint32) bool { return v&^signBit != 0 }) {
			sounding[window], sounding[longWindow] = true, true
		}
		// The highest band has no scale factor, and takes that of the one below.
		if window == longWindow && i == len(bands)-1 {
			from--
		} else if window != longWindow && i >= len(bands)-3 {
			from -= 3
		}
		const unsharedInMPEG1 = 7
		position, shares := int(b.factors[from]), float32(1)
		switch {
		case sounding[window], d.mpeg1 && position >= unsharedInMPEG1, !d.mpeg1 && position > 0 && position == 1<<b.widths[from]-1:
			continue
		case !d.mpeg1: // one side has it all, and the other a part
			shares += quarterPower(-(position + 1) / 2 << (b.compress & 1))
		}
		a.gains[i] *= shares * quarterPower(leftRightGain-gain)
	}
}
