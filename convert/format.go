package convert

import (
	"io"
	"os"

	"dtbkit/internal/xmltree"
)

// Format is a kind of source, in words for the user.
type Format string

// The formats. The zero value is a file that is no source.
const (
	DTBook  Format = "DTBook"
	BookX   Format = "BookX"
	Guttext Format = "Project Gutenberg XML"
	Package Format = "OEB package" // NIMAS, DAISY 3 or any other that lists a DTBook

	EPUB      Format = "EPUB"
	Word      Format = "Word"
	HTML      Format = "HTML"
	Markdown  Format = "Markdown"
	PlainText Format = "plain text"
)

var formatByRoot = map[string]Format{
	"dtbook": DTBook, "bookx": BookX, "package": Package, "guttext": Guttext,
	// The paper that defines guttext prints its root in these ways too.
	"gutttext": Guttext, "guttdtd": Guttext, "guttest": Guttext,
}

// Detect tells the format of a source in XML by its root element, in any encoding. It reads only the
// beginning, so a damaged source is still recognised. It returns "" for anything else; see [Choose].
func Detect(r io.Reader) Format { return formatByRoot[xmltree.RootName(r)] }

// DetectFile is Detect for a path. What is not a readable, regular file is no source.
func DetectFile(path string) Format {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	return Detect(file)
}
