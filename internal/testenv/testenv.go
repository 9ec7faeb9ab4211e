// Package testenv gives tests the reference material and outside tools that judge our output.
// What is absent skips a test, or fails it when CI=true.
package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Missing skips t for lack of something, or fails it in CI.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is missing, and CI must run every test", what)
	}
	t.Skipf("%s is missing", what)
}

// Project returns a path inside the source tree.
func Project(elem ...string) string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", filepath.Join(elem...))
}

// Shared returns a path inside the reference folder: $DTB_SHARED, or "shared" beside the source tree.
func Shared(t testing.TB, elem ...string) string {
	t.Helper()
	folder := os.Getenv("DTB_SHARED")
	if folder == "" {
		folder = Project("..", "shared")
	}
	path := filepath.Join(folder, filepath.Join(elem...))
	if _, err := os.Stat(path); err != nil {
		Missing(t, path)
	}
	return path
}

// Tool returns the path of an installed program.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "the program "+name)
	}
	return path
}

// NodeModule returns the folder of an npm package that testdata/node/package.json lists.
func NodeModule(t testing.TB, name string) string {
	t.Helper()
	path := Project("testdata", "node", "node_modules", name)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "the npm package "+name+" (npm ci --prefix testdata/node)")
	}
	return path
}

// Run runs an installed program, which must succeed, and returns its standard output.
func Run(t testing.TB, name string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), Tool(t, name), args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", name, args, err, &stderr)
	}
	return out
}

// XMLLint validates files against the official DTDs, and returns xmllint's verdict and messages.
func XMLLint(t testing.TB, files ...string) (valid bool, messages string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), Tool(t, "xmllint"), append([]string{"--nonet", "--valid", "--noout"}, files...)...)
	cmd.Env = append(os.Environ(), "XML_CATALOG_FILES="+Shared(t, "formats", "dtd", "catalog.xml"))
	out, err := cmd.CombinedOutput()
	return err == nil, string(out)
}

// ValidXML fails t unless xmllint finds every file valid.
func ValidXML(t testing.TB, files ...string) {
	t.Helper()
	if valid, messages := XMLLint(t, files...); !valid {
		t.Errorf("xmllint: %.2000s", messages)
	}
}

// WriteFile writes a file, and the folders that lead to it, and returns its path.
func WriteFile[T string | []byte](t testing.TB, path string, content T) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// ReadFile returns the content of a file that must exist.
func ReadFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Must fails the test that is running, by a panic, unless err is nil.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Scratch is a folder that lasts as long as [Main], for what several tests share.
var Scratch string

// Main runs a package's tests with a cache of their own.
func Main(m *testing.M) {
	Scratch = Must(os.MkdirTemp("", "dtb-test"))
	defer func() { _ = os.RemoveAll(Scratch) }()
	if err := os.Setenv("DTB_CACHE_DIR", filepath.Join(Scratch, "cache")); err != nil {
		panic(err)
	}
	m.Run()
}
