package produce

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"dtbkit/convert"
	"dtbkit/edition"
	"dtbkit/internal/assets"
	"dtbkit/internal/parallel"
	"dtbkit/internal/wildcard"
	"dtbkit/produce/internal/usage"
)

// openInput opens a file that the user named.
func openInput(path string, log *log) (*os.File, error) {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		err = errors.New("it is a folder, expected a file")
	}
	if err != nil {
		return nil, usage.CannotOpen(path, err)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, usage.CannotOpen(path, err)
	}
	log.read(path)
	return file, nil
}

func readSource(ctx context.Context, patterns []string, log *log) (*convert.Source, error) {
	var paths []string
	for _, pattern := range patterns {
		paths = append(paths, wildcard.Expand(pattern)...)
	}
	source, err := parallel.UnlessStopped(ctx, func() (*convert.Source, error) { return convert.OpenAll(paths) })
	if _, ok := errors.AsType[*convert.PathError](err); ok {
		return nil, &UsageError{Err: err}
	} else if err != nil {
		return nil, err
	}
	log.read(source.Inputs...)
	log.add(source.Warnings)
	return source, nil
}

// newEdition returns the book as far as its source makes it: the text, its metadata, and the files that it names.
// narrators are those of the recordings, for a text that names none.
func newEdition(ctx context.Context, source *convert.Source, o Options, narrators []string, log *log) (book *edition.Edition, err error) {
	if o.AudioOnly && len(o.Audio) == 0 && o.Voice+o.VoiceCommand == "" {
		return nil, usage.Errorf("--audio-only needs recordings or a voice: %w", edition.ErrNoSound)
	}
	book = &edition.Edition{Text: source.Document, AudioOnly: o.AudioOnly}
	if o.Metadata.Narrator == "" && book.Text.Meta("dtb:narrator") == "" {
		o.Metadata.Narrator = strings.Join(narrators, "; ")
	}
	settle := func() (edition.Metadata, error) { return settleMetadata(source.Document, o.Metadata, log) } // which may hash all the text
	if book.Metadata, err = parallel.UnlessStopped(ctx, settle); err != nil {
		return nil, err
	}
	if kept := source.EPUB != nil && o.format() == EPUB3; !o.AudioOnly && !kept { // a publisher's EPUB brings its own files
		gathered, err := assets.Gather(ctx, book.Text, source.Files)
		if err != nil {
			return nil, err
		}
		for _, w := range gathered.Warnings {
			log.warn(w.File, w.Line, "%s", w.Message)
		}
		for _, name := range gathered.Inputs {
			if source.Folder != "" {
				log.read(filepath.Join(source.Folder, name))
			}
		}
		book.Files, log.lacks = gathered.Files, append(log.lacks, gathered.Lacks...)
	}
	if o.Strict && len(log.lacks) > 0 {
		return nil, fmt.Errorf("--strict refuses a source that is incomplete:\n%s", strings.Join(log.lacks, "\n"))
	}
	return book, nil
}
