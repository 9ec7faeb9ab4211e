package align

import (
	"math"
	"time"
)

// doubtBelow is the confidence under which a unit is doubtful. Lower, and gross errors pass
// unflagged; higher, and the list to listen to grows long.
const doubtBelow = 0.975

// The signs by which a reading's edges are judged.
const (
	edgeQuality = iota
	edgePoor
	edgeHead
	edgeTail
	edgeWorst
	edgeLongestPause
	edgeVague
	edgeVagueNeighbour
	edgeExtraBefore
	edgeExtraAfter
	edgeUnreadBefore
	edgeUnreadAfter
	edgeRunsOn
	edgeRunsInto
	edgeLeaning
	edgeShort
	edgeShortBesideExtra
	edgeIsland
	edgeNeighbourQuality
	edgeNeighbourEdge
	edgeOmitted
	edgeAdded
	edgeOutOfOrder
	edgeLabel
	edgeTwoRecordings
	edgeSlow
	edgeHeldIn
	edgeSigns
)

// confidence returns the estimated chance that neither edge of a reading's clip is grossly wrong.
func (a *aligner) confidence(readings []reading, i int) float64 {
	r := &readings[i]
	switch {
	case r.pin != nil && r.pin.End > 0:
		return 1
	case r.states == nil:
		return 0
	}
	signs := a.edgeSignsOf(readings, i)
	risk := weigh(edgeWeights[:], signs[:])
	if r.pin != nil {
		const heard = 3 // somebody has listened here, and only the clip's end is still our guess
		risk -= heard
	}
	// Where nothing fits well, fitting as well as the rest is less comfort.
	const hardPlace = 3
	risk += hardPlace * float64(max(0, 0.6-a.parAt(r.begin)/a.par))
	// The weights know no page numbers, and would count the word "page" against one that is plainly in its place.
	if a.text.slots[r.slot].role == Marker && r.sound < 2*framesPerSecond && a.look(readings, i, -1).isFirm() && a.look(readings, i, +1).isFirm() {
		const heldIn = 2
		risk -= heldIn
	}
	// The weights were fitted on few readings that fit no better than speech with no text.
	forced := r.gain() < 0 && 2*r.firm > r.sound && !a.text.unitOf(r.slot).isLabel && a.text.slots[r.slot].role != Marker
	if (r.rivalled || forced) && r.pin == nil {
		const unsureOfTake = -2
		risk = max(risk, unsureOfTake)
	}
	return 1 / (1 + math.Exp(risk))
}

