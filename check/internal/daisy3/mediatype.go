package daisy3

import (
	"path"
	"slices"
	"strings"

	opf "dtbkit/package"
)

// fileType is a kind of file that the standard allows.
type fileType struct {
	kind      scope
	name      string // in messages
	extension string // empty when the standard prescribes none
	mediaType string
	in2002    string // its media type in that edition, if different
	root      string
}

var fileTypes = []fileType{
	{packageFile, "a package file", ".opf", opf.TypePackage, "", "package"},
	{dtbookFile, "a DTBook", ".xml", opf.TypeDTBook, "text/xml", "dtbook"},
	{smilFile, "a SMIL file", ".smil", opf.TypeSMIL, "", "smil"},
	{ncxFile, "an NCX", ".ncx", opf.TypeNCX, "text/xml", "ncx"},
	{resourceFile, "a resource file", ".res", opf.TypeResource, "text/xml", "resources"},
	{audioFile, "MP3", ".mp3", opf.TypeMP3, "", ""},
	{audioFile, "WAV", ".wav", opf.TypeWAV, "", ""},
	{audioFile, "MPEG-4 AAC", ".mp4", opf.TypeAAC, "audio/MP4A-LATM", ""},
	{imageFile, "JPEG", ".jpg", opf.TypeJPEG, "", ""},
	{imageFile, "PNG", ".png", opf.TypePNG, "", ""},
	{imageFile, "SVG", ".svg", opf.TypeSVG, "", ""},
	{cssFile, "a style sheet", "", opf.TypeCSS, "", ""},
	{xsltFile, "XSLT", "", opf.TypeXSLT, "", "stylesheet"},
	{xsltFile, "XSLT", "", "application/xml", "", "transform"},
	{otherFile, "a DTD", "", "application/xml-dtd", "", ""},
	// No manifest lists these, so they have no media type.
	{bookmarkFile, "a bookmark file", ".bmk", "", "", "bookmarkSet"},
	{distFile, "a distInfo file", ".dinf", "", "", "distInfo"},
	{bookxFile, "a BookX file", "", "", "", "bookx"},
}

func findType(fits func(fileType) bool) (fileType, bool) {
	if at := slices.IndexFunc(fileTypes, fits); at >= 0 {
		return fileTypes[at], true
	}
	return fileType{}, false
}

func typeNamed(mediaType string) (fileType, bool) {
	return findType(func(t fileType) bool { return mediaType != "" && t.mediaType == mediaType })
}

// typeByExtension forgives letter case and other spellings, which are for file-ext to report.
func typeByExtension(name string) (fileType, bool) {
	switch extension := strings.ToLower(path.Ext(name)); extension {
	case "":
		return fileType{}, false
	case ".css":
		return typeNamed(opf.TypeCSS)
	case ".xsl", ".xslt":
		return typeNamed(opf.TypeXSLT)
	case ".jpeg":
		return typeNamed(opf.TypeJPEG)
	default:
		return findType(func(t fileType) bool { return t.extension == extension })
	}
}

func (t fileType) mediaTypeIn(edition int) string {
	if edition == 2002 && t.in2002 != "" {
		return t.in2002
	}
	return t.mediaType
}

// isGrammarFile reports whether a name is that of a DTD, or of a file that one includes.
func isGrammarFile(name string) bool {
	return slices.Contains([]string{".dtd", ".ent", ".mod"}, strings.ToLower(path.Ext(name)))
}

// guessKind says how to read a file. For XML, the root element has the last word.
func guessKind(name, mediaType string) scope {
	if t, ok := typeByExtension(name); ok {
		return t.kind
	}
	switch t, ok := typeNamed(mediaType); {
	case isGrammarFile(name): // the 2002 edition lists them as text/xml
		return otherFile
	case mediaType == opf.TypePackage:
		return unknownXML
	case ok:
		return t.kind
	case strings.HasPrefix(mediaType, "audio/"):
		return audioFile
	case strings.HasPrefix(mediaType, "image/"):
		return imageFile
	}
	return otherFile
}
