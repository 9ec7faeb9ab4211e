package produce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"dtbkit/audio"
	"dtbkit/daisy202"
	"dtbkit/daisy3"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/epub"
	"dtbkit/internal/cache"
	"dtbkit/internal/parallel"
	"dtbkit/internal/profile"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
	"dtbkit/produce/internal/master"
	"dtbkit/produce/internal/recordings"
	"dtbkit/produce/internal/stage"
	"dtbkit/produce/internal/voice"
)

// delivery is the form in which a book is wanted, with all that it takes to make that.
type delivery struct {
	format   Format
	sound    recordings.Form
	profile  *profile.Profile // nil unless the sound is mastered
	engine   *voice.Engine    // nil unless a synthetic voice reads
	original *epub.Original   // the publisher's book, which an EPUB keeps
	day      time.Time        // of the build
	decoder  audio.Decoder
	cache    *cache.Cache // may be nil
	progress func(Stage) func(float64)
}

// Ready returns an error if the options that say how to build are wrong, or need a program that is not installed.
// It looks at no book, so that many can be refused at once. Build does the same before any long work.
func (o Options) Ready(ctx context.Context) error {
	_, err := newDelivery(ctx, o)
	return err
}

func newDelivery(ctx context.Context, o Options) (d delivery, err error) {
	if err := o.validate(); err != nil {
		return d, err
	}
	d = delivery{format: o.format(), sound: recordings.Keep, decoder: o.Decoder, progress: o.progress}
	if d.day, err = buildDay(); err != nil {
		return d, err
	}
	if !o.NoCache {
		d.cache = cache.User()
	}
	if o.EncodeMP3 || d.format == EPUB3 {
		d.sound = recordings.MP3
	}
	if d.engine, err = voice.New(ctx, o.Voice, o.VoiceCommand); err != nil {
		return d, &UsageError{Err: err}
	}
	if o.Profile != "" {
		if d.profile, err = profile.Load(o.Profile); err != nil {
			return d, &UsageError{Err: err}
		}
		d.sound = recordings.Lossless
		return d, master.Ready()
	}
	if d.engine != nil && d.sound == recordings.MP3 && !audio.HaveFFmpeg() {
		return d, errors.New("the synthetic voice speaks WAV, and making MP3 of that needs ffmpeg, which is not installed")
	}
	return d, nil
}

func isProfileFile(nameOrPath string) bool {
	_, shipped := profile.Text(nameOrPath)
	return nameOrPath != "" && !shipped
}

func (d delivery) preparer(to *stage.Stage) recordings.Preparer {
	return recordings.Preparer{Form: d.sound, Stage: to, Cache: d.cache, ForEPUB: d.format == EPUB3}
}

func (d delivery) write(book *edition.Edition, sink edition.Sink) ([]Warning, error) {
	switch d.format {
	case EPUB3:
		return epub.Write(book, sink, epub.Options{Modified: d.day, Original: d.original})
	case DAISY202:
		return daisy202.Write(book, sink)
	}
	dropped := dropInstructions(book)
	warnings, err := daisy3.WriteBook(book, sink)
	return append(dropped, warnings...), err
}

// dropInstructions takes out the processing instructions that XML editors leave in a text, as DAISY's validator rejects each.
func dropInstructions(book *edition.Edition) []Warning {
	tree, count := book.Text.Tree, 0
	var first *dtbook.Node
	isEditors := func(n *dtbook.Node) bool {
		if n.Kind != xmltree.ProcInst || n.Name == "xml-stylesheet" {
			return false
		}
		first, count = cmp.Or(first, n), count+1
		return true
	}
	tree.Prolog = slices.DeleteFunc(tree.Prolog, isEditors)
	for element := range tree.Root.Walk() {
		element.Children = slices.DeleteFunc(element.Children, isEditors)
	}
	tree.Epilog = slices.DeleteFunc(tree.Epilog, isEditors)
	if count == 0 || book.AudioOnly {
		return nil
	}
	return []Warning{{File: tree.Name, Line: first.Line, Message: fmt.Sprintf(
		"left out %s for an editor, such as <?%s?>, which DAISY's validator rejects", prose.Plural(count, "instruction"), first.Name)}}
}

// ship writes the book in its format, checks it, and puts it in place with its report.
func (d delivery) ship(ctx context.Context, book *edition.Edition, to *stage.Stage, report *Report, log *log) error {
	d.progress(Writing)(0)
	warnings, err := parallel.UnlessStopped(ctx, func() (warnings []Warning, err error) {
		written := &soundNoter{measured: map[string]*audio.Recording{}}
		err = to.WriteBook(ctx, func(sink edition.Sink) (err error) {
			written.Sink = sink
			warnings, err = d.write(book, written)
			return err
		})
		if err != nil {
			return nil, err
		}
		return warnings, selfCheck(ctx, to.Book(), book.Text, written.measured)
	})
	if err != nil {
		return err
	}
	log.add(warnings)
	report.Warnings = log.warnings
	return to.Publish(ctx, report.Write, log.inputs, func() { d.progress(Writing)(1) })
}

// soundNoter learns under which names a format writes the recordings, so that the check need not measure them again.
type soundNoter struct {
	edition.Sink
	measured map[string]*audio.Recording
}

func (n *soundNoter) Copy(file edition.File) error {
	if file.Sound != nil {
		n.measured[file.Name] = file.Sound
	}
	return n.Sink.Copy(file)
}
