package align

import (
	"context"
	"fmt"
	"time"
)

// track is a Sound made independent of its level, microphone and noise: all that aligning needs of it.
// Its frames are plain bytes, so that they are stored and taken back without a copy.
type track struct {
	duration time.Duration
	frames   []byte
}

// A frame of a track has its cepstra, which are signed; the level of each tick; and its marks.
const (
	levelsAt   = cepstra
	marksAt    = levelsAt + ticksPerFrame
	trackBytes = marksAt + 1
)

const (
	speechMark = 1 << iota
	musicMark  // also a chime, or noise
	// voicedMark says that the frame is strong below 1 kHz, as a vowel is and a breath is not.
	voicedMark
)

func (t *track) length() int { return len(t.frames) / trackBytes }

func (t *track) at(frame int) *[trackBytes]byte {
	return (*[trackBytes]byte)(t.frames[frame*trackBytes:])
}

func (t *track) level(tick int) uint8 {
	return t.at(tick / ticksPerFrame)[levelsAt+tick%ticksPerFrame]
}

func (t *track) isSpeech(frame int) bool { return t.at(frame)[marksAt]&speechMark != 0 }
func (t *track) isMusic(frame int) bool  { return t.at(frame)[marksAt]&musicMark != 0 }
func (t *track) isVoiced(frame int) bool { return t.at(frame)[marksAt]&voicedMark != 0 }

// isCopyOf goes by loudness, as all else depends on the recordings around a track.
func (t *track) isCopyOf(other *track) bool {
	same := t.length() == other.length()
	for tick := 0; same && tick < t.length()*ticksPerFrame; tick++ {
		same = t.level(tick) == other.level(tick)
	}
	return same
}

var inDeviations = func() (table [256]float32) {
	for i := range table {
		table[i] = float32(int8(i)) * (1.0 / cepstrumScale)
	}
	return table
}()

// input gives a frame's cepstra with those around it, in standard deviations.
func (t *track) input(frame int, out *[inputSize]float32) {
	for k := range 2*contextFrames + 1 {
		to, from := (*[cepstra]float32)(out[k*cepstra:]), t.at(max(0, min(t.length()-1, frame+k-contextFrames)))
		for i := range to {
			to[i] = inDeviations[from[i]]
		}
	}
}

// tracksIn divides data among the sounds. It returns nil if that has another length.
func tracksIn(data []byte, sounds []*Sound) (tracks []*track) {
	if len(data) != framesIn(sounds)*trackBytes {
		return nil
	}
	for _, sound := range sounds {
		size := sound.length() * trackBytes
		tracks, data = append(tracks, &track{sound.duration, data[:size]}), data[size:]
	}
	return tracks
}

// tracksOf takes the tracks of some sounds from the memo, or else hears and prepares them.
func (job *Job) tracksOf(ctx context.Context, sounds []*Sound) ([]*track, error) {
	var key string
	if job.Memo != nil {
		key = fmt.Sprintf("tracks-%x", digestOf(sounds).Sum(nil))
		if tracks := tracksIn(job.Memo.Get(key), sounds); tracks != nil {
			return tracks, nil
		}
	}
	heard, err := hear(ctx, sounds, job.Memo, job.Listening)
	if err != nil {
		return nil, err
	}
	data, err := prepare(ctx, heard)
	if err != nil {
		return nil, err
	}
	if job.Memo != nil {
		job.Memo.Put(key, data)
	}
	return tracksIn(data, sounds), nil
}
