// Package accuracy holds only tests. They measure alignment against producers' timings and other
// outside truth, print the figures of docs/alignment.md, and fail when one falls back:
//
//	go test -v ./tools/accuracy
package accuracy
