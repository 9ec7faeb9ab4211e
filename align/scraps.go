package align

import "slices"

// shortestWord is the least voiced sound, in frames, that is a word and not a breath or a smack.
const shortestWord = 4

// islandGain is the least gain, in nats, of text that is read between unread text and extra speech.
// Lower, and a short line fits some part of any announcement.
const islandGain = 12

// A short unit is not read beside extra speech under forcedQuality, nor anywhere under forcedGain.
// Higher, and text that is said in other words loses its sound.
const forcedQuality, forcedGain = 0.15, -24

// isScrap reports whether a reading is only a breath or a smack.
func (a *aligner) isScrap(r reading) bool {
	voiceless := r.end-r.begin < framesPerSecond && a.tape.voicedIn(span{r.begin, r.end}) < shortestWord
	return r.pin == nil && voiceless && (r.slot == extraSpeech || r.slot >= 0 && (2*r.firm < r.sound || r.gain() < islandGain))
}

// dropScraps takes the sound from text that got only a breath, or a chance fit in speech that is not its own.
func (a *aligner) dropScraps(readings []reading) []reading {
	readings = slices.DeleteFunc(readings, a.isScrap)
	readings = a.fillLabels(readings)
	var forced []int
	for i := range readings {
		r, before, after := &readings[i], a.look(readings, i, -1), a.look(readings, i, +1)
		// Text that fits no better than none is put up with only where it fills its place exactly, or cannot be told by its sound.
		if r.slot < 0 || r.sound > 3*framesPerSecond || a.text.unitOf(r.slot).isLabel {
			continue
		}
		// A true "Oh!" may fit very badly, but it takes about its time and leads into the next sentence.
		states := a.text.slots[r.slot].end - a.text.slots[r.slot].first
		likely := after.unread == 0 && r.sound >= states && r.sound <= 2*states+framesPerSecond/4
		if r.gain() < forcedGain && !likely || before.extra+after.extra > 0 && (r.gain() < 0 || a.quality(r) < forcedQuality && 2*r.firm > r.sound) {
			forced = append(forced, i)
		}
	}
	for _, i := range forced {
		readings[i] = readings[i].asExtra()
	}
	readings = patched(readings, nil)
	for first, end := 0, 1; first < len(readings); first, end = end, end+1 {
		gain := readings[first].gain()
		for ; end < len(readings) && a.text.follows(readings[end-1].slot, readings[end].slot); end++ {
			gain += readings[end].gain()
		}
		before, after := a.look(readings, first, -1), a.look(readings, end-1, +1)
		adrift := before.extra+after.extra > 0 && before.unread+after.unread > 0 && before.extra+before.unread > 0 && after.extra+after.unread > 0
		if readings[first].slot >= 0 && adrift && !a.text.unitOf(readings[first].slot).isLabel && gain < islandGain+a.parAt(readings[first].begin)*poorQuality*float32(a.tape.soundIn(readings[first].begin, readings[end-1].end)) {
			for i := first; i < end; i++ {
				readings[i] = readings[i].asExtra()
			}
		}
	}
	return patched(readings, nil)
}

// preferHeadings gives speech to the last of two like units with unread text between them, when it leads
// into the text after that one: it is then the heading that is read, and not its entry in the contents.
func (a *aligner) preferHeadings(readings []reading) {
	const tolerance = 15 // nats; the two have different folds of the model
	read := a.text.unitsRead(readings)
	next := -1
	for i := len(readings) - 1; i >= 0; i-- {
		r := &readings[i]
		if r.slot < 0 {
			continue
		}
		twin := next - 1
		for twin > r.slot && a.text.mayGoUnread(twin) {
			twin--
		}
		if twin > r.slot && !read[a.text.slots[twin].unit] && r.sound < 10*framesPerSecond {
			if other := a.refollow(reading{stretch: stretch{twin, r.begin, r.end}}); other.gain() > max(islandGain, r.gain()-tolerance) {
				*r = other
			}
		}
		next = r.slot
	}
}

// markLabels marks the short sentences that a text repeats often, as a manual does "Icon:".
func markLabels(units []Unit) {
	const often, longest = 4, 60 // times, bytes
	repeats := map[string]int{}
	for _, unit := range units {
		if unit.Role == Sentence && len(unit.Text) <= longest {
			repeats[unit.Text]++
		}
	}
	for i, unit := range units {
		units[i].isLabel = repeats[unit.Text] >= often
	}
}

