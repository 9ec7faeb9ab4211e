package bookmark

import (
	"errors"
	"fmt"
	"io/fs"
	"path"

	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/smil"
)

// findNote looks for a spoken note in the bookmark file's folder, and then in the book's.
func findNote(src string, beside fs.FS, b *book.Book) (folder fs.FS, name string, err error) {
	if name, _, err = book.Resolve(".", src); err != nil {
		return nil, "", fmt.Errorf("the spoken note %q is not in the bookmark file's folder; copy it there and name it by a relative path", src)
	}
	if exists(beside, name) {
		return beside, name, nil
	}
	if folder, err = fs.Sub(b.FS, path.Dir(b.PackagePath)); err != nil || !exists(folder, name) {
		return nil, "", fmt.Errorf("the spoken note %q is missing; it belongs beside the bookmark file", src)
	}
	return folder, name, nil
}

func (l *Locator) checkNoteAudio(m Mark, beside fs.FS, out *findings) {
	clip, line := m.Note.Audio, m.Start.Line
	folder, name, err := findNote(clip.Src, beside, l.book)
	if err != nil {
		out.add(ruleNoteAudio, line, "%v", err)
		return
	}
	recording, err := audio.Open(folder, name)
	other, unsupported := errors.AsType[*audio.UnsupportedError](err)
	switch {
	case unsupported && other.Kind == "MPEG-4": // AAC is allowed, though we cannot measure it
	case err != nil:
		out.add(ruleNoteAudio, line, "the spoken note cannot be played: %v", err)
	case clip.End != 0 && clip.End <= clip.Begin:
		out.add(ruleNoteAudio, line, "the spoken note's clip ends at %s, not after its start at %s", smil.FormatClock(clip.End), smil.FormatClock(clip.Begin))
	case max(clip.Begin, clip.End) > recording.Duration():
		out.add(ruleNoteAudio, line, "the spoken note's clip reaches %s, but %s is %s long; was the file cut short?",
			smil.FormatClock(max(clip.Begin, clip.End)), name, smil.FormatClock(recording.Duration()))
	}
}

func exists(fsys fs.FS, name string) bool {
	if fsys == nil {
		return false
	}
	info, err := fs.Stat(fsys, name)
	return err == nil && info.Mode().IsRegular()
}
