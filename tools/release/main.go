// Command release makes what users download: an archive for each system, Debian packages, and their checksums.
//
//	go run ./tools/release [-version 1.2.0] [-for linux/amd64,windows/amd64] [-o dist]
//
// Run it at the top of a Git checkout. The same commit and version give the same bytes.
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"dtbkit/internal/atomicfile"
	"dtbkit/internal/version"
)

const allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64"

// versionForm is what both a file name and Debian accept.
var versionForm = regexp.MustCompile(`^\d[0-9A-Za-z.+~-]*$`)

// release is one version on its way to a folder.
type release struct {
	version string
	date    time.Time // of every file, and of the man pages
	scratch string
	output  string
	sums    bytes.Buffer
}

// target is a system and a processor, by Go's names.
type target struct{ system, processor string }

func main() {
	number := flag.String("version", "", "the version; by default the commit's tag, or else the source's version with the commit")
	targets := flag.String("for", allTargets, "the systems and processors")
	output := flag.String("o", "dist", "the folder to write to")
	flag.Parse()
	if err := run(*number, strings.Split(*targets, ","), *output); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func run(number string, targets []string, output string) (err error) {
	r := &release{version: number, output: output}
	if err := r.identify(); err != nil {
		return err
	}
	if r.scratch, err = os.MkdirTemp("", "dtb-release"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(r.scratch) }()
	if err := os.MkdirAll(output, 0o777); err != nil {
		return err
	}
	common, err := r.commonFiles()
	if err != nil {
		return err
	}
	for _, name := range targets {
		system, processor, _ := strings.Cut(name, "/")
		if err := r.pack(target{system, processor}, common); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return atomicfile.WriteBytes(filepath.Join(output, "SHA256SUMS"), r.sums.Bytes())
}

// identify takes the date from the commit, and the version too unless one was given.
func (r *release) identify() error {
	commit, err := printed(nil, "git", "log", "-1", "--format=%ct %h")
	if err != nil {
		return err
	}
	stamp, hash, _ := strings.Cut(strings.TrimSpace(string(commit)), " ")
	seconds, err := strconv.ParseInt(stamp, 10, 64)
	if err != nil {
		return err
	}
	if r.date = time.Unix(seconds, 0).UTC(); r.version == "" {
		r.version = fmt.Sprintf("%s+%s.%s", version.Number, r.date.Format("20060102150405"), hash)
		if tag, err := printed(nil, "git", "describe", "--tags", "--exact-match", "--match", "v[0-9]*"); err == nil {
			r.version = strings.TrimSpace(string(tag[1:]))
		}
	}
	if !versionForm.MatchString(r.version) {
		return fmt.Errorf("the version is %q, expected one such as 1.2.0", r.version)
	}
	return nil
}

func (r *release) pack(to target, common []file) error {
	name := "dtb"
	if to.system == "windows" {
		name += ".exe"
	}
	program, err := r.compile(filepath.Join(r.scratch, name), to.environment(), "")
	if err != nil {
		return err
	}
	notices, err := gatherNotices(to)
	if err != nil {
		return err
	}
	files := slices.Concat([]file{{name, program, true}, {name: noticesFile, content: notices}}, common)
	system := strings.Replace(to.system, "darwin", "macos", 1)
	folder := fmt.Sprintf("%s-%s-%s-%s", version.Name, r.version, system, to.processor)
	if to.system == "windows" {
		return r.publish(folder+".zip", func(w io.Writer) error { return writeZip(w, folder, files, r.date) })
	}
	err = r.publish(folder+".tar.gz", func(w io.Writer) error { return writeTar(w, folder, files, r.date) })
	if err != nil || to.system != "linux" {
		return err
	}
	return r.publish(fmt.Sprintf("%s_%s_%s.deb", version.Name, r.version, to.processor), func(w io.Writer) error {
		return writeDeb(w, r.version, to.processor, files, r.date)
	})
}

func (t target) environment() []string {
	return []string{"CGO_ENABLED=0", "GOOS=" + t.system, "GOARCH=" + t.processor}
}

// compile builds dtb at path, and returns it.
func (r *release) compile(path string, environment []string, tags string) ([]byte, error) {
	link := "-s -w -X dtbkit/internal/version.Number=" + r.version
	if _, err := printed(environment, "go", "build", "-trimpath", "-buildvcs=false", "-tags", tags, "-ldflags", link, "-o", path, "./cmd/dtb"); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func (r *release) publish(name string, write func(io.Writer) error) error {
	sum, path := sha256.New(), filepath.Join(r.output, name)
	if err := atomicfile.Write(path, func(w io.Writer) error { return write(io.MultiWriter(w, sum)) }); err != nil {
		return err
	}
	fmt.Fprintf(&r.sums, "%x  %s\n", sum.Sum(nil), name)
	fmt.Println(path)
	return nil
}

// printed runs a program with more in its environment, and returns its output.
func printed(environment []string, program string, args ...string) ([]byte, error) {
	var complaint bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), environment...), &complaint
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w\n%s", program, args[0], err, &complaint)
	}
	return out, nil
}
