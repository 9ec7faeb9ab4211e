// Package check validates a DAISY 3 book of any producer against ANSI/NISO Z39.86, in the
// edition of 2005 or 2002, and can listen to whether its sound is its text.
//
// Every file is read once, and as far as it can be. Each [Rule] is then a value whose function
// looks at one file at a time. A rule keeps silent about a fault that another rule owns, and
// what it could not look at is reported as skipped.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"dtbkit/audio"
	"dtbkit/book"
)

// Options say how to check. The zero value is a strict check that does not listen.
type Options struct {
	// Tolerance is how far a clip may run past its recording, and how far a stated time may be off.
	Tolerance time.Duration
	// Ignore names rules that are not run.
	Ignore []string
	// Alone checks a package file by itself, without its book.
	Alone bool
	// Measured has recordings that need not be measured again, by their path in the book.
	Measured map[string]*audio.Recording
	// Trusted lifts the limit on the memory that a book's XML files take together.
	Trusted bool

	// Listen decodes the recordings, measures them and aligns them with the text.
	Listen bool
	// Profile has the thresholds for listening; nil means the default profile.
	Profile *Profile
	Decoder audio.Decoder
	// Progress, if set, is told how much of a stage of listening is done, from 0 to 1. Calls never overlap.
	Progress func(stage string, done float64)
}

// Validate returns an error if an option is out of range or names no rule.
func (o Options) Validate() error {
	if o.Tolerance < 0 {
		return fmt.Errorf("the tolerance is %s, expected 0 or more", o.Tolerance)
	}
	for _, name := range o.Ignore {
		if !slices.ContainsFunc(Rules(), func(r Rule) bool { return r.Name == name }) {
			return fmt.Errorf("there is no rule named %q", name)
		}
	}
	return o.Decoder.Validate()
}

// Path checks the book in a folder or zip file, the book of a package file, or one XML file
// by itself. The faults of a book are findings: an error means that path cannot be opened.
func Path(ctx context.Context, path string, options Options) (*Report, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot open %s: %w", path, cause.Err)
	}
	s := &subject{Options: options, report: newReport(path)}
	extension := strings.ToLower(filepath.Ext(path))
	s.zipped = info.Mode().IsRegular() && (extension == ".zip" || startsAsZip(path))
	if info.IsDir() || s.zipped || extension == ".opf" && !options.Alone {
		return s.checkSource(ctx, path)
	}
	// The user named this file, so a link to it is followed; links in the book are not.
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return nil, err
	}
	folder, err := book.OpenFolder(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	defer func() { _ = folder.Close() }() // only read
	opened, err := folder.FS.Open(filepath.Base(path))
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", s.report.Book, errors.Unwrap(err))
	}
	opened.Close()
	s.fsys = folder.FS
	return s.check(ctx, s.loadAlone(ctx, filepath.Base(path)))
}

func startsAsZip(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var magic [4]byte
	_, err = io.ReadFull(file, magic[:])
	return err == nil && string(magic[:]) == "PK\x03\x04"
}

func (s *subject) checkSource(ctx context.Context, path string) (*Report, error) {
	source, err := book.OpenSource(path)
	if refused, ok := errors.AsType[*book.RefusedError](err); ok {
		s.report.Findings = []Finding{{Rule: inputRefused, Severity: Error, File: filepath.Base(path), Message: refused.Cause}}
		s.report.Skipped = []Skip{{Reason: "the zip file was refused", Rules: ruleNames(conformanceRules())}}
		return s.report, nil
	}
	if err != nil {
		return nil, err
	}
	defer func() { _ = source.Close() }() // only read
	s.fsys = source.FS
	return s.check(ctx, s.loadBook(ctx, source.Package))
}

// Book checks the book whose package file is at packagePath in fsys.
// It fails only for wrong options, or when ctx is done.
func Book(ctx context.Context, fsys fs.FS, packagePath string, options Options) (*Report, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	s := &subject{Options: options, fsys: fsys, report: newReport(packagePath)}
	return s.check(ctx, s.loadBook(ctx, packagePath))
}

func (s *subject) check(ctx context.Context, loading error) (*Report, error) {
	if loading != nil {
		return nil, loading
	}
	for _, stage := range []func(context.Context) error{s.runRules, s.runOthers} {
		if err := cmp.Or(stage(ctx), ctx.Err()); err != nil {
			return nil, err
		}
	}
	s.report.settle(s.Ignore)
	return s.report, nil
}
