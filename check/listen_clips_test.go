package check

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"dtbkit/check/internal/listen"
	"dtbkit/internal/finding"
)

// sung returns a recording with a syllable from 0.2 to 0.7 of each second, and then applies change to each sample.
func sung(seconds int, change func(at, sample float64) float64) []byte {
	data := silentWAV(seconds)
	for i := range seconds * wavRate {
		at, sample := float64(i)/wavRate, 0.0
		if _, part := math.Modf(at); part >= 0.2 && part < 0.7 {
			sample = 0.2 * tone(at)
		}
		binary.LittleEndian.PutUint16(data[44+2*i:], uint16(int16(32767*max(-1, min(1, change(at, sample))))))
	}
	return data
}

func tone(at float64) float64 { return math.Sin(2 * math.Pi * 200 * at) }

func asSung(_, sample float64) float64 { return sample }

func during(begin, end float64, other func(at float64) float64) func(at, sample float64) float64 {
	return func(at, sample float64) float64 {
		if begin <= at && at < end {
			return other(at)
		}
		return sample
	}
}

func TestEachListeningRuleAlone(t *testing.T) {
	silence := func(float64) float64 { return 0 }
	cases := []struct {
		rule    string
		at      float64
		edit    edit
		profile func(*Profile)
	}{
		{"listen-cut", 2, put("b.wav", sung(6, during(1.5, 2.5, func(at float64) float64 { return 0.2 * tone(at) }))), nil},
		{"listen-unplayed", 6.2, put("b.wav", sung(9, asSung)), nil},
		{"listen-silent", 2, put("b.wav", sung(6, during(2, 4, silence))), nil},
		{"listen-silence", 2.3, put("b.wav", sung(6, during(2.3, 3.6, silence))), func(p *Profile) { p.SilenceMax = 1 }},
		{"level-clipping", 3.3, put("b.wav", sung(6, during(3.3, 3.35, func(at float64) float64 { return 2 * tone(at) }))), nil},
		{"level-rms", 0, put("b.wav", sung(6, func(_, sample float64) float64 { return sample / 20 })), nil},
		{"level-rms", 0, put("b.wav", sung(6, func(_, sample float64) float64 { return sample * 4 })), nil},
		{"level-peak", 4.3, put("b.wav", sung(6, during(4.3, 4.31, func(at float64) float64 { return 0.9 * tone(at) }))), func(p *Profile) { p.PeakMax = -3 }},
		{"level-noise", -1, put("b.wav", sung(6, func(at, sample float64) float64 { return sample + 0.003*tone(at/4) })), func(p *Profile) { p.NoiseMax = -60 }},
	}
	tested := finding.Names(textRules) // in listen_test.go, with real speech
	for _, c := range cases {
		tested = append(tested, c.rule)
		t.Run(c.rule, func(t *testing.T) {
			options := Options{Listen: true, Ignore: finding.Names(textRules), Profile: DefaultProfile()}
			if c.profile != nil {
				c.profile(options.Profile)
			}
			sound := together(put("a.wav", sung(5, asSung)), put("b.wav", sung(6, asSung)))
			expectRules(t, checked(t, options, sound))
			report := checked(t, options, sound, c.edit)
			if expectRules(t, report, c.rule); t.Failed() {
				return
			}
			if got := report.Findings[0].Listen; got.Audio != "b.wav" || c.at >= 0 && math.Abs(got.Seconds-c.at) > 0.02 {
				t.Errorf("listen at %+v, want %g", got, c.at)
			}
		})
	}
	for _, rule := range finding.Names(listen.Rules) {
		if !slices.Contains(tested, rule) {
			t.Errorf("no test breaks %s", rule)
		}
	}
}

func TestListeningWithoutSoundIsSkipped(t *testing.T) {
	report := checked(t, Options{Listen: true}, from("textonly"))
	if expectRules(t, report); !isSkipped(report, "listen-text") || !isSkipped(report, "level-rms") {
		t.Errorf("skipped %v", report.Skipped)
	}
}
