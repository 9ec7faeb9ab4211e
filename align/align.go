// Package align finds where each piece of a text is spoken in a narration, in any language.
// Strings and sound go in; times and confidence come out. It knows nothing of DAISY.
//
// It starts from a small embedded model of the letters a to z, anchors the narration in the text,
// lets the book teach the model its narrator and language, and then searches between the anchors,
// allowing for speech with no text and text that nobody read. docs/alignment.md has the method.
package align

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

// Role says how a unit is usually read.
type Role uint8

// The roles of a unit.
const (
	// Sentence is text that starts after a pause: a sentence, a heading, a line.
	Sentence Role = iota
	// Continuation goes on from the unit before it, often without a pause.
	Continuation
	// Marker is a page number or a note reference: often not read, or read with a word such as "page".
	Marker
	// Description is text that is often not read, such as an image's.
	Description
)

func (r Role) isOptional() bool { return r == Marker || r == Description }

// Unit is a piece of text to place.
type Unit struct {
	Text string
	Role Role
	// Words holds the byte offsets in Text of the words whose times are wanted, in rising order.
	Words []int
	// Unread says that nobody read the unit.
	Unread bool
	// Part says that the unit is the rest of the one before it, which is divided only so that a fix can name a word.
	Part bool

	pinned, isLabel bool
	fold            uint8
	diction         diction
}

// Aside is a run of units, such as a footnote, that may be read where it stands, after
// one of the units in After, or not at all. Asides do not overlap.
type Aside struct {
	First, End int
	After      []int
}

// Clip is a stretch of one of the Sounds, in whole milliseconds.
type Clip struct {
	Sound      int
	Begin, End time.Duration
}

// Pin says that a unit's clip begins exactly here, in or out of the text's order.
type Pin struct {
	Unit  int
	Sound int
	Begin time.Duration
	// End, unless it is 0, is where the clip ends, in the same sound.
	End time.Duration
}

// Job is a text and its narration.
type Job struct {
	Units  []Unit
	Asides []Aside
	Sounds []*Sound
	Pins   []Pin
	// Cuts are stretches that no clip may play.
	Cuts []Clip
	// Pickups is how many of the Sounds, at their end, hold sentences that were read again, in any order.
	Pickups int
	// Memo, if set, makes it quick to align the same text and sounds again.
	Memo Memo
	// KeepOrder forbids moving a recording or a passage that belongs elsewhere. A recording is then only reported.
	KeepOrder bool
	Progress  Progress
	// Listening, if set, is told how much of the deferred Sounds is decoded.
	Listening Progress
}

// Placement is where a unit is read.
type Placement struct {
	// Clips is empty for a unit that nobody read, and has several when it spans recordings or a cut.
	Clips []Clip
	// Words divides the clips among the unit's Words.
	Words [][]Clip
	// WordConfidence has the Confidence of each of those.
	WordConfidence []float64
	// Confidence, from 0 to 1, estimates how likely it is that the clips hold the text and nothing else.
	Confidence float64
}

// Doubtful reports whether somebody should listen to the unit.
func (p Placement) Doubtful() bool { return len(p.Clips) > 0 && p.Confidence < doubtBelow }

// DoubtfulWord reports whether somebody should listen to one of the unit's words.
func (p Placement) DoubtfulWord(word int) bool { return p.WordConfidence[word] < doubtBelow }

// Passage is a run of units that is read away from its place in the text.
type Passage struct{ First, Last int }

// Extra is speech, or other sound, that matches no text.
type Extra struct {
	Clip
	// After is the unit that is read before it, or -1.
	After int
}

// Result is an alignment. Its clips and extras cover all the sound once, apart from
// cuts, from takes that pick-ups replace, and from long silence at the start of a recording.
type Result struct {
	Units []Placement
	Extra []Extra
	// ReadAfter holds, for each aside, the unit after which it is read, or -1 if it is not read away from its place.
	ReadAfter []int
	// Order lists the Sounds in playing order.
	Order []int
	// Findings are the recordings that are out of place, doubled, foreign or missing.
	Findings []Finding
	// Moved are the passages that are read out of order, as they are heard.
	Moved []Passage
	// Replaced are the units that a pick-up reads and that had been read before.
	Replaced []int
	// Departures are the places where the narrator left the text, surest first.
	Departures []Departure
}

// ErrMismatch means that the recordings are not a reading of the text.
var ErrMismatch = errors.New("the recordings do not match the text")

