package profile

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// sampleRates are those of MPEG-1 and MPEG-2 Layer III.
var sampleRates = []int{16000, 22050, 24000, 32000, 44100, 48000}

func bitRatesAt(sampleRate int) []int {
	if sampleRate < 32000 {
		return []int{8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}
	}
	return []int{32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}
}

func listed(numbers []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ", ")
}

func (p *Profile) setBitRate(value string) error {
	n, ok := number(value, "kbit/s", "kb/s", "kbps", "k")
	if !ok || n != math.Trunc(n) || math.Abs(n) > math.MaxInt32 {
		return fmt.Errorf("is %.40q, expected a number of kbit/s, such as 64", value)
	}
	p.BitRate = int(n)
	return nil
}

func (p *Profile) setSampleRate(value string) error {
	n, ok := number(value, "khz", "hz", "k")
	if n < 1000 { // in kHz, or written as 44,100
		n *= 1000
	}
	if p.SampleRate = int(math.Round(n)); !ok || !slices.Contains(sampleRates, p.SampleRate) {
		return fmt.Errorf("is %.40q, expected one of %s", value, listed(sampleRates))
	}
	return nil
}

func (p *Profile) setChannels(value string) error {
	var ok bool
	if p.Channels, ok = map[string]int{"source": 0, "mono": 1, "1": 1, "stereo": 2, "2": 2}[value]; !ok {
		return fmt.Errorf("is %.40q, expected mono, stereo or source", value)
	}
	return nil
}
