// Package check validates a talking book of any producer: DAISY 3 (ANSI/NISO Z39.86, in the edition of
// 2005 or 2002), DAISY 2.02, or an EPUB's container and Media Overlays. It can listen to whether its sound is its text.
//
// Each format's rules, and those of listening, are in a package below this one. What a [Rule]
// could not look at is reported as skipped.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/check/internal/daisy202"
	"dtbkit/check/internal/daisy3"
	"dtbkit/check/internal/epub"
	"dtbkit/check/internal/inspect"
	"dtbkit/check/internal/listen"
	"dtbkit/convert"
	"dtbkit/internal/finding"
	"dtbkit/internal/zipfile"
	"dtbkit/shelf"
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

// Path checks the book in a folder, a zip file or an EPUB, the book of a package file or an NCC, or one XML file of
// DAISY 3 by itself. The faults of a book are findings: an error means that path cannot be opened, or has DRM.
func Path(ctx context.Context, path string, options Options) (*Report, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot open %s: %w", path, cause.Err)
	}
	extension := strings.ToLower(filepath.Ext(path))
	zipped := info.Mode().IsRegular() && (extension == ".zip" || extension == ".epub" || zipfile.Is(path))
	isMain := extension == ".opf" && !options.Alone || slices.Contains([]string{"ncc.html", "ncc.htm"}, strings.ToLower(filepath.Base(path)))
	if info.IsDir() || zipped || isMain || extension == ".acsm" || extension == ".lcpl" {
		return checkSource(ctx, path, zipped, options)
	}
	// The user named this file, so a link to it is followed; links in the book are not.
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return nil, err
	}
	folder, err := book.OpenFolder(filepath.Dir(target))
	if err != nil {
		return nil, err
	}
	defer func() { _ = folder.Close() }() // only read
	opened, err := folder.FS.Open(filepath.Base(target))
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, errors.Unwrap(err))
	}
	opened.Close()
	return subject{path: path, Source: &book.Source{FS: folder.FS, Main: filepath.Base(target)}, alone: true}.check(ctx, options)
}

func checkSource(ctx context.Context, path string, zipped bool, options Options) (*Report, error) {
	source, err := book.OpenAny(path)
	if refused, ok := errors.AsType[*book.RefusedError](err); ok {
		report := newReport(path)
		report.Findings = []Finding{{Rule: inspect.InputRefused, Severity: Error, File: filepath.Base(path), Message: refused.Cause}}
		report.Skipped = []Skip{{Reason: "the zip file was refused", Rules: finding.Names(daisy3.Rules())}}
		return report, nil
	}
	if err != nil {
		return nil, err
	}
	defer func() { _ = source.Close() }() // only read
	return subject{path: path, Source: source, volumes: source.Volumes(), zipped: zipped}.check(ctx, options)
}

// Book checks the DAISY 3 book whose package file is at packagePath in fsys.
// It fails only for wrong options, or when ctx is done.
func Book(ctx context.Context, fsys fs.FS, packagePath string, options Options) (*Report, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	return subject{path: packagePath, Source: &book.Source{FS: fsys, Main: packagePath}}.check(ctx, options)
}

// subject is what is checked: a book by its main file, or one file alone.
type subject struct {
	*book.Source
	path          string
	volumes       []string
	alone, zipped bool
}

func (s subject) check(ctx context.Context, o Options) (*Report, error) {
	log := &finding.Log{Findings: []Finding{}, Passed: []string{}}
	found, err := untilDone(ctx, func() (inspect.Found, error) { return s.inspect(ctx, o, log) })
	var levels []Levels
	if found.Audible != nil {
		levels, err = listen.Check(ctx, *found.Audible, listen.Options{Profile: o.Profile, Decoder: o.Decoder, Ignore: o.Ignore, Progress: o.Progress}, log)
	}
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	log.Settle(o.Ignore)
	return &Report{
		Book: s.path, Title: found.Title, Standard: found.Standard, Note: found.Note,
		Findings: log.Findings, Skipped: log.Skipped, Passed: log.Passed, Levels: levels,
	}, nil
}

// inspect runs the rules of the book's format.
func (s subject) inspect(ctx context.Context, o Options, log *finding.Log) (found inspect.Found, err error) {
	options := inspect.Options{Tolerance: o.Tolerance, Ignore: o.Ignore, Measured: o.Measured, Trusted: o.Trusted, Listen: o.Listen, Zipped: s.zipped}
	switch s.Format {
	case book.DAISY202:
		found, err = daisy202.Check(ctx, s.FS, s.volumes, options, log)
	case book.EPUB3:
		if found, err = epub.Check(ctx, s.FS, options, log); err != nil {
			err = fmt.Errorf("%s: %w", s.path, err)
		}
	default:
		return daisy3.Check(ctx, s.FS, s.Main, s.alone, options, log)
	}
	if found.Playable != nil {
		source := *s.Source
		source.FS = found.Playable
		found.Audible.Book, _ = (&shelf.Book{Source: &source}).Timeline() // its faults have been reported
	}
	return found, err
}

// untilDone returns what work gives, or returns as soon as ctx is done. Parsing one large file cannot
// be interrupted, so work is then left to stop by itself; it only reads.
func untilDone(ctx context.Context, work func() (inspect.Found, error)) (inspect.Found, error) {
	var found inspect.Found
	done := make(chan error, 1)
	go func() {
		var err error
		found, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return found, err
	case <-ctx.Done():
		return inspect.Found{}, ctx.Err()
	}
}

// Rules returns every rule, topic by topic.
func Rules() []Rule {
	return slices.Concat(daisy3.Rules(), daisy202.Rules(), epub.Rules(), listen.Rules, finding.Topic("Bookmarks", bookmark.Rules()), finding.Topic("BookX", convert.BookXRules()))
}