// PinError is a pair of pins that cannot both hold.
type PinError struct{ Earlier, Later Pin }

func (e *PinError) Error() string {
	return fmt.Sprintf("units %d and %d are pinned at the same time", e.Earlier.Unit, e.Later.Unit)
}

// Align places the units in the sounds. The result does not depend on the number of cores.
func Align(ctx context.Context, job Job) (*Result, error) {
	a, err := run(ctx, job)
	if err != nil {
		return nil, err
	}
	return a.result(ctx)
}

// run finds what is read where.
func run(ctx context.Context, job Job) (*aligner, error) {
	if err := job.validate(); err != nil {
		return nil, err
	}
	bare, numbers := job.unfixed()
	// A pin is the producer's word that the recordings belong to the text.
	a, err := surveyed(ctx, bare, len(job.Pins) > 0)
	if err != nil {
		return nil, err
	}
	if a.mismatch != "" && !a.vouched {
		return nil, fmt.Errorf("%w: %s", ErrMismatch, a.mismatch)
	}
	if err := a.learnHabits(ctx); err != nil {
		return nil, err
	}
	if err := a.takeOn(ctx, job, numbers); err != nil {
		return nil, err
	}
	if err := a.takePickups(ctx); err != nil {
		return nil, err
	}
	if err := a.obey(ctx); err != nil {
		return nil, err
	}
	a.habits.adopt(a.text)
	return a, nil
}

// surveyed returns an aligner that has surveyed a job without fixes, or taken that from its memo.
func surveyed(ctx context.Context, job Job, vouched bool) (*aligner, error) {
	var key string
	if job.Memo != nil {
		key = job.key()
		if known := job.readSurvey(job.Memo.Get(key)); known != nil {
			return known.restore(ctx, job, vouched)
		}
	}
	a, err := newAligner(ctx, job, embeddedStarter())
	if err != nil {
		return nil, err
	}
	a.vouched = vouched
	if err = a.survey(ctx); err == nil && job.Memo != nil && (a.mismatch == "" || vouched) {
		job.Memo.Put(key, a.save())
	}
	return a, err
}

// survey aligns a job that has no fixes.
func (a *aligner) survey(ctx context.Context) error {
	if err := a.adapt(ctx); err != nil {
		return err
	}
	return a.settle(ctx)
}

// settle reads the whole book with the model as it is.
func (a *aligner) settle(ctx context.Context) (err error) {
	if a.readings, err = a.place(ctx); err != nil {
		return err
	}
	if a.readings, err = a.explain(ctx, a.readings); err != nil {
		return err
	}
	if a.mismatch = a.verify(a.readings); a.mismatch == "" || a.vouched {
		a.findings, err = a.review(ctx, a.readings)
	}
	return err
}

// aligner is the state of one alignment.
type aligner struct {
	scorer
	job     Job
	starter *stats
	diction diction // the book's
	tracks  []*track
	windows []window
	anchors []anchor
	// impartial is the evidence for a match that the starter model found, before it learnt from this text.
	impartial float32
	par       float32
	localPar  []float32
	// The anchors were found on this tape, in a text of so many letters.
	anchoredTape    *tape
	anchoredLetters int
	vouched         bool
	readings        []reading // in the tape's order
	findings        []Finding
	mismatch        string // why the recordings seem to be another book's
	replaced        []int
	habits          *habits
	// moved and recalled say, for each Sound, whether it has been put elsewhere, and whether that was undone.
	moved, recalled []bool
	done            counter
}

func newAligner(ctx context.Context, job Job, starter *stats) (*aligner, error) {
	job.Units = slices.Clone(job.Units)
	for i := range job.Units {
		job.Units[i].fold = uint8(i % folds)
	}
	markLabels(job.Units)
	a := &aligner{job: job, par: leastPar, moved: make([]bool, len(job.Sounds)), recalled: make([]bool, len(job.Sounds)), starter: starter, done: counter{report: job.Progress, total: float64(rounds + 3)}}
	var err error
	if a.tracks, err = job.tracksOf(ctx, job.Sounds); err != nil {
		return nil, err
	}
	order := make([]int, len(job.Sounds))
	for i := range order {
		order[i] = i
	}
	var spelling sync.WaitGroup
	spelling.Go(func() { a.text = newScript(job.Units, job.Asides) })
	a.tape = newTape(a.tracks, order, job.Cuts)
	if spelling.Wait(); len(a.text.letters) == 0 {
		return nil, fmt.Errorf("%w: the text has nothing to read", ErrMismatch)
	}
	if len(a.tape.steps) == 1 {
		return nil, fmt.Errorf("%w: they are silent", ErrMismatch)
	}
	a.done.add(1)
	return a, nil
}

