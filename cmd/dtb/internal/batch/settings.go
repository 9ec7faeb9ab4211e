package batch

import (
	"context"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/internal/atomicfile"
	"dtbkit/internal/profile"
	"dtbkit/produce"
)

// Settings are the options that decide what a book becomes. A change in them rebuilds it.
// They name no file, as a worker takes them from anybody who can reach its queue.
type Settings struct {
	Sync      dtbook.Granularity `json:"sync"`
	Decoder   audio.Decoder      `json:"decoder"`
	EncodeMP3 bool               `json:"encodeMP3,omitempty"`
	Strict    bool               `json:"strict,omitempty"`
	// Epoch is SOURCE_DATE_EPOCH. It goes with the job, so that every machine writes the same dates.
	Epoch string `json:"epoch,omitempty"`

	To        produce.Format `json:"to,omitempty"` // empty for DAISY 3
	AudioOnly bool           `json:"audioOnly,omitempty"`
	NoFixes   bool           `json:"noFixes,omitempty"`
	// Profile is the name of one that ships with the tool, and ProfileText the content of any other.
	Profile     string `json:"profile,omitempty"`
	ProfileText string `json:"profileText,omitempty"`
	Voice       string `json:"voice,omitempty"`
	// VoiceCommand is run by a worker only if that was started with the very same.
	VoiceCommand string `json:"voiceCommand,omitempty"`
}

// SettingsOf returns those of a build's options that apply to every book.
func SettingsOf(o produce.Options, epoch string) (Settings, error) {
	s := Settings{
		Sync: o.Sync, Decoder: o.Decoder, EncodeMP3: o.EncodeMP3, Strict: o.Strict, Epoch: epoch,
		AudioOnly: o.AudioOnly, NoFixes: o.NoFixes, Voice: o.Voice, VoiceCommand: o.VoiceCommand,
	}
	if o.To != produce.DAISY3 {
		s.To = o.To
	}
	if o.Profile == "" || slices.Contains(profile.Names(), o.Profile) {
		s.Profile = o.Profile
		return s, nil
	}
	p, err := profile.Load(o.Profile)
	if err == nil {
		s.ProfileText = profile.Format(p)
	}
	return s, err
}

func (s Settings) validate() error {
	if s.Profile != "" && !slices.Contains(profile.Names(), s.Profile) {
		return fmt.Errorf("the job's profile is %q, expected the name of one that comes with dtb", s.Profile)
	}
	return nil
}

// Ready returns an error if no book can be built with these settings on this machine, as when it lacks ffmpeg.
func (s Settings) Ready(ctx context.Context) error {
	var o produce.Options
	if s.applyTo(&o); s.ProfileText != "" {
		o.Profile = "default" // it needs the same programs
	}
	if err := s.validate(); err != nil {
		return err
	}
	return o.Ready(ctx)
}

// applyTo gives options all the settings but the profile's text.
func (s Settings) applyTo(o *produce.Options) {
	o.Sync, o.Decoder, o.EncodeMP3, o.Strict = s.Sync, s.Decoder, s.EncodeMP3, s.Strict
	o.To, o.AudioOnly, o.Profile, o.Voice, o.VoiceCommand = s.To, s.AudioOnly, s.Profile, s.Voice, s.VoiceCommand
}

// keepProfile writes the job's own profile where the book's report can go on naming it, and returns its path.
func (j Job) keepProfile() (string, error) {
	text := []byte(j.Settings.ProfileText)
	path := filepath.Join(StateFolder(string(j.Output)), fmt.Sprintf("%.8x.profile", sha256.Sum256(text)))
	return path, atomicfile.WriteBytes(path, text)
}
