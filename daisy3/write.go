// Package daisy3 writes an edition as an ANSI/NISO Z39.86-2005 book, and reads any producer's book into one.
package daisy3

import (
	_ "embed"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	opf "dtbkit/package"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/version"
	"dtbkit/ncx"
	"dtbkit/smil"
)

// The fixed names in a book. Thorium finds a folder's package only under this name.
const (
	PackageFile  = "package.opf"
	TextFile     = "book.xml"
	NCXFile      = "navigation.ncx"
	resourceFile = "resources.res"
	uidElement   = "uid"
)

//go:embed mathml-fallback.xsl
var mathFallback []byte

// writer puts files in a book and in its manifest. After a failure it does nothing.
type writer struct {
	opf.Package
	sink edition.Sink
	err  error
}

func (w *writer) write(id, name, mediaType string, fill func(io.Writer) error) {
	if w.Manifest = append(w.Manifest, opf.Item{ID: id, Href: name, MediaType: mediaType}); w.err == nil {
		w.err = w.sink.Write(name, fill)
	}
}

// copy takes the edition's recordings, or its other files.
func (w *writer) copy(files []edition.File, recordings bool, id string) {
	first := len(w.Manifest)
	for _, f := range files {
		if strings.HasPrefix(f.MediaType, "audio/") == recordings && w.err == nil {
			w.Manifest = append(w.Manifest, opf.Item{ID: id + strconv.Itoa(len(w.Manifest)-first+1), Href: f.Name, MediaType: f.MediaType})
			w.err = w.sink.Copy(f)
		}
	}
}

// Write writes the book, with its text pointed at its SMIL files. The warnings say what an audio-only book leaves out.
func Write(e *edition.Edition, sink edition.Sink) ([]edition.Warning, error) {
	play, warnings, err := e.PlayAsWritten()
	if err != nil {
		return nil, err
	}
	w := &writer{sink: sink}
	w.UniqueIdentifier, w.Meta = uidElement, slices.Clone(e.Other)
	w.DublinCore = append(slices.Clone(e.DublinCore), opf.Entry{Name: "dc:Format", Value: opf.Format})
	if at := slices.IndexFunc(w.DublinCore, func(entry opf.Entry) bool { return entry.Name == "dc:Identifier" && entry.Value == e.UID }); at >= 0 {
		w.DublinCore[at].ID = uidElement
	}
	if !e.AudioOnly {
		if w.copy(e.Files, false, "file"); len(e.Text.Formulas()) > 0 {
			w.addMathFallback()
		}
	}
	s := newSpine(e, play)
	nav, resources := navigation(e, play.Contents(), s), usageOf(s.files...).resources(e)
	heard := heardIn(s, nav, resources)
	w.copy(slices.DeleteFunc(slices.Clone(e.Files), func(f edition.File) bool { return !heard[f.Name] }), true, "audio")

	var elapsed time.Duration
	for i, file := range s.files {
		doc := smil.Document{UID: e.UID, Generator: version.Generator(), Elapsed: elapsed, Body: []*smil.Node{file}}
		for _, test := range usageOf(file).tests(e) {
			doc.Tests = append(doc.Tests, test.CustomTest)
		}
		elapsed, w.Spine = elapsed+doc.Duration(), append(w.Spine, "smil"+strconv.Itoa(i+1))
		w.write(w.Spine[i], smilName(i), opf.TypeSMIL, doc.Write)
	}
	w.write("ncx", NCXFile, opf.TypeNCX, nav.Write)
	if len(resources) > 0 {
		w.write("resource", resourceFile, opf.TypeResource, resources.Write)
	}
	if !e.AudioOnly {
		w.write("text", TextFile, opf.TypeDTBook, e.Text.Write)
	}
	w.Meta = append(mediaMetadata(e, elapsed), w.Meta...)
	w.write("package", PackageFile, opf.TypePackage, w.Write)
	return warnings, w.err
}

// heardIn returns the names of the recordings that something plays, as a manifest may list no others.
func heardIn(s *spine, nav *ncx.Document, resources opf.Resources) map[string]bool {
	heard := map[string]bool{nav.Title.Audio.Src: true}
	for n := range (&smil.Node{Children: s.files}).Walk() {
		heard[n.Clip.Src] = true
	}
	targets := slices.Clone(nav.Pages)
	for point := range nav.Points() {
		targets = append(targets, point)
	}
	for _, list := range nav.Lists {
		targets, heard[list.Label.Audio.Src] = append(targets, list.Targets...), true
	}
	for _, target := range targets {
		heard[target.Label.Audio.Src] = true
	}
	for _, author := range nav.Authors {
		heard[author.Audio.Src] = true
	}
	for _, resource := range resources {
		heard[resource.Audio.Src] = true
	}
	return heard
}

// addMathFallback adds what the MathML extension demands for players that lack it.
func (w *writer) addMathFallback() {
	name := "mathml-fallback.xsl"
	for n := 2; slices.ContainsFunc(w.Manifest, func(item opf.Item) bool { return strings.EqualFold(item.Href, name) }); n++ {
		name = fmt.Sprintf("mathml-fallback-%d.xsl", n)
	}
	w.write("file"+strconv.Itoa(len(w.Manifest)+1), name, opf.TypeXSLT, func(to io.Writer) error {
		_, err := to.Write(mathFallback)
		return err
	})
	w.Meta = append(w.Meta,
		opf.Entry{Name: "z39-86-extension-version", Scheme: dtbook.MathNamespace, Value: "1.0"},
		opf.Entry{Name: "DTBook-XSLTFallback", Scheme: dtbook.MathNamespace, Value: name})
}

func mediaMetadata(e *edition.Edition, duration time.Duration) []opf.Entry {
	// Even with unread text a narrated book is audioFullText: Thorium opens the other types as empty.
	kind, content := "textNCX", "text"
	if e.Has("audio/") {
		kind, content = "audioFullText", "audio,text"
	}
	if e.Has("image/") {
		content += ",image"
	}
	if e.AudioOnly {
		kind, content = "audioNCX", "audio"
	}
	entries := []opf.Entry{
		{Name: "dtb:multimediaType", Value: kind},
		{Name: "dtb:multimediaContent", Value: content},
		{Name: "dtb:totalTime", Value: smil.FormatClock(duration)},
	}
	if e.Has(opf.TypeMP3) {
		entries = append(entries, opf.Entry{Name: "dtb:audioFormat", Value: string(audio.MP3)})
	}
	if e.Has(opf.TypeWAV) {
		entries = append(entries, opf.Entry{Name: "dtb:audioFormat", Value: string(audio.WAV)})
	}
	if e.Has(opf.TypeAAC) {
		entries = append(entries, opf.Entry{Name: "dtb:audioFormat", Value: "MP4-AAC"})
	}
	return entries
}
