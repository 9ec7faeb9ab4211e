package daisy3

import (
	"errors"
	"path"
	"regexp"
	"strings"

	"dtbkit/book"
	"dtbkit/internal/xmltree"
)

// InputRefused is the rule that a hostile book breaks.
const InputRefused = "input-refused"

var (
	portableFile   = regexp.MustCompile(`^[A-Za-z0-9_.-]+$`)
	portableFolder = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)
)

const namedFiles = anyFile &^ (bookmarkFile | bookxFile | unknownXML)

var fileRules = []rule{
	must(InputRefused, anyFile|evenBad, "No path, link or entity leads outside the book, and no file breaks a limit on size, nesting or growth.", checkRefusals),
	must("file-name", namedFiles|evenBad|inBook, "A file's name has only ASCII letters, digits, `_`, `-` and `.`.", func(p *pass) {
		if !portableFile.MatchString(path.Base(p.path)) {
			p.faultOfFile("the name %q may have only ASCII letters, digits and _ - .", path.Base(p.path))
		}
	}),
	must("file-path", namedFiles|evenBad|inBook, "A folder's name has only ASCII letters, digits, `_` and `-`.", func(p *pass) {
		for name := range strings.SplitSeq(path.Dir(strings.TrimPrefix(p.path, path.Dir(p.pkg.path)+"/")), "/") {
			if name != "." && !portableFolder.MatchString(name) && p.first(name) {
				p.faultOfFile("the folder name %q may have only ASCII letters, digits and _ -", name)
			}
		}
	}),
	must("file-ext", namedFiles&^distFile|evenBad|inBook, "A file has the standard's extension for its kind, in lower case.", func(p *pass) {
		t, known := typeNamed(p.actual)
		if !known || p.mislabelled() {
			t, _ = typeByExtension(p.path)
		}
		if t.extension != "" && path.Ext(p.path) != t.extension {
			p.faultOfFile("%s is %s, so its name must end in %s", p.path, t.name, t.extension)
		}
	}),
}

// faultOfFile reports a finding about the file at hand at its entry in the manifest, which is where it is mended.
func (p *pass) faultOfFile(format string, args ...any) {
	if p.item == nil {
		p.fault(nil, format, args...)
	} else {
		p.faultIn(p.pkg, p.item, format, args...)
	}
}

// mislabelled reports whether a recording's or image's name and media type agree with each other and not with its content.
func (f *file) mislabelled() bool {
	t, ok := typeByExtension(f.path)
	return ok && f.kind&(audioFile|imageFile) != 0 && f.actual != "" && t.mediaType != f.actual &&
		(f.item == nil || f.item.Attr("media-type") != f.actual)
}

func checkRefusals(p *pass) {
	if bad, ok := errors.AsType[*xmltree.Error](p.err); ok && bad.Refused {
		p.faultAt(p.path, bad.Line, nil, "%s", bad.Cause)
	}
	if p.pkg == nil {
		return // the book's folder is not known
	}
	const outside = "%q leads outside the book, and was not followed%s"
	for _, r := range p.references {
		if r.outside && r.role != mention {
			p.fault(r.at, outside, r.uri, times(r.count))
		}
	}
	if p.file != p.pkg {
		return
	}
	for item, href := range p.having("href", "item") {
		if _, _, err := book.Resolve(p.path, href); err != nil {
			p.fault(item, outside, href, "")
		}
	}
	if len(p.files) == maxFiles {
		p.fault(nil, "the book exceeds the limit of %d files", maxFiles)
	}
}

var mediaRules = []rule{
	must("audio-format", audioFile|evenBad, "A recording is MP3 (MPEG-1 or MPEG-2 Layer III), linear PCM WAV or MPEG-4 AAC, as its extension says.", func(p *pass) {
		if checkFormat(p); p.sound != nil && !p.sound.Conforming {
			p.fault(nil, "the file is not plain linear PCM with true sizes in its header; export it again as 16-bit PCM")
		}
	}),
	should("audio-cbr", audioFile, "An MP3 has a constant bit rate.", func(p *pass) {
		if p.sound == nil && p.damage != nil {
			p.skip(p.path + " is damaged")
		} else if p.sound != nil && p.sound.VBR {
			p.fault(nil, "the bit rate varies (VBR), so players seek to the wrong place; encode it at a constant bit rate")
		}
	}),
	should("audio-damaged", audioFile, "A recording is not cut short, and has nothing but sound between its frames.", func(p *pass) {
		if p.damage != nil {
			p.fault(nil, "at %s %v", clock(p.length), p.damage)
		} else if p.sound != nil && p.sound.Skipped > 0 {
			p.fault(nil, "%d bytes between its frames are not sound; players may skip there", p.sound.Skipped)
		}
	}),
	must("image-format", imageFile|evenBad, "An image is JPEG, PNG or SVG, as its extension says.", checkFormat),
}

func checkFormat(p *pass) {
	switch bad, ok := errors.AsType[*formatError](p.err); {
	case ok:
		p.fault(nil, "%s", bad.cause)
	case !p.readable():
		p.skipFile(p.file)
	case p.mislabelled():
		t, _ := typeNamed(p.actual)
		p.fault(nil, "the file is named %s but is %s; convert it, or name and list it as that", path.Ext(p.path), t.name)
	}
}
