// Package profile reads the files that say how a book should sound.
package profile

import (
	"embed"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"dtbkit/internal/textfile"
)

// Profile has the thresholds of listening, and the MP3 that mastering makes. An infinite threshold is switched off.
type Profile struct {
	RMSMin, RMSMax, PeakMax, NoiseMax float64 // in dB below full scale
	ClippingMax                       float64 // in percent of the samples
	SilenceMax                        float64 // in seconds
	// In seconds of speech, without the pauses.
	UnplayedMax, MismatchMax, DriftMax float64

	BitRate    int // constant, in kbit/s
	SampleRate int // in Hz
	Channels   int // 1 or 2; 0 keeps stereo if any recording has it
}

//go:embed profiles
var shipped embed.FS

// Names returns the profiles that ship with the tool.
func Names() []string { return []string{"default", "audiobook", "library"} }

// Text returns a profile that ships with the tool, as a file to edit.
func Text(name string) (text string, ok bool) {
	data, err := shipped.ReadFile("profiles/" + name + ".txt")
	return string(data), err == nil
}

// Default returns the thresholds that apply when none are given.
func Default() *Profile {
	var p Profile
	text, _ := Text("default")
	if err := p.set(text, "default"); err != nil {
		panic(err)
	}
	return &p
}

// Load returns the shipped profile with this name, or else the one in the file at that path.
func Load(nameOrPath string) (*Profile, error) {
	if text, ok := Text(nameOrPath); ok {
		return Read(strings.NewReader(text), nameOrPath)
	}
	file, err := os.Open(nameOrPath)
	if err != nil {
		return nil, fmt.Errorf("the profile is neither default nor audiobook nor library, nor a file: %w", err)
	}
	defer file.Close()
	return Read(file, nameOrPath)
}

// Read reads lines such as "rms-min = -23". What is left out keeps its default. name appears in errors.
func Read(r io.Reader, name string) (*Profile, error) {
	const longest = 1 << 20
	data, err := io.ReadAll(io.LimitReader(r, longest))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	text, err := textfile.Decode(data, "")
	if bad, ok := errors.AsType[*textfile.Error](err); ok {
		return nil, fmt.Errorf("%s:%d: %s", name, bad.Line, bad.Cause)
	}
	p := Default()
	if err := p.set(text.Content, name); err != nil {
		return nil, err
	}
	return p, nil
}

// Format returns the shortest file that reads as p.
func Format(p *Profile) string {
	text := fmt.Sprintf("rms-min = %g\nrms-max = %g\npeak-max = %g\nnoise-max = %g\nclipping-max = %g\n", p.RMSMin, p.RMSMax, p.PeakMax, p.NoiseMax, p.ClippingMax) +
		fmt.Sprintf("silence-max = %g\nunplayed-max = %g\nmismatch-max = %g\ndrift-max = %g\n", p.SilenceMax, p.UnplayedMax, p.MismatchMax, p.DriftMax) +
		fmt.Sprintf("bit-rate = %d\nsample-rate = %d\nchannels = %s\n", p.BitRate, p.SampleRate, []string{"source", "mono", "stereo"}[p.Channels])
	return strings.NewReplacer("+Inf", "off", "-Inf", "off").Replace(text)
}

// asTyped undoes what word processors and other locales make of a number.
var asTyped = strings.NewReplacer("\u2212", "-", "\u2013", "-", ",", ".")

func (p *Profile) set(text, file string) error {
	settings := map[string]func(value string) error{
		"rms-min": level(&p.RMSMin, -1), "rms-max": level(&p.RMSMax, 1), "peak-max": level(&p.PeakMax, 1), "noise-max": level(&p.NoiseMax, 1),
		"clipping-max": amount(&p.ClippingMax, "%"), "silence-max": amount(&p.SilenceMax, "s"),
		"unplayed-max": amount(&p.UnplayedMax, "s"), "mismatch-max": amount(&p.MismatchMax, "s"), "drift-max": amount(&p.DriftMax, "s"),
		"bit-rate": p.setBitRate, "sample-rate": p.setSampleRate, "channels": p.setChannels,
	}
	seen := map[string]int{}
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "#")
		name, value, _ := strings.Cut(strings.ToLower(line), "=")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		switch {
		case name == "" && value == "":
			continue
		case settings[name] == nil:
			return fmt.Errorf("%s:%d: found %.40q, expected a name and = ; the names are %s", file, i+1, name, strings.Join(slices.Sorted(maps.Keys(settings)), ", "))
		case seen[name] > 0:
			return fmt.Errorf("%s:%d: %s is already set on line %d", file, i+1, name, seen[name])
		}
		if err := settings[name](value); err != nil {
			return fmt.Errorf("%s:%d: %s %w", file, i+1, name, err)
		}
		seen[name] = i + 1
	}
	if p.RMSMin > p.RMSMax {
		return fmt.Errorf("%s:%d: rms-min is %g, which lies above rms-max, %g", file, max(seen["rms-min"], seen["rms-max"]), p.RMSMin, p.RMSMax)
	}
	if allowed := bitRatesAt(p.SampleRate); !slices.Contains(allowed, p.BitRate) {
		return fmt.Errorf("%s:%d: bit-rate is %d, but MP3 at %d Hz has only %s", file, max(seen["bit-rate"], seen["sample-rate"]), p.BitRate, p.SampleRate, listed(allowed))
	}
	return nil
}

// number reads a finite number, which one of the units may follow.
func number(value string, units ...string) (n float64, ok bool) {
	for _, unit := range units {
		if bare, found := strings.CutSuffix(value, unit); found {
			value = bare
			break
		}
	}
	n, err := strconv.ParseFloat(strings.TrimSpace(asTyped.Replace(value)), 64)
	return n, err == nil && !math.IsNaN(n) && !math.IsInf(n, 0)
}

// threshold reads a number, or off, which is the infinity with the sign of off.
func threshold(value, unit string, off int) (float64, error) {
	if value == "off" {
		return math.Inf(off), nil
	}
	if n, ok := number(value, unit); ok {
		return n, nil
	}
	return 0, fmt.Errorf("is %.40q, expected a number or off", value)
}

func level(field *float64, off int) func(string) error {
	return func(value string) (err error) {
		if *field, err = threshold(value, "db", off); *field > 0 && value != "off" {
			return fmt.Errorf("is %g, but levels lie below full scale; did you mean %g?", *field, -*field)
		}
		return err
	}
}

func amount(field *float64, unit string) func(string) error {
	return func(value string) (err error) {
		if *field, err = threshold(value, unit, 1); *field < 0 {
			return fmt.Errorf("is %g, expected 0 or more", *field)
		}
		return err
	}
}