func (job *Job) validate() error {
	isUnit := func(i int) bool { return i >= 0 && i < len(job.Units) }
	isSound := func(i int) bool { return i >= 0 && i < len(job.Sounds) }
	if job.Pickups < 0 || job.Pickups > 0 && job.Pickups >= len(job.Sounds) {
		return fmt.Errorf("%d of the %d sounds cannot be pick-ups", job.Pickups, len(job.Sounds))
	}
	for _, aside := range job.Asides {
		if !isUnit(aside.First) || !isUnit(aside.End-1) || slices.ContainsFunc(aside.After, func(i int) bool { return !isUnit(i) }) {
			return fmt.Errorf("aside %+v names a unit that does not exist", aside)
		}
	}
	for _, pin := range job.Pins {
		if !isUnit(pin.Unit) || !isSound(pin.Sound) || pin.Begin < 0 || pin.Begin >= job.Sounds[pin.Sound].duration || pin.End != 0 && pin.End <= pin.Begin {
			return fmt.Errorf("pin %+v lies outside the text or the sound", pin)
		}
	}
	for _, cut := range job.Cuts {
		if !isSound(cut.Sound) || cut.Begin < 0 || cut.Begin >= cut.End {
			return fmt.Errorf("cut %+v is no stretch of a sound", cut)
		}
	}
	return nil
}

func (a *aligner) corridor() corridor { return corridor{a.text, a.anchors} }

// adapt teaches the model this book's voice and language.
func (a *aligner) adapt(ctx context.Context) error {
	if err := a.learn(ctx, a.starter, nil); err != nil {
		return err
	}
	for round := range rounds {
		if round%2 == 0 {
			if err := a.anchor(ctx); err != nil {
				return err
			}
		}
		if round == 0 {
			a.impartial = a.evidence()
		}
		readings, err := readAll(ctx, &a.scorer, a.lessons(round), a.corridor())
		if err != nil {
			return err
		}
		if err := a.learn(ctx, a.starter, a.anchored(a.settled(readings))); err != nil {
			return err
		}
		if round == 1 {
			if err := a.chooseDiction(ctx, readings); err != nil {
				return err
			}
		}
		a.done.add(1)
	}
	return nil
}

// explain looks again at what the strict search left unexplained.
func (a *aligner) explain(ctx context.Context, readings []reading) (_ []reading, err error) {
	readings = a.readOnce(readings)
	a.findPar(readings)
	if err := a.refineDiction(ctx, readings); err != nil {
		return nil, err
	}
	readings = a.joinIslands(readings)
	a.preferHeadings(readings)
	if readings, err = a.preferLastTakes(ctx, readings); err != nil {
		return nil, err
	}
	if readings, err = a.placeMoved(ctx, readings, nil); err != nil {
		return nil, err
	}
	mended, err := a.mend(ctx, readings)
	if err != nil {
		return nil, err
	}
	if mended, err = a.peel(ctx, mended); err != nil {
		return nil, err
	}
	// Mending frees speech and text, and knows nothing of takes.
	mended = a.dropScraps(a.dropStrayMarkers(mended))
	if readings, err = a.placeMoved(ctx, mended, a.freedBy(readings, mended)); err != nil {
		return nil, err
	}
	if readings, err = a.preferLastTakes(ctx, readings); err != nil {
		return nil, err
	}
	return readings, a.doubtTwins(ctx, readings)
}

// place reads the whole book with the adapted model, and again while that puts more recordings in order.
func (a *aligner) place(ctx context.Context) ([]reading, error) {
	const attempts = 5
	for attempt := 1; ; attempt++ {
		if err := a.anchor(ctx); err != nil {
			return nil, err
		}
		if err := a.verifyEarly(); err != nil {
			return nil, err
		}
		a.done.add(1)
		segments, err := a.divide(ctx)
		if err != nil {
			return nil, err
		}
		readings, err := readAll(ctx, &a.scorer, segments, a.corridor())
		if a.done.add(1); err != nil || attempt == attempts {
			return readings, err
		}
		if a.recall(readings) {
			continue
		}
		if moved, err := a.rehome(ctx, readings); err != nil || !moved {
			return readings, err
		}
	}
}
