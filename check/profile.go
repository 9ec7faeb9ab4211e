package check

import (
	"io"

	"dtbkit/internal/profile"
)

// Profile has the thresholds of listening. An infinite one is switched off.
type Profile = profile.Profile

// ProfileText returns a profile that ships with the tool, as a file to edit: "default" or "audiobook".
func ProfileText(name string) (text string, ok bool) { return profile.Text(name) }

// DefaultProfile returns the thresholds that apply when none are given.
func DefaultProfile() *Profile { return profile.Default() }

// LoadProfile returns the shipped profile with this name, or else the one in the file at that path.
func LoadProfile(nameOrPath string) (*Profile, error) { return profile.Load(nameOrPath) }

// ReadProfile reads lines such as "rms-min = -23". What is left out keeps its default. name appears in errors.
func ReadProfile(r io.Reader, name string) (*Profile, error) { return profile.Read(r, name) }