func (a *aligner) edgeSignsOf(readings []reading, i int) [edgeSigns]float32 {
	r, longestPause := &readings[i], int32(0)
	for _, s := range a.tape.steps[r.begin:r.end] {
		longestPause = max(longestPause, s.pause)
	}
	before, after := a.look(readings, i, -1), a.look(readings, i, +1)
	onset, closing := a.tape.onsetCost(r.begin)/runOnCost, float32(0)
	if r.pin != nil {
		before, onset = surroundings{quality: 1, edge: 1}, 0
	}
	if i+1 < len(readings) && readings[i+1].pin != nil {
		after = surroundings{quality: 1, edge: 1}
	} else if i+1 < len(readings) && readings[i+1].slot >= extraSpeech {
		closing = a.tape.onsetCost(readings[i+1].begin) / runOnCost
	}
	if a.isPickup(r) { // what lies around a pick-up is anything
		before.unread, after.unread, before.outOfOrder, after.outOfOrder = 0, 0, 0, 0
	}
	vague, short, quality := r.vagueness(), 1/(1+float32(r.sound)/framesPerSecond), a.quality(r)
	// A label that fills its place is said in the narrator's own words, so its fit tells nothing.
	head, worst, isLabel := a.edgeFit(r, r.head), r.worst, a.text.unitOf(r.slot).isLabel && quality < fairQuality && before.extra+after.extra == 0
	if isLabel {
		quality, head, worst = 1, 0.8, 0
	}
	// Extra speech that lies nearer to this unit than to the one before may be its beginning.
	leans := before.extra > 0 && i > 1 && a.tape.timeBetween(readings[i-1], *r) <= a.tape.timeBetween(readings[i-2], readings[i-1])
	return [edgeSigns]float32{
		edgeQuality: max(-0.5, min(1, quality)), edgePoor: max(0, min(1, 1-quality/fairQuality)),
		edgeHead: head, edgeTail: a.edgeFit(r, r.tail), edgeWorst: min(2, max(0, worst-20)/roughStretch),
		edgeLongestPause: logOf(float32(longestPause) / fullPause), edgeVague: vague, edgeVagueNeighbour: vague * max(before.vagueness, after.vagueness),
		edgeExtraBefore: before.extra, edgeExtraAfter: after.extra, edgeUnreadBefore: before.unread, edgeUnreadAfter: after.unread,
		edgeRunsOn: onset, edgeRunsInto: closing, edgeLeaning: one(leans),
		edgeShort: short, edgeShortBesideExtra: short * max(before.extra, after.extra), edgeIsland: before.extra * after.extra,
		edgeNeighbourQuality: min(before.quality, after.quality), edgeNeighbourEdge: min(before.edge, after.edge),
		edgeOmitted: 1 - r.said, edgeAdded: min(1, 3*float32(r.added)/float32(r.sound+10)), edgeOutOfOrder: max(before.outOfOrder, after.outOfOrder),
		edgeLabel: one(isLabel), edgeTwoRecordings: one(a.tape.placeAt(r.begin) != a.tape.placeAt(r.end-1)),
		edgeSlow: one(!isLabel) * max(0, logOf(r.sound)-logOf(a.habits.pace*float32(a.text.slots[r.slot].end-a.text.slots[r.slot].first))),
		// A page number between two sentences that plainly end and start around it has nowhere else to be.
		edgeHeldIn: vague * one(r.sound < 2*framesPerSecond && before.isFirm() && after.isFirm()),
	}
}

// edgeFit turns the gain of a reading's head or tail into a share of the usual one.
func (a *aligner) edgeFit(r *reading, gain float32) float32 {
	return max(-0.5, min(0.8, gain*edgeSteps/float32(min(edgeSteps, r.sound+5))/a.parAt(r.begin)))
}

// vagueness is the share of a reading's sound that no letter of known sound accounts for.
func (r *reading) vagueness() float32 { return 1 - float32(r.firm)/float32(max(1, r.sound)) }

// surroundings is what lies on one side of a reading. The first three are 1 or 0.
type surroundings struct {
	extra, unread, outOfOrder float32
	// Of the next unit that way, if nothing lies between: how it fits, and how at its near edge.
	quality, edge, vagueness float32
}

func (s surroundings) isFirm() bool { return s.extra+s.unread == 0 && s.vagueness < 0.3 && s.edge > 0 }

func (a *aligner) look(readings []reading, i, direction int) surroundings {
	s := surroundings{quality: 1, edge: 0.8}
	for next := i + direction; next >= 0 && next < len(readings); next += direction {
		other, slot := &readings[next], readings[i].slot
		if other.slot == extraSpeech {
			s.extra = 1
		}
		if other.slot < 0 {
			continue
		}
		if s.outOfOrder = one(slot >= 0 && (other.slot-slot)*direction < 0); slot >= 0 && s.outOfOrder == 0 {
			s.unread = one(a.text.skipsText(min(slot, other.slot)+1, max(slot, other.slot)))
		}
		if next == i+direction && !a.text.unitOf(other.slot).isLabel {
			s.quality, s.vagueness, s.edge = max(-0.5, min(1, a.quality(other))), other.vagueness(), a.edgeFit(other, other.head)
			if direction < 0 {
				s.edge = a.edgeFit(other, other.tail)
			}
		}
		break
	}
	return s
}

func (t *tape) timeBetween(first, second reading) time.Duration {
	return t.timeOf(second.begin) - t.timeOf(first.end)
}
