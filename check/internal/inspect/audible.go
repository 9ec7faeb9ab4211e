package inspect

import (
	"context"
	"io/fs"
	"testing/fstest"

	"dtbkit/audio"
	"dtbkit/check/internal/listen"
	"dtbkit/internal/finding"
)

// Audible returns the recordings of a book's volumes for listening, and notes in log the files that it is heard without.
func Audible(log *finding.Log, volumes ...*Book) *listen.Subject {
	audible := &listen.Subject{Recordings: map[string]*audio.Recording{}}
	for _, b := range volumes {
		for _, f := range b.All(Audio | SMIL) {
			switch {
			case f.Missing:
				log.Skip(f.Path+" is missing, and the book was heard without it", finding.Names(listen.Rules)...)
			case f.Kind == Audio:
				audible.Recordings[f.Path] = f.Sound
			case !f.Readable():
				log.Skip(f.Path+" cannot be read, and the book was heard without it", finding.Names(listen.Rules)...)
			}
		}
	}
	return audible
}

// Playable returns a book's files as a tolerant player sees them, so that one fault does not keep the rest from being heard:
// a file is found in any letter case, and a SMIL file that cannot be read plays nothing. No file opens once ctx is done.
// It returns nil if a file broke a limit, as the book must then not be read again.
func Playable(ctx context.Context, volumes ...*Book) fs.FS {
	view := playable{volumes[0].FS, ctx.Err, map[string]string{}, fstest.MapFS{}}
	for _, b := range volumes {
		for _, f := range b.Files {
			switch {
			case IsRefusal(f.Err):
				return nil
			case f.Kind == SMIL && !f.Readable():
				view.empty[f.Path] = &fstest.MapFile{Data: []byte("<smil><head/><body><seq/></body></smil>")}
			case !f.Missing && f.Stored != f.Path:
				view.stored[f.Path] = f.Stored
			}
		}
	}
	return view
}

type playable struct {
	fs.FS
	done   func() error
	stored map[string]string
	empty  fstest.MapFS
}

func (p playable) Open(name string) (fs.File, error) {
	if err := p.done(); err != nil {
		return nil, err
	}
	if p.empty[name] != nil {
		return p.empty.Open(name)
	}
	if stored, ok := p.stored[name]; ok {
		name = stored
	}
	return p.FS.Open(name)
}
