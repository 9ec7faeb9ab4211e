package convert

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"dtbkit/convert/internal/markdown"
	"dtbkit/internal/draft"
	"dtbkit/internal/ocf"
	"dtbkit/internal/textfile"
	"dtbkit/internal/xmltree"
)

// startBytes is how much of a file tells what it is.
const startBytes = 64 << 10

// Kinds that are no format of their own: a zip file, which must be looked into, and XML of an unknown kind, whose reader says what is wrong.
const (
	zipped   Format = "zip"
	otherXML Format = "XML"
)

// foreign are the files that are mistaken for sources, by how they start, with what to do instead.
var foreign = []struct {
	start  *regexp.Regexp
	advice string
}{
	{regexp.MustCompile(`^.{0,8}%PDF-`), "it is a PDF, which has no reliable order of text; open it in Word and save it as .docx, or ask its publisher for the EPUB"},
	{regexp.MustCompile(`^\{\\rtf`), "it is Rich Text (.rtf); open it in Word or LibreOffice, and save it as .docx"},
	{regexp.MustCompile(`(?s)^.{60}BOOKMOBI|^.DRMION|^CONT\x02\x00`), "it is a Kindle book; ask its publisher for an EPUB without DRM"},
	{regexp.MustCompile(`^(?s:<\?xml.{0,200}?)?<fulfillmentToken`), "it is an Adobe licence (.acsm) for a book with DRM, and not the book; ask its publisher for an EPUB without DRM"},
	{regexp.MustCompile(`(?s)^\s*\{.*readium\.org/lcp`), "it is a Readium LCP licence (.lcpl) for a book with DRM, and not the book; ask its publisher for an EPUB without DRM"},
	{regexp.MustCompile(`(?s)^.{0,200}<\?mso-application`), "it is a Word XML document; open it in Word, and save it as .docx"},
	{regexp.MustCompile(`^(?:ID3[\x02-\x04]|RIFF(?s:.{1,4})WAVE|RF64|fLaC|OggS\x00|\x00\x00\x00(?s:.)ftyp|\x{FEFF}?#EXTM3U|\[playlist\])`), "it is a recording or a playlist, and not a text; name the text first, and the recordings after it"},
}

const compoundFile = "\xd0\xcf\x11\xe0"

var (
	htmlStart = regexp.MustCompile(`(?i)<!doctype\s+html|<(?:html|head|body)[\s>]`)
	htmlRoots = draft.Names("html head body meta title h1 h2 h3 p div section article main header center table ul ol span a b br img font link style script")
	xmlWithin = regexp.MustCompile(`<(?:\?xml|dtbook|bookx|guttext|package)\b`)
)

// identify tells a file's format from its start. Its name only decides between Markdown, HTML and plain text, which overlap.
// The error says why it is no source.
func identify(data []byte, name string) (Format, error) {
	start := data[:min(len(data), startBytes)]
	switch {
	case bytes.HasPrefix(start, []byte("PK\x03\x04")) || bytes.HasPrefix(start, []byte("PK\x05\x06")):
		return zipped, nil
	case bytes.HasPrefix(start, []byte(compoundFile)) && bytes.Contains(data, []byte("E\x00n\x00c\x00r\x00y\x00p\x00t\x00e\x00d\x00P\x00")):
		return "", errors.New("it is a Word document with a password; open it in Word, remove the password, and save it as .docx")
	case bytes.HasPrefix(start, []byte(compoundFile)):
		return "", errors.New("it is an old Word document (.doc); open it in Word or LibreOffice, and save it as .docx")
	}
	for _, kind := range foreign {
		if kind.start.Match(start[:min(len(start), 2048)]) {
			return "", errors.New(kind.advice)
		}
	}
	root, extension := xmltree.RootName(bytes.NewReader(data)), strings.ToLower(path.Ext(name))
	if formatByRoot[root] != "" {
		return formatByRoot[root], nil
	}
	text := textfile.Peek(start)
	opening := text[:min(len(text), 1024)]
	switch isXML := extension == ".xml" || extension == ".opf"; {
	case isBinary(text):
		return "", errors.New("it is not a text; expected " + expected)
	case extension == ".md" || extension == ".markdown":
		return Markdown, nil
	case strings.EqualFold(root, "html") || htmlStart.MatchString(opening) || htmlRoots[strings.ToLower(root)] && !markdown.Recognise(text):
		return HTML, nil
	case isXML && (root != "" || strings.TrimSpace(text) == "") || xmlWithin.MatchString(opening) || root != "" && strings.Contains(text, "</") && !markdown.Recognise(text):
		return otherXML, nil
	case strings.HasPrefix(strings.TrimSpace(text), `{`) && (extension == ".json" || json.Valid([]byte(text))):
		return "", errors.New("it is JSON; expected " + expected)
	case markdown.Recognise(text):
		return Markdown, nil
	case strings.HasPrefix(extension, ".htm") && strings.Contains(text, "<"):
		return HTML, nil
	}
	return PlainText, nil
}

const expected = "EPUB, Word, HTML, Markdown, plain text, DTBook, BookX, Project Gutenberg XML or a package"

// isBinary reports whether text has more control characters than a typed one could.
func isBinary(text string) bool {
	controls := 0
	for _, b := range []byte(text) {
		if b < ' ' && !strings.ContainsRune("\t\n\v\f\r\x1a\x1b", rune(b)) {
			controls++
		}
	}
	return controls > 2+len(text)/200 || controls > 0 && controls*8 > len(text)
}

// identifyFiles tells what a zip file or a folder is as a whole, or returns "" if it only holds files.
func identifyFiles(files fs.FS) (Format, error) {
	has := func(name string) bool { _, err := fs.Stat(files, name); return err == nil }
	kind, _ := readStart(files, ocf.MimetypeFile)
	switch {
	case has(ocf.ContainerFile) || bytes.HasPrefix(kind, []byte(ocf.TypeEPUB)):
		return EPUB, nil
	case has("[Content_Types].xml") || has("_rels/.rels"):
		return Word, nil
	case bytes.Contains(kind, []byte("opendocument")):
		return "", errors.New("it is an OpenDocument file (.odt); open it in LibreOffice or Word, and save it as .docx")
	case has("Index/Document.iwa"):
		return "", errors.New("it is a Pages document; open it in Pages, and export it as Word or EPUB")
	}
	return "", nil
}

func readStart(files fs.FS, name string) ([]byte, error) { return readUpTo(files, name, startBytes) }

// readUpTo reads a regular file, or as much of it as the limit allows.
func readUpTo(files fs.FS, name string, limit int64) ([]byte, error) {
	if err := isRegular(files, name); err != nil {
		return nil, err
	}
	file, err := files.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit))
}
