package produce

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"dtbkit/audio"
	"dtbkit/daisy202"
	"dtbkit/daisy3"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/epub"
	"dtbkit/internal/parallel"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
	"dtbkit/produce/internal/stage"
)

// ship writes the book in its format, checks it, and puts it in place with its report.
func (d delivery) ship(ctx context.Context, book *edition.Edition, to *stage.Stage, report *Report, log *log) error {
	d.progress(Writing)(0)
	written := &soundNoter{measured: map[string]*audio.Recording{}}
	warnings, err := parallel.UnlessStopped(ctx, func() (warnings []Warning, err error) {
		err = to.WriteBook(ctx, func(sink edition.Sink) (err error) {
			written.Sink = sink
			warnings, err = d.write(book, written)
			return err
		})
		if err != nil {
			return nil, err
		}
		var flushing errgroup.Group
		flushing.Go(func() error { return to.Flush(ctx) })
		faults, err := selfCheck(ctx, to.Book(), book.Text, written.measured, d.original != nil && d.format == EPUB3 && !book.AudioOnly)
		return append(warnings, faults...), cmp.Or(err, flushing.Wait())
	})
	if err != nil {
		return err
	}
	log.add(warnings)
	report.Warnings = log.warnings
	report.takeNames(book.Files, written.measured)
	return to.Publish(ctx, report.Write, log.inputs, func() { d.progress(Writing)(1) })
}

// soundNoter learns under which names a format writes the recordings. The report needs those, and the check need not measure them again.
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

func (d delivery) write(book *edition.Edition, sink edition.Sink) ([]Warning, error) {
	switch d.format {
	case EPUB3:
		return epub.Write(book, sink, epub.Options{Modified: d.day, Original: d.original})
	case DAISY202:
		return daisy202.Write(book, sink)
	}
	dropped := dropInstructions(book)
	warnings, err := daisy3.Write(book, sink)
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
