package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// paceCollector lets the heap grow by what makes a collection worth its cost, unless GOGC is set. Go's own rule, to double
// the heap, wastes memory on sound, which is large and free to collect, and wastes time while the heap is small.
// peak is the most that was live so far: growing back to that costs nothing.
func paceCollector(peak uint64) {
	// More room is faster, and raises the peak by as much.
	const leastRoom, pointerShare = 24 << 20, 5
	if os.Getenv("GOGC") != "" {
		return
	}
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(heap)
	live, withPointers := max(heap[0].Value.Uint64(), 4<<20), heap[1].Value.Uint64()
	peak = max(peak, live)
	room := max(leastRoom+min(live, withPointers)/pointerShare, min(live, peak-live))
	debug.SetGCPercent(int(1 + 100*room/live))
	// This runs again after the next collection.
	runtime.AddCleanup(new([64]byte), paceCollector, peak)
}
