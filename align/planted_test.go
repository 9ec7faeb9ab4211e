package align

import (
	"encoding/binary"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/internal/testenv"
)

// mishap is something that happens in a studio, as the figures name it.
type mishap string

const (
	undisturbed   mishap = "sentences away from an event that stay right"
	besideAnEvent mishap = "sentences beside an event that stay right"
	movedAway     mishap = "moved sentences placed"
	retaken       mishap = "sentences from the last take"
	clauseSkipped mishap = "sentences with a skipped clause that keep their sound"
	clauseTwice   mishap = "sentences with a repeated clause that keep their sound"
	afterMusic    mishap = "units after music with their speech and no music"
	pageUnread    mishap = "unread page numbers with no sound"
	lineUnread    mishap = "unread lines beside an announcement with no sound"
)

// plantedFrame is a frame of a planted book, with the unit whose clip should hold it.
type plantedFrame struct {
	frame
	owner   int // nobody for what no unit should play
	audible bool
	place   bool // a departure was planted here
}

const nobody = -1

var seeds = flag.Uint64("seeds", 1, "how many times to plant mishaps and misreadings in each book")

// part is what a timed book plays for one unit, or for speech with no text.
type part struct {
	unit    int
	frames  []plantedFrame
	words   []int // the frame at which each starts
	newFile bool
}

// studio plants mishaps in a book whose timings are known.
type studio struct {
	*rand.Rand
	units []Unit
	parts []part
	// fate has what happens to each unit that is judged, and before the unread unit that precedes it.
	fate   map[int]mishap
	before map[int]Unit
}

// newStudio takes the timings from an alignment of the untouched book, and judges the units that are ok in it.
func newStudio(t *testing.T, b *timedBook, seed uint64) *studio {
	t.Helper()
	timed := timedBy(t, b)
	job := b.job
	tracks, err := job.tracksOf(t.Context(), job.Sounds)
	must(t, err)
	s := &studio{Rand: rand.New(rand.NewPCG(seed, uint64(len(job.Units)))), units: slices.Clone(job.Units), fate: map[int]mishap{}, before: map[int]Unit{}}
	for sound, track := range tracks {
		owners := slices.Repeat([]int{nobody}, track.length())
		for unit, p := range timed.Units {
			for _, c := range p.Clips {
				for f := frameAt(c.Begin); c.Sound == sound && f < min(len(owners), frameAt(c.End)); f++ {
					owners[f] = unit
				}
			}
		}
		for f, owner := range owners {
			if f == 0 || owner != owners[f-1] {
				s.parts = append(s.parts, part{unit: owner, newFile: f == 0})
				if owner != nobody && len(timed.Units[owner].Clips) == 1 && !timed.Units[owner].Doubtful() {
					s.fate[owner] = undisturbed
					for _, word := range timed.Units[owner].Words {
						if len(word) > 0 {
							s.parts[len(s.parts)-1].words = append(s.parts[len(s.parts)-1].words, frameAt(word[0].Begin)-f)
						}
					}
				}
			}
			p := &s.parts[len(s.parts)-1]
			p.frames = append(p.frames, plantedFrame{frame: job.Sounds[sound].frames[f], owner: owner, audible: track.isSpeech(f) && track.isVoiced(f)})
		}
	}
	return s
}

func disowned(frames []plantedFrame) []plantedFrame {
	frames = slices.Clone(frames)
	for i := range frames {
		frames[i].owner = nobody
	}
	return frames
}

// anotherTake changes the pace and the level, and blurs every band a little.
func (s *studio) anotherTake(frames []plantedFrame) (take []plantedFrame) {
	pace, gain := 0.92+0.16*s.Float64(), s.IntN(9)-4
	for at := 0.0; int(at) < len(frames); at += pace {
		f := frames[int(at)]
		for b, band := range f.bands {
			f.bands[b] = uint8(max(0, min(255, int(band)+gain+s.IntN(5)-2)))
		}
		take = append(take, f)
	}
	return take
}

// hush returns the room's own silence.
func hush(near []plantedFrame, length time.Duration) []plantedFrame {
	quietest := slices.MinFunc(near, func(x, y plantedFrame) int {
		return int(max(x.levels[0], x.levels[1])) - int(max(y.levels[0], y.levels[1]))
	})
	return slices.Repeat([]plantedFrame{{frame: quietest.frame, owner: nobody}}, frameAt(length))
}

