// Package layer3 decodes as much of an MPEG-1 or MPEG-2 Layer III stream as it takes to follow speech:
// one channel, up to about 8 kHz, at no more than 24,000 samples a second.
//
// A frame holds one or two granules, each of 576 spectral lines a channel: 18 for each of 32 subbands. The lines are
// Huffman coded from the lowest up, so reading stops early. Channels are mixed while they are still lines. The two
// transforms that make samples of them are products of matrices, which suit vector kernels better than fast algorithms do.
// Clause and table numbers are those of ISO/IEC 11172-3.
package layer3

const (
	granuleLines = 576
	subbands     = 32
	slots        = granuleLines / subbands // lines in a subband, and its samples in a granule

	// highestHz is what is decoded at least. Less would miss much of the loudness of an s.
	highestHz = 8000

	// FrameSamples is how many samples a frame gives, at any rate.
	FrameSamples = 576
	// LeadFrames is how many frames must be decoded before the samples are right.
	LeadFrames = 2
)

// Step returns how many of a stream's samples there are for each that is decoded.
func Step(rate int) int {
	if isMPEG1(rate) {
		return 2
	}
	return 1
}

func isMPEG1(rate int) bool { return rate >= 32000 }

func wantedSubbands(rate int) int { return min(subbands, (2*subbands*highestHz+rate-1)/rate) }

// Frame is a frame whose header has been read.
type Frame struct {
	Channels           int
	MidSide, Intensity bool   // the kinds of joint stereo that it uses
	Side, Main         []byte // the side information, and all that follows it
}

// Decoder decodes the frames of one stream in order.
type Decoder struct {
	// With WeighPhase set, Sum and Difference grow by the powers of the channels' sum and difference.
	WeighPhase      bool
	Sum, Difference float64

	mpeg1     bool
	layouts   [3]layout
	codes     *codes
	reservoir reservoir
	side      sideInfo
	channels  [2]channel
	synthesis *synthesis
	samples   [FrameSamples]float32
}

// New returns a decoder for one of the six sample rates from 16 to 48 kHz. Of each Step samples, it gives the one with this index.
func New(rate, index int) *Decoder {
	return &Decoder{
		mpeg1: isMPEG1(rate), layouts: loadLayouts()[rate], codes: loadCodes(),
		channels: [2]channel{{lines: new(lines)}, {lines: new(lines)}}, synthesis: newSynthesis(wantedSubbands(rate), Step(rate), index),
	}
}

// Skip takes in a frame whose sound is not wanted, as later ones may have their data in it.
func (d *Decoder) Skip(f *Frame) { d.reservoir.add(f.Main) }

// Decode returns the frame's samples, which last until the next call. A frame that is
// damaged, or whose data lies before the first frame seen, adds silence.
func (d *Decoder) Decode(f *Frame) []float32 {
	side := &d.side
	*side = sideInfo{}
	sound := side.read(f, d.mpeg1, &d.layouts)
	start := d.reservoir.add(f.Main) - side.reachBack
	sound = sound && start >= 0 && 8*start+side.bits <= 8*d.reservoir.size
	at, count := 8*start, 1
	if d.mpeg1 {
		count = 2
	}
	for g := range count {
		for c := 0; c < f.Channels && sound; c++ {
			ch := &d.channels[c]
			ch.granule = &side.granules[g][c]
			ch.readFactors(&d.reservoir, at, d.mpeg1, c == 1 && f.Intensity)
			at += ch.bits
		}
		if sound {
			d.addGranule(f)
		}
		d.synthesis.finish(d.samples[g*FrameSamples/count:])
	}
	return d.samples[:]
}
