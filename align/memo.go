package align

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/gob"
	"fmt"
	"hash"
	"maps"
	"slices"

	"dtbkit/internal/kernel"
	"dtbkit/internal/version"
)

// Memo keeps the costly part of alignments, which does not depend on pins, cuts, unread marks or pick-ups.
// A job that differs from an earlier one only in those is then quick, and gives the same result as without it.
type Memo interface {
	// Get returns what was put under a key, whole, or nil. A key is fit for a file name. Calls may overlap, and change no data.
	Get(key string) []byte
	Put(key string, data []byte)
}

// methodVersion changes whenever a track or a survey would come out differently.
const methodVersion = 3

// digestOf begins a key for what this version makes of some sounds.
func digestOf(sounds []*Sound) hash.Hash {
	sum := sha256.New()
	fmt.Fprintln(sum, version.Number, methodVersion)
	var chunk []byte
	for _, sound := range sounds {
		if fmt.Fprintln(sum, sound.duration, sound.length()); sound.source != nil {
			fmt.Fprintln(sum, sound.source.key)
		}
		for frames := range slices.Chunk(sound.frames, 4096) {
			chunk = appendFrames(chunk[:0], frames)
			sum.Write(chunk)
		}
	}
	return sum
}

func (job *Job) key() string {
	sum := digestOf(job.Sounds)
	fmt.Fprintln(sum, job.Asides, job.KeepOrder)
	sum.Write(starterData)
	for _, unit := range job.Units {
		fmt.Fprintln(sum, unit.Role, len(unit.Text), unit.Text)
	}
	return fmt.Sprintf("survey-%x", sum.Sum(nil))
}

// survey is all that aligning without the fixes learns, as it is stored.
type survey struct {
	Order      []int
	Diction    diction
	Dictions   []diction
	Projection [inputSize]kernel.Vector
	Classes    [classes]kernel.Vector
	Typical    float32
	Exact      []storedEvidence
	Near       []storedEvidence
	Par        float32
	LocalPar   []float32
	Readings   []storedReading
	Findings   []Finding
	Mismatch   string
}

type storedEvidence struct {
	Phone  [4]uint8
	Counts [folds]float32
	Sums   [folds]kernel.Vector
}

type storedReading struct {
	Counts           [6]int
	Scores           [7]float32
	Leeway, Rivalled bool
	// Strides are the differences between its states, as varints.
	Strides []byte
	Costs   []byte
}

func (r *reading) stored() (counts [6]*int, scores [7]*float32) {
	return [...]*int{&r.slot, &r.begin, &r.end, &r.sound, &r.added, &r.firm}, [...]*float32{&r.said, &r.worst, &r.cost, &r.total, &r.asFiller, &r.head, &r.tail}
}

func storeEvidence(heard map[phone]*evidence) (all []storedEvidence) {
	for p, e := range maps.All(heard) {
		stored := storedEvidence{Phone: [...]uint8{uint8(p.left), uint8(p.symbol), uint8(p.right), p.half}}
		for f := range e {
			stored.Counts[f], stored.Sums[f] = e[f].count, e[f].sum
		}
		all = append(all, stored)
	}
	return all
}

func restoreEvidence(all []storedEvidence) map[phone]*evidence {
	heard := map[phone]*evidence{}
	for _, stored := range all {
		e := &evidence{}
		for f := range e {
			e[f].count, e[f].sum = stored.Counts[f], stored.Sums[f]
		}
		heard[phone{symbol(stored.Phone[0]), symbol(stored.Phone[1]), symbol(stored.Phone[2]), stored.Phone[3]}] = e
	}
	return heard
}

func (a *aligner) save() []byte {
	m := a.model
	s := survey{
		Order: a.tape.order, Diction: a.diction, Projection: m.projection, Classes: m.classes, Typical: m.typical,
		Exact: storeEvidence(m.exact), Near: storeEvidence(m.near), Par: a.par, LocalPar: a.localPar, Findings: a.findings, Mismatch: a.mismatch,
	}
	for _, unit := range a.job.Units {
		s.Dictions = append(s.Dictions, unit.diction)
	}
	for _, r := range a.readings {
		stored, last := storedReading{Leeway: r.leeway, Rivalled: r.rivalled, Costs: r.costs}, int32(0)
		counts, scores := r.stored()
		for i, count := range counts {
			stored.Counts[i] = *count
		}
		for i, score := range scores {
			stored.Scores[i] = *score
		}
		for _, state := range r.states {
			stored.Strides, last = binary.AppendUvarint(stored.Strides, uint64(state-last)), state
		}
		s.Readings = append(s.Readings, stored)
	}
	var data bytes.Buffer
	_ = gob.NewEncoder(&data).Encode(s) // plain values, written to memory
	return data.Bytes()
}

// readSurvey returns what save gave for the same job, or nil.
func (job *Job) readSurvey(data []byte) *survey {
	var s survey
	if gob.NewDecoder(bytes.NewReader(data)).Decode(&s) != nil || len(s.Dictions) != len(job.Units) || len(s.Order) != len(job.Sounds) {
		return nil
	}
	return &s
}

// restore returns an aligner as the survey left it. It sets the dictions of the job's units first, so that the text is spelt once.
func (s *survey) restore(ctx context.Context, job Job, vouched bool) (*aligner, error) {
	for i := range job.Units {
		job.Units[i].diction = s.Dictions[i]
	}
	a, err := newAligner(ctx, job, embeddedStarter())
	if err != nil {
		return nil, err
	}
	a.vouched = vouched
	a.model = &model{s.Projection, s.Classes, s.Typical, restoreEvidence(s.Exact), restoreEvidence(s.Near)}
	a.diction, a.par, a.localPar, a.findings, a.mismatch = s.Diction, s.Par, s.LocalPar, s.Findings, s.Mismatch
	if !slices.Equal(s.Order, a.tape.order) {
		a.tape = newTape(a.tracks, s.Order, nil)
	}
	a.adopt(a.text)
	a.readings = make([]reading, len(s.Readings))
	for i, stored := range s.Readings {
		r := &a.readings[i]
		counts, scores := r.stored()
		for k, count := range counts {
			*count = stored.Counts[k]
		}
		for k, score := range scores {
			*score = stored.Scores[k]
		}
		r.leeway, r.rivalled, r.costs, r.states = stored.Leeway, stored.Rivalled, stored.Costs, slices.Grow(r.states, len(stored.Costs))
		for state := int32(0); len(stored.Strides) > 0; {
			stride, size := binary.Uvarint(stored.Strides)
			state, stored.Strides = state+int32(stride), stored.Strides[max(1, size):]
			r.states = append(r.states, state)
		}
	}
	return a, nil
}
