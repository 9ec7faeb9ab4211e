package produce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/parallel"
	"dtbkit/produce/internal/recordings"
	"dtbkit/produce/internal/stage"
	"dtbkit/produce/internal/usage"
	"dtbkit/shelf"
)

// Convert writes a finished book of any format and any producer, which options.Source names, in the form that the options
// ask for, and returns its report. It aligns nothing, and encodes only what the format or a profile demands.
// The options that add narration, fixes or metadata are refused.
func Convert(ctx context.Context, options Options) (*Report, error) {
	report, err := convertBook(ctx, options)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return report, nil
}

// convertBook is the short pipeline:
//
//	finished book -> edition -> master, or conform -> format -> check -> publish
func convertBook(ctx context.Context, o Options) (*Report, error) {
	if len(o.MoreSources)+len(o.Audio)+len(o.Pickups) > 0 || o.Fixes+o.Voice+o.VoiceCommand != "" || o.Metadata != (Metadata{}) {
		return nil, usage.Errorf("converting takes no recordings, further texts, fixes, voice or metadata; build the book again to change those")
	}
	form, log, err := o.begin(ctx)
	if err != nil {
		return nil, err
	}
	finished, err := shelf.Open(o.Source)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission) {
		return nil, usage.CannotOpen(o.Source, err)
	} else if err != nil {
		return nil, &UsageError{Err: err}
	}
	defer func() { _ = finished.Close() }() // only read
	to, err := stage.Open(ctx, o.target(), log.inputs)
	if err != nil {
		return nil, err
	}
	defer to.Discard()

	book, err := readEdition(ctx, finished, o.Source, log)
	if err != nil {
		return nil, err
	}
	book.AudioOnly = book.AudioOnly || o.AudioOnly
	encoder := recordings.Preparer{Form: form.sound, Stage: to, InPlace: true, ForEPUB: form.format == EPUB3}
	book, made, err := conform(ctx, book, form.mustConform, encoder, o.progress(Preparing), log)
	if err != nil {
		return nil, err
	}
	report := convertedReport(o, book, made)
	if book, err = form.master(ctx, book, to, report, log); err != nil {
		return nil, err
	}
	return report, form.ship(ctx, book, to, report, log)
}

func readEdition(ctx context.Context, finished *shelf.Book, path string, log *log) (*edition.Edition, error) {
	return parallel.UnlessStopped(ctx, func() (*edition.Edition, error) {
		book, warnings, err := finished.Edition()
		if err != nil {
			return nil, err
		}
		for _, file := range book.Files {
			if opened, err := file.Open(); err == nil {
				opened.Close()
			} else if isRecording(file) {
				return nil, fmt.Errorf("%s: the book plays the recording %s, which is missing or cannot be opened; put it back first", path, file.Name)
			}
		}
		log.add(warnings)
		return book, nil
	})
}

// mustConform spares the AAC and Opus that an EPUB may hold.
func (d delivery) mustConform(file edition.File) bool {
	return d.format != EPUB3 || d.profile != nil || file.MediaType != "audio/mp4" && !strings.HasPrefix(file.MediaType, "audio/ogg")
}

// convertedReport tells what plays with each unit. Nothing was aligned, so nothing is in doubt.
func convertedReport(o Options, book *edition.Edition, made map[string]recording) *Report {
	report := newReport(o, book.Metadata)
	report.Inputs.Book, report.Inputs.Source, report.Inputs.Sync = report.Inputs.Source, "", ""
	narrated := book.Has("audio/")
	for element := range book.Text.Book().Walk() {
		if clips, isUnit := book.Clips[element]; isUnit {
			unit := ReportUnit{ID: book.Text.ID(element), Text: dtbook.Label(element), Status: OK, Confidence: 1}
			if narrated && len(clips) == 0 {
				unit.Status, unit.Confidence = Unread, 0
			}
			report.Units = append(report.Units, unit)
		}
	}
	for _, file := range book.Files {
		if isRecording(file) {
			recording := ReportRecording{Audio: file.Name, Source: file.Name}
			if r, ok := made[file.Name]; ok {
				recording.Source, recording.Mended = r.source, r.Mended
			}
			report.Recordings = append(report.Recordings, recording)
		}
	}
	report.takeSound(book)
	return report
}
