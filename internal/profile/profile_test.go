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

func TestShippedEncodings(t *testing.T) {
	want := map[string][3]int{"default": {64, 44100, 1}, "audiobook": {192, 44100, 0}, "library": {48, 22050, 1}}
	for _, name := range Names() {
		if p, err := Load(name); err != nil || [3]int{p.BitRate, p.SampleRate, p.Channels} != want[name] {
			t.Errorf("%s: got %+v, %v", name, p, err)
		}
	}
	if p, _ := Load("library"); p.RMSMin != -23 || p.RMSMax != -18 || p.PeakMax != -3 {
		t.Errorf("library: got %+v", p)
	}
}

func TestEncodingAsPeopleTypeIt(t *testing.T) {
	for _, text := range []string{
		"bit-rate = 32\nsample-rate = 22050\nchannels = 2", "Bit-Rate = 32 kbit/s\nsample-rate = 22,05 kHz\nchannels = Stereo",
		"sample-rate = 22,050 Hz\nbit-rate = 32k\nchannels = stereo", "bit-rate = 32kbps\nsample-rate = 22.05\nchannels = 2",
	} {
		if p, err := Read(strings.NewReader(text), "p.txt"); err != nil || p.BitRate != 32 || p.SampleRate != 22050 || p.Channels != 2 {
			t.Errorf("%q: got %+v, %v", text, p, err)
		}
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
		"\nrms = -20":                         `p.txt:2: found "rms", expected a name`,
		"peak-max = 3":                        "p.txt:1: peak-max is 3, but levels lie below full scale; did you mean -3?",
		"bit-rate = 50":                       "p.txt:1: bit-rate is 50, but MP3 at 44100 Hz has only 32, 40,",
		"bit-rate = vbr":                      `p.txt:1: bit-rate is "vbr", expected a number of kbit/s`,
		"bit-rate = 192\nsample-rate = 22050": "p.txt:2: bit-rate is 192, but MP3 at 22050 Hz has only 8, 16,",
		"sample-rate = 11025":                 `p.txt:1: sample-rate is "11025", expected one of 16000,`,
		"channels = 6":                        `p.txt:1: channels is "6", expected mono, stereo or source`,
		"drift-max = -1":                      "p.txt:1: drift-max is -1, expected 0 or more",
		"drift-max = 500ms":                   `p.txt:1: drift-max is "500ms", expected a number or off`,
		"noise-max = nan":                     `p.txt:1: noise-max is "nan", expected a number or off`,
		"rms-min = -20\nrms-min = -21":        "p.txt:2: rms-min is already set on line 1",
		"rms-min = -20\nrms-max = -21":        "p.txt:2: rms-min is -20, which lies above rms-max, -21",
	} {
		if _, err := Read(strings.NewReader(text), "p.txt"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzProfile(f *testing.F) {
	text, _ := Text("audiobook")
	f.Add(text)
	f.Add("rms-min = off\nchannels = 2")
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := Read(strings.NewReader(text), "p.txt"); err == nil && (p.RMSMin > p.RMSMax || !(p.DriftMax >= 0)) {
			t.Errorf("accepted %+v", p)
		} else if err != nil && !strings.HasPrefix(err.Error(), "p.txt:") {
			t.Errorf("an error without its place: %v", err)
		} else if err == nil {
			if again, err := Read(strings.NewReader(Format(p)), "again"); err != nil || *again != *p {
				t.Errorf("%+v came back as %+v, %v", p, again, err)
			}
		}
	})
}