// claim marks a run of parts that nothing has touched, nor their neighbours, for a mishap.
func (s *studio) claim(first, count int, what mishap) bool {
	if first < 1 || first+count+1 > len(s.parts) {
		return false
	}
	around := s.parts[first-1 : first+count+1]
	if slices.ContainsFunc(around, func(p part) bool { return s.fate[p.unit] != undisturbed || len(p.frames) == 0 }) {
		return false
	}
	for i, p := range around {
		if s.fate[p.unit] = what; i == 0 || i == len(around)-1 {
			s.fate[p.unit] = besideAnEvent
		}
	}
	return true
}

// plant tries a mishap at a part, and reports whether it fitted there.
func (s *studio) plant(what mishap, at int, music [][]frame) bool {
	p, count := &s.parts[at], 1
	switch what {
	case movedAway, retaken:
		count += s.IntN(2) * s.IntN(5)
	case clauseSkipped, clauseTwice:
		if len(p.words) < 10 {
			return false
		}
	}
	to := s.IntN(len(s.parts))
	if what == movedAway && (to >= at-2 && to <= at+count+1 || !s.claim(to, 0, besideAnEvent)) || !s.claim(at, count, what) {
		return false
	}
	var passage []plantedFrame
	for _, other := range s.parts[at : at+count] {
		passage = append(passage, other.frames...)
	}
	switch what {
	case movedAway:
		for i := range count {
			s.parts[at+i].frames = nil
		}
		s.parts[to].frames = append(passage, s.parts[to].frames...)
	case retaken:
		if s.IntN(2) == 0 {
			p.frames = slices.Concat(disowned(s.anotherTake(passage)), hush(passage, 200*time.Millisecond), p.frames)
			break
		}
		for i := range count {
			s.parts[at+i].frames = s.anotherTake(s.parts[at+i].frames)
		}
		p.frames = slices.Concat(disowned(passage), hush(passage, 200*time.Millisecond), p.frames)
	case clauseSkipped, clauseTwice:
		length := 3 + s.IntN(min(6, len(p.words)/3-2))
		first := 2 + s.IntN(len(p.words)-length-2)
		begin, end := p.words[first], p.words[first+length]
		again := slices.Concat(hush(passage, 400*time.Millisecond), s.anotherTake(passage[begin:end]))
		if p.frames = slices.Concat(passage[:end], again, passage[end:]); what == clauseSkipped {
			p.frames = slices.Concat(passage[:begin], passage[end:])
			p.frames[begin].place = true
		} else {
			p.frames[begin].place, p.frames[end+len(again)].place = true, true
		}
	case afterMusic:
		tune, level := music[s.IntN(len(music))], slices.MaxFunc(passage, func(x, y plantedFrame) int { return int(x.levels[0]) - int(y.levels[0]) }).levels[0]
		tune = tune[:min(len(tune), (2+s.IntN(12))*framesPerSecond)]
		gain := int(level) - int(slices.MaxFunc(tune, func(x, y frame) int { return int(x.levels[0]) - int(y.levels[0]) }).levels[0]) - s.IntN(24)
		played := hush(passage, 300*time.Millisecond)
		for _, f := range tune {
			room := played[0].frame
			for b := range f.bands {
				f.bands[b] = uint8(max(int(room.bands[b]), min(255, int(f.bands[b])+gain)))
			}
			for i := range f.levels {
				f.levels[i] = uint8(max(int(room.levels[i]), min(255, int(f.levels[i])+gain)))
			}
			played = append(played, plantedFrame{frame: f, owner: nobody, audible: int(f.levels[0]) > int(level)-25*stepsPerDB})
		}
		p.frames = slices.Concat(played, hush(passage, time.Duration(200+s.IntN(1300))*time.Millisecond), passage)
	case pageUnread:
		s.before[p.unit] = Unit{Text: fmt.Sprint(1 + s.IntN(300)), Role: Marker}
	case lineUnread:
		// The sentence becomes speech with no text, and its place goes to a short line that nobody reads.
		lines := []string{"Part Two", "Illustrated by Ann Lee", "License: CC-BY", "Contents", "The End", "Translated by M. Ruiz"}
		s.units[p.unit], p.frames = Unit{Text: lines[s.IntN(len(lines))]}, disowned(passage)
	}
	return true
}