// fillLabels gives a label that is hardly heard the few words that are said in its place. Narrators have their own wording for such.
func (a *aligner) fillLabels(readings []reading) []reading {
	var patches []patch
	isPoorLabel := func(r *reading) bool {
		return r.slot >= 0 && a.text.unitOf(r.slot).isLabel && a.quality(r) < fairQuality
	}
	read := a.text.unitsRead(readings)
	for _, run := range runsOf(len(readings), func(i int) bool { return readings[i].slot == extraSpeech || isPoorLabel(&readings[i]) }) {
		slots, begin, end := a.slotsBeside(readings, run, read, 2), readings[run.begin].begin, readings[run.end-1].end
		slots = slices.DeleteFunc(slots, func(slot int) bool { return !a.text.unitOf(slot).isLabel })
		if len(slots) == 1 && end-begin <= 3*framesPerSecond {
			patches = append(patches, patch{run, []reading{a.refollow(reading{stretch: stretch{slots[0], begin, end}})}})
		}
	}
	return a.readOnce(patched(readings, patches))
}

// dropStrayMarkers asks more of a page number or note reference in a book where most are not read.
func (a *aligner) dropStrayMarkers(readings []reading) []reading {
	// A narrator may read every page number and no note reference, so each sort has its own count.
	isReference := map[int]bool{}
	for _, aside := range a.job.Asides {
		for _, unit := range aside.After {
			isReference[unit] = true
		}
	}
	markers, heard := map[bool]int{}, map[bool]int{}
	for unit, read := range a.text.unitsRead(readings) {
		if a.text.units[unit].Role == Marker {
			if markers[isReference[unit]]++; read {
				heard[isReference[unit]]++
			}
		}
	}
	isStray := func(i int) bool {
		if i < 0 || i >= len(readings) || readings[i].slot < 0 || a.text.slots[readings[i].slot].role != Marker {
			return false
		}
		r, sort := &readings[i], isReference[a.text.slots[readings[i].slot].unit]
		return 3*heard[sort] <= markers[sort] && a.quality(r) < fairQuality || r.sound < framesPerSecond/4+1 && r.gain() < islandGain/2
	}
	var patches []patch
	for _, run := range runsOf(len(readings), func(i int) bool { return isStray(i-1) || isStray(i) || isStray(i+1) }) {
		var slots []int
		for i := run.begin; i < run.end; i++ {
			if readings[i].slot >= 0 && !isStray(i) {
				slots = append(slots, readings[i].slot)
			}
		}
		leeway := slices.ContainsFunc(readings[run.begin:run.end], func(r reading) bool { return r.leeway })
		patches = append(patches, patch{run, a.reread(a.tape.stepsAround(readings, run), slots, leeway, nil)})
	}
	return patched(readings, patches)
}

// joinIslands moves a short unit that lies amid extra speech next to its neighbour in the text, if it fits there nearly as well.
// Long speech with no text often has the same few words somewhere.
func (a *aligner) joinIslands(readings []reading) []reading {
	const short, reluctance = 3 * framesPerSecond, 60
	s := a.fork(1)
	s.reluctance = reluctance
	isExtra := func(i int) bool { return i >= 0 && i < len(readings) && readings[i].slot == extraSpeech }
	var patches []patch
	for _, run := range runsOf(len(readings), func(i int) bool { return isExtra(i) || readings[i].sound < short && isExtra(i-1) && isExtra(i+1) }) {
		var slots []int
		for _, r := range readings[run.begin:run.end] {
			if r.slot >= 0 {
				slots = append(slots, r.slot)
			}
		}
		if len(slots) == 0 {
			continue
		}
		found := s.reread(a.tape.stepsAround(readings, run), slots, false, nil)
		kept := slices.DeleteFunc(slices.Clone(found), func(r reading) bool {
			at := slices.IndexFunc(readings[run.begin:run.end], func(o reading) bool { return o.slot == r.slot })
			return r.slot < 0 || r.sound > readings[run.begin+at].sound*3/2
		})
		if len(kept) == len(slots) {
			patches = append(patches, patch{run, found})
		}
	}
	return patched(readings, patches)
}
