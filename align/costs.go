package align

// Costs are in nats. A frame costs a state how much less likely it makes the frame than the best rival does.
const unreachable = 1e9

const (
	// letterLimit bounds a frame's cost, so that a cough or a misprint cannot wreck a sentence.
	letterLimit = 7
	// stayCost keeps a weak model from sitting in one state instead of following the text.
	stayCost = 0.6
	// hurryCost is for passing over half a letter, as fast speech and silent letters need.
	hurryCost = 5

	// fillerMargin is what a frame of speech with no text costs beyond one of text that fits typically.
	// Lower, and it eats hard sentences; higher, and the wrong text is forced on extra speech.
	fillerMargin = 1.2
	// What any speech costs beyond that: in an elastic letter, at a sign, and between two words.
	// With stayIn, each is dearer than extra speech in the long run, or it would swallow that.
	elasticMargin, signMargin, gapMargin = -0.2, 0.1, 2.4
	// guessMargin is the same for a letter of a numeral's words, and addedMargin between words when there is leeway.
	guessMargin, addedMargin = 1.2, 0.4
	// With leeway, leaving out words costs omitCost and omitStateCost for each of their states.
	// Lower, and hard words are left out; higher, and the sentence is forced on what remains.
	omitCost, omitStateCost = 30, 0.25
	// noiseCost is added to a frame that is taken for a breath. Lower, and soft consonants are.
	noiseCost = 0.5

	// fillerCost is for starting speech with no text. Lower, and breaths and first syllables become extra speech.
	fillerCost = 20
	// skipCost is for a run of unread units of any length: one sentence, or most of the book.
	skipCost = 25
	// swapCost is for unread text and extra speech at the same place, which more often
	// means that the narrator said the text in other words. Such a unit ends up doubtful.
	swapCost = 50
	// markerCost is for reading a page number, note reference or image, as many are not read.
	// Lower, and one takes a breath or the edge of a sentence; higher, and its speech goes to its neighbours.
	markerCost = 4
	// runOnCost is for starting a unit with no pause before it.
	runOnCost = 14
	// Costs of a pause, for each doubling of its length: between words, at punctuation, and in extra speech.
	// They draw the edges of units to the long pauses; higher, and a hesitation ends a sentence.
	spacePause, commaPause, fillerPause = 6, 3, 2
	// wordPause is the added cost of a pause inside a word.
	wordPause = 10

	// unitBeam is how far a path may fall behind the best one in or before the same unit, and live.
	unitBeam = 90
	// followBeam is the same when one unit is followed through its own stretch, which it must fill.
	followBeam = 170
	// bookBeam is how far it may fall behind the best of all. It must be wide, as a path that jumps
	// ahead to a similar sentence leads for a long time before it has to pay.
	bookBeam = 1000
	// Ahead of the best path and beyond unitBeam of it, a path lives only while it gains leastGain a frame on
	// speech with no text, give or take paceBeam. Without this, every unit in the corridor stays alive.
	leastGain, paceBeam = 1.2, 45
	// contextGain scales what a letter in context gains over the best rival. At 1, a phrase
	// that the book repeats often outweighs all the evidence of pauses and order.
	contextGain = 0.75
)

// skipOver is the cost of passing over a state of each kind.
var skipOver = [kinds]float32{plain: hurryCost, elastic: 2 * hurryCost, guessed: hurryCost}

// stayIn is the cost of remaining in a state of each kind.
var stayIn = [kinds]float32{plain: stayCost, elastic: 0.8, guessed: stayCost, optional: stayCost, sign: 0.2, preface: 0.2}

// onsetCost returns the cost of starting a unit, or speech with no text, at a step.
func (t *tape) onsetCost(step int) float32 {
	// A breath or a smack may lie between the pause and the first sound.
	const breathFrames = 20
	cost := float32(runOnCost)
	for back := 1; back <= min(step, breathFrames); back++ {
		if length := t.steps[step-back].pause; length > 0 {
			shortness := max(0, 1-float32(length)/fullPause)
			cost = min(cost, runOnCost*(0.6*shortness+float32(back-1)/breathFrames))
		}
	}
	return cost
}

// fullPause is a length, in frames, at which a pause fully marks a boundary.
const fullPause = 25
