// Package compat holds the tests that keep a release's promises to programs that import the library.
// Those for the command are in cmd/dtb/release_test.go.
package compat
