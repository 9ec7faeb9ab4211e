package produce

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"dtbkit/daisy3"

	"golang.org/x/sync/errgroup"
)

// publish puts the book and its report in place. All that can fail for lack of space is done before the first rename.
//
// Two names cannot change in one step, so the earlier report goes aside before the book changes, and the new
// one comes after. A kill in between leaves a book without a report until the next sweep, never with a wrong one.
func (s *stage) publish(ctx context.Context, to target, content *Report, inputs []string, swapped func()) error {
	report := realPath(to.report)
	inBook, _ := filepath.Rel(s.target, report)
	if filepath.IsLocal(inBook) {
		if err := s.Write(inBook, content.Write); err != nil {
			return err
		}
	}
	if err := flushFolder(s.path("")); err != nil {
		return fmt.Errorf("cannot write the book %s: %w", to.output, causeOf(err))
	}
	turn, err := takeTurn(ctx, s.target)
	if err != nil {
		return fmt.Errorf("cannot write beside %s: %w", to.output, causeOf(err))
	}
	defer turn.Release()
	if err := to.check(inputs); err != nil { // again, as the images are known now and time has passed
		return err
	}
	defer s.settle()
	if filepath.IsLocal(inBook) {
		return s.commit(ctx, to, swapped)
	}
	cannotWrite := func(err error) error {
		return fmt.Errorf("cannot write the report %s: %w", to.report, causeOf(err))
	}
	if err := s.draftReport(report, content); err != nil {
		return cannotWrite(err)
	}
	if err := os.Rename(report, s.beside(report, "old")); err != nil && exists(report) {
		return cannotWrite(err)
	}
	if err := s.commit(ctx, to, swapped); err != nil {
		return err
	}
	if err := os.Rename(s.beside(report, "new"), report); err != nil {
		return cannotWrite(err)
	}
	return nil
}

// commit makes the staged book the target.
func (s *stage) commit(ctx context.Context, to target, swapped func()) (err error) {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case !exists(s.target):
		err = os.Rename(s.path(""), s.target)
	case swapFolders(s.path(""), s.target) != nil:
		if err = os.Rename(s.target, s.earlier()); err == nil {
			err = os.Rename(s.path(""), s.target)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot put the book in %s: %w; if that folder is in use or is a mount point, choose one inside it", to.output, causeOf(err))
	}
	swapped()
	return nil
}

// journalFormat holds the report's path, and the marks of the earlier and the new book.
const journalFormat = "1 %q %q %q\n"

func (s *stage) journal() string { return filepath.Join(s.folder, "journal") }

// beside names the old or the new report while it waits. The stage may be on another file system.
func (s *stage) beside(report, age string) string {
	return filepath.Join(filepath.Dir(report), "."+filepath.Base(report)+filepath.Ext(s.folder)+"."+age)
}

// bookMark tells one build of a book from another.
func bookMark(folder string) string {
	info, err := os.Stat(filepath.Join(folder, daisy3.PackageFile))
	if err != nil {
		return "none"
	}
	return fmt.Sprint(info.ModTime().UnixNano(), info.Size())
}

func (s *stage) draftReport(path string, report *Report) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(s.journal(), fmt.Appendf(nil, journalFormat, path, bookMark(s.target), bookMark(s.path(""))), 0o600); err != nil {
		return err
	}
	file, err := os.OpenFile(s.beside(path, "new"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	if earlier, err := os.Stat(path); err == nil {
		_ = file.Chmod(earlier.Mode().Perm()) // not every file system has permissions
	}
	return cmp.Or(report.Write(file), file.Sync(), file.Close())
}

// settle ends a publication that was cut short: the target gets a book if there was one, and the report of that book.
func (s *stage) settle() {
	if !exists(s.target) {
		_ = os.Rename(s.earlier(), s.target)
	}
	var report, oldMark, newMark string
	journal, _ := os.ReadFile(s.journal())
	if _, err := fmt.Sscanf(string(journal), journalFormat, &report, &oldMark, &newMark); err != nil {
		return
	}
	if mark := bookMark(s.target); !exists(report) {
		if mark == oldMark && mark != newMark {
			_ = os.Rename(s.beside(report, "old"), report)
		} else if mark == newMark && mark != oldMark {
			_ = os.Rename(s.beside(report, "new"), report)
		}
	}
	os.Remove(s.beside(report, "old"))
	os.Remove(s.beside(report, "new"))
}

// flushFolder forces a folder's files to disk, so that a power cut cannot leave them empty under their final names.
func flushFolder(folder string) error {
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
			file, err := os.OpenFile(path, os.O_WRONLY, 0)
			if err != nil {
				return err
			}
			return cmp.Or(file.Sync(), file.Close())
		})
	}
	return cmp.Or(flushes.Wait(), err)
}