// tunes returns chords, tunes, chimes and noise, and any WAV files in $DTB_MUSIC.
func tunes(t *testing.T) (music [][]frame) {
	t.Helper()
	const rate, seconds = 16000, 14
	random := rand.New(rand.NewPCG(3, 4))
	paths, _ := filepath.Glob(filepath.Join(os.Getenv("DTB_MUSIC"), "*.wav"))
	for _, kind := range []struct {
		note, decay, hiss float64
		voices            int
	}{{2, 0, 0, 3}, {0.5, 3, 0, 2}, {0.25, 5, 0.02, 2}, {2.5, 1, 0, 1}, {1, 0, 1, 0}} {
		data := binary.LittleEndian.AppendUint32([]byte("RIFF"), 36+2*rate*seconds)
		data = append(data, "WAVEfmt "...)
		for _, field := range []uint32{16, 1 | 1<<16, rate, 2 * rate, 2 | 16<<16, binary.LittleEndian.Uint32([]byte("data")), 2 * rate * seconds} {
			data = binary.LittleEndian.AppendUint32(data, field)
		}
		pitches := make([]float64, kind.voices)
		for i := range rate * seconds {
			since, sample := math.Mod(float64(i), kind.note*rate)/rate, kind.hiss*random.NormFloat64()
			for v := range pitches {
				if since == 0 {
					pitches[v] = 150 * math.Pow(2, float64(random.IntN(30))/12)
				}
				for h := 1.0; h <= 6; h++ {
					sample += math.Sin(2*math.Pi*pitches[v]*h*since) / h * math.Exp(-kind.decay*since) * min(1, 50*since, 50*(kind.note-since))
				}
			}
			data = binary.LittleEndian.AppendUint16(data, uint16(int16(3000*sample)))
		}
		paths = append(paths, testenv.WriteFile(t, filepath.Join(t.TempDir(), "tune.wav"), data))
	}
	for _, sound := range listenToAll(t, paths...) {
		music = append(music, sound.frames)
	}
	return music
}

// record returns the planted job, its frames, and the number that each of the book's units has in it.
func (s *studio) record() (job Job, files [][]plantedFrame, numbers []int) {
	for unit, u := range s.units {
		if page, ok := s.before[unit]; ok {
			job.Units = append(job.Units, page)
		}
		numbers, job.Units = append(numbers, len(job.Units)), append(job.Units, u)
	}
	for _, p := range s.parts {
		if p.newFile && (files == nil || len(files[len(files)-1]) > 0) {
			files = append(files, nil)
		}
		files[len(files)-1] = append(files[len(files)-1], p.frames...)
	}
	for _, file := range files {
		sound := &Sound{duration: time.Duration(len(file)) * frameTime}
		for _, f := range file {
			sound.frames = append(sound.frames, f.frame)
		}
		job.Sounds = append(job.Sounds, sound)
	}
	return job, files, numbers
}

// share counts how often something holds.
type share struct{ held, of int }

func (s *share) count(held bool) {
	if s.of++; held {
		s.held++
	}
}

func (s *share) expect(t *testing.T, what string, floor float64) {
	t.Helper()
	got := 100 * float64(s.held) / float64(max(1, s.of))
	if t.Logf("%s: %.1f%% of %d", what, got, s.of); got < floor {
		t.Errorf("%s fell below %.1f%%", what, floor)
	}
}

// holds reports whether clips play a unit's speech, and no other sound, within a quarter of a second.
func holds(clips []Clip, unit int, files [][]plantedFrame, owned int) bool {
	const slack = framesPerSecond / 4
	foreign := 0
	for _, c := range clips {
		for _, f := range files[c.Sound][frameAt(c.Begin):frameAt(c.End)] {
			if f.audible && f.owner == unit {
				owned--
			} else if f.audible {
				foreign++
			}
		}
	}
	return len(clips) > 0 && owned <= slack && foreign <= slack
}

