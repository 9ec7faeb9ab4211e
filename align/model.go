package align

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"dtbkit/internal/kernel"
)

// Priors, in frames: how much evidence it takes to move a mean halfway from what it starts as.
const (
	// starterWeight draws a letter to the starter model. Lower, and a short book learns its own mistakes.
	starterWeight = 20
	// contextWeight draws a letter in a context to the letter with less context. Lower, and rare contexts learn noise.
	contextWeight = 12
)

// model scores frames against states. Every state is a Gaussian with the same covariance, so in
// the projected space, where that covariance is the identity, a cost is a squared distance.
type model struct {
	projection [inputSize]kernel.Vector
	classes    [classes]kernel.Vector
	// typical is the cost of a frame of text that fits. It is measured without
	// contexts, whose gain a sentence of rare words does not share.
	typical float32
	// exact and near are what was heard of each phone, with both its neighbours and with the near one.
	exact, near map[phone]*evidence
}

// newModel makes a model from a book's own stats, drawn toward the starter's.
func newModel(starter, own *stats) (*model, error) {
	pooled := &stats{}
	pooled.add(own, 1)
	// The starter is stored with one frame to an average letter state.
	pooled.add(starter, starterWeight)
	m := &model{typical: starterTypical}
	if err := m.findProjection(pooled); err != nil {
		return nil, err
	}
	for c := range m.classes {
		blend := own.classes[c]
		if prior := &starter.classes[c]; prior.count > 0 {
			blend.add(prior, starterWeight/prior.count)
		} else {
			blend.count += starterWeight // toward zero, the mean of all speech
		}
		m.classes[c] = m.mean(&blend)
	}
	return m, nil
}

// rivals are the classes against the best of which a state is judged: the noises, then the letters.
var rivals = func() (ids []int32) {
	for c := range int32(noiseClasses) {
		ids = append(ids, int32(bases)+c)
	}
	for c := range 2*int32(hiddenVowel) + 1 {
		ids = append(ids, c)
	}
	return ids
}()

// nearest returns the distances from x to the nearest noise and to the nearest letter.
func (m *model) nearest(x *kernel.Vector) (noise, speech float32) {
	var distances [classes]float32
	kernel.Distances(distances[:], x, m.classes[:], rivals)
	return least(distances[:noiseClasses]), least(distances[noiseClasses:len(rivals)])
}

// least compares the bits, which for numbers that are not negative gives the same order without a branch.
func least(distances []float32) float32 {
	bits := uint32(math.MaxUint32)
	for _, d := range distances {
		bits = min(bits, math.Float32bits(d))
	}
	return math.Float32frombits(bits)
}

func (m *model) mean(t *tally) (projected kernel.Vector) {
	var mean [inputSize]float32
	for i := range mean {
		mean[i] = float32(t.sum[i] / t.count)
	}
	kernel.Combine(&projected, mean[:], m.projection[:])
	return projected
}

// findProjection keeps the directions that best tell the classes apart (linear discriminant analysis).
func (m *model) findProjection(s *stats) error {
	// ridge keeps the covariance invertible, and directions with almost no variance from dominating.
	const ridge = 0.01
	var all tally
	explained := mat.NewSymDense(inputSize, nil)
	for c := range s.classes {
		if class := &s.classes[c]; class.count > 0 {
			all.add(class, 1)
			explained.SymRankOne(explained, 1/class.count, mat.NewVecDense(inputSize, class.sum[:]))
		}
	}
	within, between := mat.NewSymDense(inputSize, nil), mat.NewSymDense(inputSize, nil)
	for i := range inputSize {
		for j := i; j < inputSize; j++ {
			within.SetSym(i, j, (s.products[i][j]-explained.At(i, j))/all.count)
			between.SetSym(i, j, (explained.At(i, j)-all.sum[i]*all.sum[j]/all.count)/all.count)
		}
		within.SetSym(i, i, within.At(i, i)+ridge)
	}
	var cholesky mat.Cholesky
	var upper, whiten mat.TriDense
	if !cholesky.Factorize(within) {
		return errors.New("the acoustic model's covariance is singular")
	}
	cholesky.UTo(&upper)
	if err := whiten.InverseTri(&upper); err != nil {
		return err
	}
	var spread, directions, projection mat.Dense
	spread.Product(whiten.T(), between, &whiten)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(inputSize, spread.RawMatrix().Data), true) {
		return errors.New("the acoustic model's discriminants cannot be found")
	}
	eigen.VectorsTo(&directions)
	projection.Mul(&whiten, &directions)
	for i := range m.projection {
		for d := range kernel.Width {
			// The square root of a half turns a squared distance into a log likelihood.
			m.projection[i][d] = float32(projection.At(i, inputSize-1-d) / math.Sqrt2)
		}
	}
	return nil
}

