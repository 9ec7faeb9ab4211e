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

// Profile has the thresholds of listening. An infinite one is switched off.
type Profile struct {
	RMSMin, RMSMax, PeakMax, NoiseMax float64 // in dB below full scale
	ClippingMax                       float64 // in percent of the samples
	SilenceMax                        float64 // in seconds
	// In seconds of speech, without the pauses.
	UnplayedMax, MismatchMax, DriftMax float64
}

//go:embed profiles
var shipped embed.FS

// Text returns a profile that ships with the tool, as a file to edit: "default" or "audiobook".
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
		return nil, fmt.Errorf("the profile is neither default nor audiobook, nor a file: %w", err)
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

// asTyped undoes what word processors and other locales make of a number.
var asTyped = strings.NewReplacer("\u2212", "-", "\u2013", "-", ",", ".")

func (p *Profile) set(text, file string) error {
	levels := map[string]*float64{"rms-min": &p.RMSMin, "rms-max": &p.RMSMax, "peak-max": &p.PeakMax, "noise-max": &p.NoiseMax}
	fields := map[string]*float64{
		"clipping-max": &p.ClippingMax, "silence-max": &p.SilenceMax,
		"unplayed-max": &p.UnplayedMax, "mismatch-max": &p.MismatchMax, "drift-max": &p.DriftMax,
	}
	maps.Copy(fields, levels)
	seen := map[string]int{}
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(line, "#")
		name, value, _ := strings.Cut(strings.ToLower(line), "=")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		fail := func(format string, args ...any) error {
			return fmt.Errorf("%s:%d: %s", file, i+1, fmt.Sprintf(format, args...))
		}
		unit := "s"
		if levels[name] != nil {
			unit = "db"
		} else if name == "clipping-max" {
			unit = "%"
		}
		number, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(asTyped.Replace(value), unit)), 64)
		switch {
		case name == "" && value == "":
			continue
		case fields[name] == nil:
			return fail("found %.40q, expected a name and = ; the names are %s", name, strings.Join(slices.Sorted(maps.Keys(fields)), ", "))
		case seen[name] > 0:
			return fail("%s is already set on line %d", name, seen[name])
		case value == "off" && name == "rms-min":
			number = math.Inf(-1)
		case value == "off":
			number = math.Inf(1)
		case err != nil || math.IsNaN(number) || math.IsInf(number, 0):
			return fail("%s is %.40q, expected a number or off", name, value)
		case levels[name] != nil && number > 0:
			return fail("%s is %g, but levels lie below full scale; did you mean %g?", name, number, -number)
		case levels[name] == nil && number < 0:
			return fail("%s is %g, expected 0 or more", name, number)
		}
		*fields[name], seen[name] = number, i+1
	}
	if p.RMSMin > p.RMSMax {
		return fmt.Errorf("%s:%d: rms-min is %g, which lies above rms-max, %g", file, max(seen["rms-min"], seen["rms-max"]), p.RMSMin, p.RMSMax)
	}
	return nil
}
