package daisy3

import (
	"context"
	"io/fs"
	"testing/fstest"
)

// forgiving shows a book as a tolerant player sees it, so that one fault does not keep the rest from being heard.
// A file is found in any letter case, and a SMIL file that cannot be read plays nothing.
type forgiving struct {
	fs.FS
	done   func() error // reading stops once this gives an error
	stored map[string]string
	empty  fstest.MapFS
}

func (s *subject) forgiving(ctx context.Context) fs.FS {
	view := forgiving{s.FS, ctx.Err, map[string]string{}, fstest.MapFS{}}
	for _, f := range s.Files {
		if f.Kind == smilFile && !f.Readable() {
			view.empty[f.Path] = &fstest.MapFile{Data: []byte("<smil><head/><body><seq/></body></smil>")}
		} else if !f.Missing && f.Stored != f.Path {
			view.stored[f.Path] = f.Stored
		}
	}
	return view
}

func (f forgiving) Open(name string) (fs.File, error) {
	if err := f.done(); err != nil {
		return nil, err
	}
	if f.empty[name] != nil {
		return f.empty.Open(name)
	}
	if stored, ok := f.stored[name]; ok {
		name = stored
	}
	return f.FS.Open(name)
}
