package produce

import (
	"context"
	"io"
	"slices"
	"strings"

	"dtbkit/audio"
	"dtbkit/internal/version"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// The fixed names in a book. Thorium finds a folder's package only under this name.
const (
	packageFile  = "package.opf"
	textFile     = "book.xml"
	ncxFile      = "navigation.ncx"
	resourceFile = "resources.res"
)

func (b *build) list(id, name, mediaType string) {
	b.manifest = append(b.manifest, opf.Item{ID: id, Href: name, MediaType: mediaType})
}

// write puts a file in the stage and in the manifest.
func (b *build) write(id, name, mediaType string, fill func(io.Writer) error) error {
	b.list(id, name, mediaType)
	return b.stage.write(name, fill)
}

// writeBook writes the SMIL files, the NCX, the resource file, the text and the package.
func (b *build) writeBook(context.Context) error {
	b.progress(Writing)(0)
	s := newSpine(b.doc, b.timeline)
	order, err := b.writeSMIL(s)
	if err != nil {
		return err
	}
	if err := b.write("ncx", ncxFile, opf.TypeNCX, b.navigation(s).Write); err != nil {
		return err
	}
	if resources := usageOf(s.files...).resources(); len(resources) > 0 {
		if err := b.write("resource", resourceFile, opf.TypeResource, resources.Write); err != nil {
			return err
		}
	}
	if err := b.write("text", textFile, opf.TypeDTBook, b.doc.Write); err != nil {
		return err
	}
	b.list("package", packageFile, opf.TypePackage)
	p := opf.Package{UniqueIdentifier: uidElement, DublinCore: b.meta.dublinCore, Meta: append(b.mediaMetadata(s), b.meta.other...), Manifest: b.manifest, Spine: order}
	b.report.Generator, b.report.Title, b.report.UID = version.Generator(), b.meta.title, b.meta.uid
	b.report.Duration, b.report.Inputs = Seconds(s.duration), b.reportInputs()
	return b.stage.write(packageFile, p.Write)
}

func (b *build) mediaMetadata(s *spine) []opf.Entry {
	has := func(mediaType string) bool {
		return slices.ContainsFunc(b.manifest, func(item opf.Item) bool { return strings.HasPrefix(item.MediaType, mediaType) })
	}
	// Even with unread text a narrated book is audioFullText: Thorium opens the other types as empty.
	kind, content := "textNCX", "text"
	if has("audio/") {
		kind, content = "audioFullText", "audio,text"
	}
	if has("image/") {
		content += ",image"
	}
	entries := []opf.Entry{
		{Name: "dtb:multimediaType", Value: kind},
		{Name: "dtb:multimediaContent", Value: content},
		{Name: "dtb:totalTime", Value: smil.FormatClock(s.duration)},
	}
	if has(opf.TypeMP3) {
		entries = append(entries, opf.Entry{Name: "dtb:audioFormat", Value: string(audio.MP3)})
	}
	if has(opf.TypeWAV) {
		entries = append(entries, opf.Entry{Name: "dtb:audioFormat", Value: string(audio.WAV)})
	}
	return entries
}
