package stage

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"dtbkit/internal/atomicfile"

	"golang.org/x/sync/errgroup"
)

// Publish puts the book and its report in place. All that can fail for lack of space is done before the first rename.
//
// Two names cannot change in one step, so the earlier report goes aside before the book changes, and the new
// one comes after. A kill in between leaves a book without a report until the next sweep, never with a wrong one.
func (s *Stage) Publish(ctx context.Context, writeReport func(io.Writer) error, inputs []string, swapped func()) error {
	s.closeEarlier()
	report := realPath(s.to.Report)
	inBook, _ := filepath.Rel(s.target, report)
	if filepath.IsLocal(inBook) {
		if err := (folderSink{ctx, s}).Write(inBook, writeReport); err != nil {
			return err
		}
	}
	if !s.flushed || filepath.IsLocal(inBook) {
		if err := s.Flush(ctx); err != nil {
			return err
		}
	}
	turn, err := takeTurn(ctx, s.target)
	if err != nil {
		return fmt.Errorf("cannot write beside %s: %w", s.to.Output, causeOf(err))
	}
	defer turn.Release()
	if err := s.to.check(inputs); err != nil { // again, as the images are known now and time has passed
		return err
	}
	defer s.settle()
	if filepath.IsLocal(inBook) {
		return s.commit(ctx, swapped)
	}
	cannotWrite := func(err error) error {
		return fmt.Errorf("cannot write the report %s: %w", s.to.Report, causeOf(err))
	}
	if err := s.draftReport(report, writeReport); err != nil {
		return cannotWrite(err)
	}
	if err := atomicfile.Rename(report, s.beside(report, "old")); err != nil && exists(report) {
		return cannotWrite(err)
	}
	if err := s.commit(ctx, swapped); err != nil {
		return err
	}
	if err := atomicfile.Rename(s.beside(report, "new"), report); err != nil {
		return cannotWrite(err)
	}
	return nil
}

// commit makes the staged book the target.
func (s *Stage) commit(ctx context.Context, swapped func()) (err error) {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case !exists(s.target) || s.to.Zipped:
		err = atomicfile.Rename(s.Book(), s.target)
	case swapFolders(s.Book(), s.target) != nil:
		if err = atomicfile.Rename(s.target, s.earlier()); err == nil {
			err = atomicfile.Rename(s.Book(), s.target)
		}
	}
	if err != nil && s.to.Zipped {
		return fmt.Errorf("cannot put the book in %s: %w; is that file open in another program?", s.to.Output, causeOf(err))
	} else if err != nil {
		return fmt.Errorf("cannot put the book in %s: %w; if that folder is in use or is a mount point, choose one inside it", s.to.Output, causeOf(err))
	}
	swapped()
	return nil
}

// journalFormat holds the report's path, and the marks of the earlier and the new book.
const journalFormat = "1 %q %q %q\n"

func (s *Stage) journal() string { return filepath.Join(s.folder, "journal") }

// beside names the old or the new report while it waits. The stage may be on another file system.
func (s *Stage) beside(report, age string) string {
	return filepath.Join(filepath.Dir(report), "."+filepath.Base(report)+filepath.Ext(s.folder)+"."+age)
}

// bookMark tells one build of a book from another.
func bookMark(book string) string {
	for _, name := range append([]string{""}, mainFiles...) {
		if info, err := os.Stat(filepath.Join(book, name)); err == nil && !info.IsDir() {
			return fmt.Sprint(info.ModTime().UnixNano(), info.Size())
		}
	}
	return "none"
}

func (s *Stage) draftReport(path string, write func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(s.journal(), fmt.Appendf(nil, journalFormat, path, bookMark(s.target), bookMark(s.Book())), 0o600); err != nil {
		return err
	}
	file, err := os.OpenFile(s.beside(path, "new"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	if earlier, err := os.Stat(path); err == nil {
		_ = file.Chmod(earlier.Mode().Perm()) // not every file system has permissions
	}
	return cmp.Or(write(file), file.Sync(), file.Close())
}

// settle ends a publication that was cut short: the target gets a book if there was one, and the report of that book.
func (s *Stage) settle() {
	if !exists(s.target) {
		_ = atomicfile.Rename(s.earlier(), s.target)
	}
	var report, oldMark, newMark string
	journal, _ := os.ReadFile(s.journal())
	if _, err := fmt.Sscanf(string(journal), journalFormat, &report, &oldMark, &newMark); err != nil {
		return
	}
	if mark := bookMark(s.target); !exists(report) {
		if mark == oldMark && mark != newMark {
			_ = atomicfile.Rename(s.beside(report, "old"), report)
		} else if mark == newMark && mark != oldMark {
			_ = atomicfile.Rename(s.beside(report, "new"), report)
		}
	}
	os.Remove(s.beside(report, "old"))
	os.Remove(s.beside(report, "new"))
}

// Flush forces the written book to disk. Publish does so too, unless the wait was spent earlier, beside other work.
func (s *Stage) Flush(ctx context.Context) error {
	if err := flush(ctx, s.Book()); err != nil {
		return fmt.Errorf("cannot write the book %s: %w", s.to.Output, causeOf(err))
	}
	s.flushed = true
	return nil
}

// flush forces a file, or a folder's files, to disk, so that a power cut cannot leave them empty under their final names.
func flush(ctx context.Context, folder string) error {
	var files []string
	err := filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, path)
		}
		return err
	})
	// The waits overlap, and the file system joins them into a few commits.
	var flushes errgroup.Group
	flushes.SetLimit(32)
	for _, path := range files {
		flushes.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			file, err := os.OpenFile(path, os.O_WRONLY, 0)
			if err != nil {
				return err
			}
			return cmp.Or(file.Sync(), file.Close())
		})
	}
	return cmp.Or(flushes.Wait(), err)
}
