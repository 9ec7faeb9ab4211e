//go:build !purego

package kernel

import "testing"

// Only the portable versions check their bounds, so they must also be tried behind the exported functions.
func TestKernelsWithoutAVX2(t *testing.T) {
	defer func(had bool) { useAVX2 = had }(useAVX2)
	useAVX2 = false
	TestKernelsEqualTheirPortableVersions(t)
	TestSignalKernelsEqualTheirPortableVersions(t)
}