// project gives a step of sound in the model's space.
func (m *model) project(t *tape, step int, out *kernel.Vector) {
	var input [inputSize]float32
	t.input(step, &input)
	kernel.Combine(out, input[:], m.projection[:])
}

// evidence is a count of projected frames and their sum, for each fold.
type evidence [folds]struct {
	count float32
	sum   kernel.Vector
}

func (e *evidence) add(fold int32, count float32, sum *kernel.Vector) {
	e[fold].count += count
	for d, x := range sum {
		e[fold].sum[d] += x
	}
}

// refine moves mean toward what the other folds heard. e may be nil.
func (e *evidence) refine(mean *kernel.Vector, fold int, prior float32) {
	if e == nil {
		return
	}
	weights, rows, total := [folds]float32{}, [folds]kernel.Vector{}, prior
	for f := range e {
		if f != fold {
			total += e[f].count
		}
	}
	for f := range e {
		weights[f], rows[f] = 1/total, e[f].sum
	}
	weights[fold], rows[fold] = prior/total, *mean
	kernel.Combine(mean, weights[:], rows[:])
}

// nearSide keeps only the context on the side of the letter that the phone is on.
func (p phone) nearSide() phone {
	if p.half == 0 {
		p.right = 0
	} else {
		p.left = 0
	}
	return p
}

// learnContexts gathers what was heard of each phone.
func (m *model) learnContexts(t *tape, text *script, examples []example) {
	exact, near := make([]*evidence, len(text.phones)), map[phone]*evidence{}
	m.exact, m.near = map[phone]*evidence{}, near
	var x kernel.Vector
	var cost, count float32
	for i, e := range examples {
		if e.row < 0 {
			continue
		}
		if exact[e.row/folds] == nil {
			exact[e.row/folds] = &evidence{}
		}
		m.project(t, int(e.step), &x)
		exact[e.row/folds].add(e.row%folds, 1, &x)
		if p := text.phones[e.row/folds]; i%5 == 0 && p.symbol < latinLetters {
			var own [1]float32
			noise, speech := m.nearest(&x)
			kernel.Distances(own[:], &x, m.classes[:], []int32{int32(p.base())})
			cost, count = cost+min(letterLimit, own[0]-min(noise, speech)), count+1
		}
	}
	const priorFrames = 50
	m.typical = (cost + priorFrames*starterTypical) / (count + priorFrames)
	for id, heard := range exact {
		if side := text.phones[id].nearSide(); heard != nil {
			if m.exact[text.phones[id]] = heard; near[side] == nil {
				near[side] = &evidence{}
			}
			for fold := range heard {
				near[side].add(int32(fold), heard[fold].count, &heard[fold].sum)
			}
		}
	}
}

// meansOf returns the mean for each of a script's rows: the phone's class, moved by what was heard
// of it with the same near neighbour, and then with both neighbours.
func (m *model) meansOf(text *script) []kernel.Vector {
	means := make([]kernel.Vector, folds*len(text.phones))
	for id, p := range text.phones {
		near, exact := m.near[p.nearSide()], m.exact[p]
		for fold := range folds {
			mean := &means[id*folds+fold]
			*mean = m.classes[p.base()]
			near.refine(mean, fold, contextWeight)
			exact.refine(mean, fold, contextWeight)
		}
	}
	for fold := range folds {
		means[fold][0] = unreachable // gaps have no mean: they always cost their kind's limit
	}
	return means
}