// narrators returns the books of the corpus that have a clean text.
func narrators(t *testing.T) (books []string) {
	t.Helper()
	texts, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus"), "*", "*"+os.Getenv("DTB_BOOK")+"*", "clean.json"))
	for _, text := range texts {
		books = append(books, strings.TrimPrefix(filepath.Dir(text), testenv.Shared(t, "corpus")+string(filepath.Separator)))
	}
	return books
}

var mishaps = []mishap{movedAway, clauseSkipped, retaken, afterMusic, clauseTwice, pageUnread, lineUnread}

// outcome is what became of one unit of a planted book.
type outcome struct {
	mishap
	unit         int
	right, noted bool
}

// plantedIn plants about one mishap for every twelve sentences of a book, aligns it, and judges each unit.
func plantedIn(t *testing.T, b *timedBook, seed uint64, music [][]frame) (*aligner, *Result, []outcome) {
	t.Helper()
	s := newStudio(t, b, seed)
	for planted, tries := s.IntN(len(mishaps)), 0; tries < len(s.parts) && planted < len(mishaps)+len(s.parts)/12; tries++ {
		if s.plant(mishaps[planted%len(mishaps)], s.IntN(len(s.parts)), music) || tries%20 == 19 {
			planted++
		}
	}
	job, files, numbers := s.record()
	a, err := run(t.Context(), job)
	must(t, err)
	result, err := a.result(t.Context())
	must(t, err)
	owned := map[int]int{}
	for _, f := range slices.Concat(files...) {
		if f.audible {
			owned[f.owner]++
		}
	}
	var outcomes []outcome
	for unit, number := range numbers {
		o := outcome{s.fate[unit], number, holds(result.Units[number].Clips, unit, files, owned[unit]), notes(result, number, files)}
		switch o.mishap {
		case "":
			continue
		case pageUnread:
			outcomes, o.mishap = append(outcomes, outcome{mishap: pageUnread, unit: number - 1, right: len(result.Units[number-1].Clips) == 0}), besideAnEvent
		case lineUnread:
			o.right = len(result.Units[number].Clips) == 0
		}
		outcomes = append(outcomes, o)
	}
	return a, result, outcomes
}

func TestPlantedMishaps(t *testing.T) {
	// The floors lie just under the figures in docs/alignment.md. With one seed, a clause that is missed costs three points.
	floors := map[mishap]float64{undisturbed: 99.3, besideAnEvent: 98, movedAway: 87, retaken: 93, clauseSkipped: 96, clauseTwice: 97, afterMusic: 97, pageUnread: 99, lineUnread: 81}
	shares, music := map[mishap]*share{}, tunes(t)
	for what := range floors {
		shares[what] = &share{}
	}
	var flagged, noted share
	for _, name := range narrators(t) {
		for seed := range *seeds {
			a, result, outcomes := plantedIn(t, loadBook(t, name, "clean"), 1+seed, music)
			for _, o := range outcomes {
				if o.mishap == clauseSkipped || o.mishap == clauseTwice {
					noted.count(o.noted)
				}
				p := result.Units[o.unit]
				if shares[o.mishap].count(o.right); !o.right {
					flagged.count(len(p.Clips) == 0 || p.Doubtful())
					t.Logf("%s %d, %s: %.3f %v %.40q", filepath.Base(name), o.unit, o.mishap, p.Confidence, p.Clips, a.job.Units[o.unit].Text)
				}
			}
		}
	}
	for _, what := range append(mishaps, undisturbed, besideAnEvent) {
		shares[what].expect(t, string(what), floors[what])
	}
	flagged.expect(t, "wrong clips that are flagged", 62)
	noted.expect(t, "clauses skipped or repeated that are found", 90)
}

// notes reports whether a unit has a departure within a second of the place where one was planted.
func notes(result *Result, unit int, files [][]plantedFrame) bool {
	return slices.ContainsFunc(result.Departures, func(d Departure) bool {
		file := files[d.Sound]
		near := file[max(0, frameAt(d.Begin)-framesPerSecond):min(len(file), frameAt(d.End)+framesPerSecond)]
		return d.Unit == unit && slices.ContainsFunc(near, func(f plantedFrame) bool { return f.place })
	})
}
