package produce

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/finding"
	"dtbkit/produce/internal/usage"
)

const reportVersion = 1

// Report says where each unit of a built book is read, and where somebody should listen.
type Report struct {
	Version   int     `json:"version"`
	Generator string  `json:"generator"`
	Title     string  `json:"title"`
	UID       string  `json:"uid"`
	Duration  Seconds `json:"duration"`
	// Decoder is what decoded MP3; empty for a text-only book.
	Decoder    audio.Decoder     `json:"decoder,omitempty"`
	Inputs     ReportInputs      `json:"inputs"`
	Recordings []ReportRecording `json:"recordings"`
	Warnings   []Warning         `json:"warnings"`
	Units      []ReportUnit      `json:"units"`
	Extra      []ReportExtra     `json:"extra"`
	// Departures are ranked, the surest first. Those that the fixes dismiss are left out.
	Departures []Departure `json:"departures"`
	Moved      []Moved     `json:"moved,omitempty"`
	Pickups    []Pickup    `json:"pickups,omitempty"`
	// Origins lead from the recordings of a mastered book to their sources.
	Origins  []Origin   `json:"origins,omitempty"`
	Followed []Followed `json:"followed,omitempty"`
	// Changed has the ids of the units that play other sound than in the book which this one replaced.
	Changed []string `json:"changed,omitempty"`
}

// ReportRecording ties a recording's name in the book to its source name, which fixes use.
type ReportRecording struct {
	Audio string `json:"audio"`
	// Source is empty for the synthetic voice, and for a mastered recording, which has Origins.
	Source   string  `json:"source"`
	Duration Seconds `json:"duration"`
	// Mended tells what was wrong with its headers, which the book's copy has right.
	Mended string `json:"mended,omitempty"`
}

// Status is the verdict on a unit.
type Status string

// The verdicts. Every unit of a text-only book is OK.
const (
	OK       Status = "ok"
	Doubtful Status = "doubtful"
	Unread   Status = "unread"
)

// ReportUnit is one sync unit. ID is its id in the built DTBook.
type ReportUnit struct {
	ID         string  `json:"id"`
	Text       string  `json:"text"`
	Status     Status  `json:"status"`
	Confidence float64 `json:"confidence"`
	Clips      []Clip  `json:"clips"`
	// Sentence is the id of the sentence that a word belongs to, and whose confidence it shares.
	Sentence string `json:"sentence,omitempty"`
	// Synthetic tells that the clips are the synthetic voice's. The unit stays Unread.
	Synthetic bool `json:"synthetic,omitempty"`
	// Accepted tells that the fixes accept the unit as it plays. Its Status is still the aligner's.
	Accepted bool `json:"accepted,omitempty"`
}

// Clip is a stretch of a recording.
type Clip struct {
	Audio string  `json:"audio"`
	Begin Seconds `json:"begin"`
	End   Seconds `json:"end"`
}

// ReportExtra is speech that matches no text. After is the id of the unit read before it, or "".
type ReportExtra struct {
	Clip
	After string `json:"after"`
}

// Warning is something that did not stop the build: a File, a Line, which is 0 when it has no one place, and a Message.
type Warning = finding.Remark

// Seconds is a time in whole milliseconds, which JSON holds as a number of seconds.
type Seconds time.Duration

// MarshalJSON implements json.Marshaler.
func (s Seconds) MarshalJSON() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(time.Duration(s).Milliseconds())/1000, 'f', -1, 64), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (s *Seconds) UnmarshalJSON(data []byte) error {
	const longest = 1e8
	seconds, err := strconv.ParseFloat(string(data), 64)
	if err != nil || math.Abs(seconds) > longest {
		return fmt.Errorf("the time is %s, expected a number of seconds such as 61.5", data)
	}
	*s = Seconds(time.Duration(math.Round(seconds*1000)) * time.Millisecond)
	return nil
}

// Count returns how many units have the status.
func (r *Report) Count(status Status) (count int) {
	for _, unit := range r.Units {
		if unit.Status == status {
			count++
		}
	}
	return count
}

// Doubts returns the doubtful units that nobody has accepted, least confident first. A run of words in a sentence counts once, by its first.
func (r *Report) Doubts() (doubts []ReportUnit) {
	open := func(unit ReportUnit) bool { return unit.Status == Doubtful && !unit.Accepted }
	for i, unit := range r.Units {
		if open(unit) && (unit.Sentence == "" || i == 0 || r.Units[i-1].Sentence != unit.Sentence || !open(r.Units[i-1])) {
			doubts = append(doubts, unit)
		}
	}
	slices.SortStableFunc(doubts, func(a, b ReportUnit) int { return cmp.Compare(a.Confidence, b.Confidence) })
	return doubts
}

// NeedsReview reports whether anything is doubtful, unread or extra.
func (r *Report) NeedsReview() bool { return r.Count(OK) < len(r.Units) || len(r.Extra) > 0 }

// ReadReport reads a report file.
func ReadReport(path string) (*Report, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, usage.CannotOpen(path, err)
	}
	defer file.Close()
	source, err := readJSON(file, path)
	if err != nil {
		return nil, err
	}
	report := &Report{}
	if err := json.Unmarshal(source.data, report); err != nil {
		return nil, source.explain(err, 0)
	}
	if report.Version != reportVersion {
		return nil, fmt.Errorf("%s: the report has version %d, expected %d", path, report.Version, reportVersion)
	}
	return report, nil
}

// Write writes the report as JSON.
func (r *Report) Write(w io.Writer) error {
	whole := *r
	whole.Recordings, whole.Warnings, whole.Units, whole.Extra = notNil(r.Recordings), notNil(r.Warnings), notNil(r.Units), notNil(r.Extra)
	whole.Departures = notNil(r.Departures)
	return writeJSON(w, whole)
}

// notNil makes an empty list [] in JSON, not null.
func notNil[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
