package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// paceCollector lets the heap grow by what makes a collection worth its cost, unless GOGC is set. Go's own rule, to double
// the heap, wastes memory on sound, which is large and free to collect, and wastes time while the heap is small.
func paceCollector() {
	// More room is faster, and raises the peak by as much.
	const leastRoom, pointerShare = 16 << 20, 6
	if os.Getenv("GOGC") != "" {
		return
	}
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(heap)
	live, withPointers := max(heap[0].Value.Uint64(), 4<<20), heap[1].Value.Uint64()
	room := leastRoom + min(live, withPointers)/pointerShare
	debug.SetGCPercent(int(1 + 100*room/live))
	// This runs again after the next collection.
	runtime.AddCleanup(new([64]byte), func(struct{}) { paceCollector() }, struct{}{})
}
