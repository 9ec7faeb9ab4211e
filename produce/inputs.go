package produce

import (
	"path/filepath"
	"strings"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/version"
)

// ReportInputs is how the book was built. Paths are relative to the report's folder.
type ReportInputs struct {
	// Book is the book that this one was converted from. Such a book has no Source, and cannot be built again.
	Book         string             `json:"book,omitempty"`
	Source       string             `json:"source"`
	MoreSources  []string           `json:"moreSources,omitempty"`
	Audio        []string           `json:"audio,omitempty"`
	Fixes        string             `json:"fixes,omitempty"`
	Sync         dtbook.Granularity `json:"sync,omitempty"`
	EncodeMP3    bool               `json:"encodeMP3,omitempty"`
	Metadata     Metadata           `json:"metadata,omitzero"`
	Pickups      []string           `json:"pickups,omitempty"`
	To           Format             `json:"to,omitempty"`
	AudioOnly    bool               `json:"audioOnly,omitempty"`
	Profile      string             `json:"profile,omitempty"`
	Voice        string             `json:"voice,omitempty"`
	VoiceCommand string             `json:"voiceCommand,omitempty"`
}

// Options returns the options that build the book again, given the path that the report was read from.
// Output is left to the caller.
func (r *Report) Options(path string) Options {
	resolve := func(input string) string {
		if input = filepath.FromSlash(input); input == "" || filepath.IsAbs(input) {
			return input
		}
		return filepath.Join(filepath.Dir(path), input)
	}
	in := r.Inputs
	options := Options{Source: resolve(in.Source), Fixes: resolve(in.Fixes), Report: path, Sync: in.Sync, EncodeMP3: in.EncodeMP3, Metadata: in.Metadata}
	options.To, options.AudioOnly, options.Profile, options.Voice, options.VoiceCommand = in.To, in.AudioOnly, in.Profile, in.Voice, in.VoiceCommand
	if strings.Contains(in.Profile, "/") {
		options.Profile = resolve(in.Profile)
	}
	options.MoreSources, options.Audio, options.Pickups = each(in.MoreSources, resolve), each(in.Audio, resolve), each(in.Pickups, resolve)
	if r.Decoder == audio.Builtin {
		options.Decoder = audio.Builtin
	}
	return options
}

// newReport returns a report that lacks only what aligning finds.
func newReport(o Options, meta edition.Metadata) *Report {
	folder, _ := filepath.Abs(filepath.Dir(o.ReportPath()))
	relative := func(input string) string {
		if input == "" {
			return ""
		}
		input, _ = filepath.Abs(input)
		if path, err := filepath.Rel(folder, input); err == nil {
			input = path
		}
		return filepath.ToSlash(input)
	}
	in := ReportInputs{Source: relative(o.Source), Fixes: relative(o.Fixes), Sync: o.Sync, EncodeMP3: o.EncodeMP3, Metadata: o.Metadata}
	in.To, in.AudioOnly, in.Profile, in.Voice, in.VoiceCommand = o.To, o.AudioOnly, o.Profile, o.Voice, o.VoiceCommand
	if isProfileFile(o.Profile) { // a slash tells it from a name
		if in.Profile = relative(o.Profile); !strings.Contains(in.Profile, "/") {
			in.Profile = "./" + in.Profile
		}
	}
	in.MoreSources, in.Audio, in.Pickups = each(o.MoreSources, relative), each(o.Audio, relative), each(o.Pickups, relative)
	return &Report{Version: reportVersion, Generator: version.Generator(), Title: meta.Title, UID: meta.UID, Inputs: in}
}

func each(paths []string, change func(string) string) (changed []string) {
	for _, path := range paths {
		changed = append(changed, change(path))
	}
	return changed
}
