package daisy3

import (
	"errors"
	"path"
	"regexp"
	"strings"

	"dtbkit/check/internal/inspect"
)

var (
	portableFile   = regexp.MustCompile(`^[A-Za-z0-9_.-]+$`)
	portableFolder = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)
)

const namedFiles = anyFile &^ (bookmarkFile | bookxFile | unknownXML)

var fileRules = []rule{
	must("file-name", namedFiles|evenBad|inBook, "A file's name has only ASCII letters, digits, `_`, `-` and `.`.", func(p *pass) {
		if !portableFile.MatchString(path.Base(p.Path)) {
			p.faultOfFile("the name %q may have only ASCII letters, digits and _ - .", path.Base(p.Path))
		}
	}),
	must("file-path", namedFiles|evenBad|inBook, "A folder's name has only ASCII letters, digits, `_` and `-`.", func(p *pass) {
		for name := range strings.SplitSeq(path.Dir(strings.TrimPrefix(p.Path, path.Dir(p.pkg.Path)+"/")), "/") {
			if name != "." && !portableFolder.MatchString(name) && p.First(name) {
				p.faultOfFile("the folder name %q may have only ASCII letters, digits and _ -", name)
			}
		}
	}),
	must("file-ext", namedFiles&^distFile|evenBad|inBook, "A file has the standard's extension for its kind, in lower case.", func(p *pass) {
		t, known := typeNamed(p.Actual)
		if !known || mislabelled(p.File) {
			t, _ = typeByExtension(p.Path)
		}
		if t.extension != "" && path.Ext(p.Path) != t.extension {
			p.faultOfFile("%s is %s, so its name must end in %s", p.Path, t.name, t.extension)
		}
	}),
}

// faultOfFile reports a finding about the file at hand at its entry in the manifest, which is where it is mended.
func (p *pass) faultOfFile(format string, args ...any) {
	if p.Item == nil {
		p.Fault(nil, format, args...)
	} else {
		p.FaultIn(p.pkg, p.Item, format, args...)
	}
}

// mislabelled reports whether a recording's or image's name and media type agree with each other and not with its content.
func mislabelled(f *file) bool {
	t, ok := typeByExtension(f.Path)
	return ok && f.Kind&(audioFile|imageFile) != 0 && f.Actual != "" && t.mediaType != f.Actual &&
		(f.Item == nil || f.Item.Attr("media-type") != f.Actual)
}

var mediaRules = []rule{
	must("audio-format", audioFile|evenBad, "A recording is MP3 (MPEG-1 or MPEG-2 Layer III), linear PCM WAV or MPEG-4 AAC, as its extension says.", func(p *pass) {
		if checkFormat(p); p.Sound != nil && !p.Sound.Conforming {
			p.Fault(nil, "the file is not plain linear PCM with true sizes in its header; export it again as 16-bit PCM")
		}
	}),
	should("audio-cbr", audioFile, "An MP3 has a constant bit rate.", (*pass).CheckBitRate),
	must("image-format", imageFile|evenBad, "An image is JPEG, PNG or SVG, as its extension says.", checkFormat),
}

func checkFormat(p *pass) {
	switch bad, ok := errors.AsType[*inspect.FormatError](p.Err); {
	case ok:
		p.Fault(nil, "%s", bad.Cause)
	case !p.Readable():
		p.SkipFile(p.File)
	case mislabelled(p.File):
		t, _ := typeNamed(p.Actual)
		p.Fault(nil, "the file is named %s but is %s; convert it, or name and list it as that", path.Ext(p.Path), t.name)
	}
}
