package align

import "sync"

// pool keeps buffers between uses. A search would otherwise make garbage of many times the book's size.
type pool[T any] struct{ sync.Pool }

// take returns an empty slice, which the caller hands back with Put once it has stored any longer one in its place.
func (p *pool[T]) take() *[]T {
	if spare, ok := p.Get().(*[]T); ok {
		*spare = (*spare)[:0]
		return spare
	}
	return new([]T)
}

var (
	trailPool  pool[token]
	eventPool  pool[event]
	recentPool pool[heard]
)
