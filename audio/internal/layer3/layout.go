package layer3

import "sync"

const (
	longLayout, shortLayout, mixedLayout = 0, 1, 2

	maxBands = 3 * 13
	// longWindow stands beside the numbers of the three short windows.
	longWindow = 3
	// mixedLines of a mixed block are long.
	mixedLines = 2 * slots
	// stride leaves room to reach one subband past the last.
	stride = subbands + 8
)

// lines is a granule's spectrum, with a column for each subband, so that a vector holds the same line of several.
// In a short block, the rows go through the three windows for each frequency in turn.
type lines [slots * stride]float32

// band is a run of values that share a scale factor.
type band struct{ end, window int }

// layout is the order in which a kind of block sends its values.
type layout struct {
	kind   int
	bands  []band
	places *[granuleLines]uint16 // of each value in lines
	wanted int                   // how many values reach through the subbands that are decoded
}

var loadLayouts = sync.OnceValue(func() map[int][3]layout {
	byRate := map[int][3]layout{}
	for rate := range bandEdges {
		byRate[rate] = newLayouts(rate)
	}
	return byRate
})

func newLayouts(rate int) (layouts [3]layout) {
	for kind, longLines := range [3]int{longLayout: granuleLines, shortLayout: 0, mixedLayout: mixedLines} {
		l, count := layout{kind: kind, places: new([granuleLines]uint16)}, 0
		place := func(subband, row int) {
			l.places[count] = uint16(row*stride + subband)
			if count++; subband < wantedSubbands(rate) {
				l.wanted = count + count%2
			}
		}
		for _, end := range bandEdges[rate].long {
			if end <= longLines {
				for count < end {
					place(count/slots, count%slots)
				}
				l.bands = append(l.bands, band{end, longWindow})
			}
		}
		for _, end := range bandEdges[rate].short {
			for window, first := 0, count/3; window < 3 && first < end; window++ {
				for line := first; line < end; line++ {
					place(line/(slots/3), line%(slots/3)*3+window)
				}
				l.bands = append(l.bands, band{count, window})
			}
		}
		layouts[kind] = l
	}
	return layouts
}
