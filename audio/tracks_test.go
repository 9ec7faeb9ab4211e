package audio

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"dtbkit/internal/testenv"
)

// chirp has no period, so it matches itself at one lag only.
func chirp(e Encoding, from float64, length int) (samples []float32) {
	for i := range length {
		at := float64(i) / float64(e.Rate)
		samples = append(samples, slices.Repeat([]float32{float32(0.4 * math.Sin(2*math.Pi*(from+300*at)*at))}, e.Channels)...)
	}
	return samples
}

func encodeTracks(t *testing.T, tracks []Track, e Encoding, sounds ...[]float32) {
	t.Helper()
	testenv.Tool(t, "ffmpeg")
	err := EncodeTracks(t.Context(), tracks, e, func(write func(int, []float32) error) error {
		for i, sound := range sounds {
			if err := write(i, sound); err != nil {
				return err
			}
		}
		return nil
	})
	if left, _ := os.ReadDir(filepath.Dir(tracks[0].Path)); err != nil || len(left) != len(tracks) {
		t.Fatalf("got %v and the files %v", err, left)
	}
}

func TestTracksCutFromOneStreamPlayWholeByThemselves(t *testing.T) {
	for _, c := range [][3]int{{16000, 1, 8}, {22050, 1, 48}, {24000, 2, 32}, {22050, 2, 160}, {32000, 1, 32}, {44100, 2, 192}, {48000, 2, 32}, {48000, 1, 320}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			e, folder := Encoding{Rate: c[0], OutRate: c[0], Channels: c[1], BitRate: c[2], Quick: true}, t.TempDir()
			var tracks []Track
			var sounds [][]float32
			for i, length := range []int{11520, 701, 9215, 4608 - 2*EncoderDelay} {
				tracks, sounds = append(tracks, Track{Path: filepath.Join(folder, strconv.Itoa(i)+".mp3")}), append(sounds, chirp(e, 300+200*float64(i), length))
			}
			encodeTracks(t, tracks, e, sounds...)
			for i, sound := range sounds {
				heard, lead, edge := mpg123(t, tracks[i].Path), e.LeadIn()*e.Channels, 300*e.Channels
				if spare := (len(heard) - lead - len(sound)) / e.Channels; spare < EncoderDelay || spare >= EncoderDelay+e.frame().samples() {
					t.Fatalf("track %d has %d samples after its sound", i, spare)
				}
				if r := mustOpen(t, tracks[i].Path); r.VBR || r.Samples != int64(len(heard)/e.Channels) {
					t.Errorf("track %d is %+v, but mpg123 gives %d samples", i, r, len(heard)/e.Channels)
				}
				sameSound(t, heard[:lead-EncoderDelay*e.Channels], make([]float32, lead-EncoderDelay*e.Channels), 0)
				const third = 3000 // of the chirp's RMS; a lost frame would be all of it
				sameSound(t, heard[lead:][:edge], sound[:edge], third)
				sameSound(t, heard[lead+len(sound)-edge:][:edge], sound[len(sound)-edge:], third)
			}
		})
	}
}

func TestTagsAsFFprobeReadsThem(t *testing.T) {
	e := Encoding{Rate: 22050, OutRate: 22050, Channels: 1, BitRate: 48}
	title := string(slices.Repeat([]rune("第𝟙章 é"), 50))
	track := Track{Path: filepath.Join(t.TempDir(), "a.mp3"), Title: title, Number: "1/12", Artist: "-i; $x"}
	encodeTracks(t, []Track{track}, e, chirp(e, 300, 5000))
	got := testenv.Run(t, "ffprobe", "-v", "error", "-of", "default=nw=1", "-show_entries", "format_tags", track.Path)
	if want := "TAG:title=" + title + "\nTAG:track=1/12\nTAG:artist=-i; $x\n"; string(got) != want {
		t.Errorf("got %s", got)
	}
}
