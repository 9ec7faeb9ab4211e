package profile

import (
	"math"
	"strings"
	"testing"
)

func TestAudiobookProfile(t *testing.T) {
	p, err := Load("audiobook")
	if err != nil || p.RMSMin != -23 || p.RMSMax != -18 || p.PeakMax != -3 || p.NoiseMax != -60 {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestProfileAsPeopleTypeIt(t *testing.T) {
	want := *Default()
	want.RMSMin, want.PeakMax, want.SilenceMax, want.NoiseMax = -23.5, -3, 2, math.Inf(1)
	got, err := Read(strings.NewReader("\ufeff# ours\r\nRMS-min=\u221223,5 dB\r\n\r\n peak-max = -3 # loud\r\nsilence-max\t= 2s\r\nnoise-max = Off"), "p.txt")
	if err != nil || *got != want {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestProfileErrors(t *testing.T) {
	for text, want := range map[string]string{
		"\nrms = -20":                  `p.txt:2: found "rms", expected a name`,
		"peak-max = 3":                 "p.txt:1: peak-max is 3, but levels lie below full scale; did you mean -3?",
		"drift-max = -1":               "p.txt:1: drift-max is -1, expected 0 or more",
		"drift-max = 500ms":            `p.txt:1: drift-max is "500ms", expected a number or off`,
		"noise-max = nan":              `p.txt:1: noise-max is "nan", expected a number or off`,
		"rms-min = -20\nrms-min = -21": "p.txt:2: rms-min is already set on line 1",
		"rms-min = -20\nrms-max = -21": "p.txt:2: rms-min is -20, which lies above rms-max, -21",
	} {
		if _, err := Read(strings.NewReader(text), "p.txt"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzProfile(f *testing.F) {
	text, _ := Text("audiobook")
	f.Add(text)
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := Read(strings.NewReader(text), "p.txt"); err == nil && (p.RMSMin > p.RMSMax || !(p.DriftMax >= 0)) {
			t.Errorf("accepted %+v", p)
		} else if err != nil && !strings.HasPrefix(err.Error(), "p.txt:") {
			t.Errorf("an error without its place: %v", err)
		}
	})
}
