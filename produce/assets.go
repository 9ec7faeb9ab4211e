package produce

import (
	"context"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/mozillazg/go-unidecode"
	"golang.org/x/text/unicode/norm"

	"dtbkit/dtbook"
	"dtbkit/internal/locate"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

// maxAssetBytes bounds an image or a style sheet, which is held in memory.
const maxAssetBytes = 256 << 20

// assets copies the files that the text refers to, under portable names, and mends the references.
type assets struct {
	*build
	copied map[string]string // the name in the book, by media kind and path in the source's folder
	taken  map[string]bool   // lower-cased names in the book
	err    error             // the first failure to write
}

func (b *build) copyAssets(ctx context.Context) error {
	a := &assets{build: b, copied: map[string]string{}, taken: map[string]bool{}}
	for _, file := range b.doc.Files() {
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case file.IsStylesheet:
			file.Set(a.stylesheet(".", file.Reference, file.Line))
		default:
			file.Set(a.image(".", file.Reference, file.Line))
		}
	}
	a.completeFormulas()
	return a.err
}

//go:embed mathml-fallback.xsl
var mathFallback []byte

// completeFormulas gives formulas what the MathML extension demands for players that lack it.
func (a *assets) completeFormulas() {
	formulas := a.doc.Formulas()
	if len(formulas) == 0 {
		return
	}
	for _, e := range formulas {
		if strings.TrimSpace(e.Attr("alttext")) == "" {
			e.SetAttr("alttext", dtbook.Label(e))
			a.substitute(e.Line, "the formula has no alttext", "using its symbols in order")
		}
	}
	fallback := a.reserve("mathml-fallback", ".xsl")
	a.add(fallback, opf.TypeXSLT, mathFallback)
	a.meta.other = append(a.meta.other,
		opf.Entry{Name: "z39-86-extension-version", Scheme: dtbook.MathNamespace, Value: "1.0"},
		opf.Entry{Name: "DTBook-XSLTFallback", Scheme: dtbook.MathNamespace, Value: fallback})
}

// load returns what a reference leads to, and the path that stands for it.
func (a *assets) load(base, reference, kind string) (data []byte, source string, err error) {
	if header, encoded, ok := strings.Cut(reference, ";base64,"); ok && strings.HasPrefix(header, "data:") {
		if data, err = base64.StdEncoding.DecodeString(strings.Join(strings.Fields(encoded), "")); err != nil {
			return nil, "", errors.New("is damaged")
		}
		return data, "embedded/" + strconv.Itoa(len(a.copied)), nil
	}
	if source, err = locate.Find(a.folder.FS(), base, reference); err != nil || a.copied[kind+source] != "" {
		return nil, source, err
	}
	info, err := a.folder.Stat(source)
	switch {
	case err != nil:
		return nil, "", errors.New("is a link that leads nowhere, or outside the source's folder")
	case !info.Mode().IsRegular():
		return nil, "", errors.New("is not a file")
	case info.Size() > maxAssetBytes:
		return nil, "", fmt.Errorf("exceeds the size limit of %d MiB", maxAssetBytes>>20)
	}
	a.inputs = append(a.inputs, filepath.Join(a.folder.Name(), source))
	if data, err = a.folder.ReadFile(source); err != nil {
		return nil, "", fmt.Errorf("cannot be read (%w)", err)
	}
	return data, source, nil
}

var (
	unportable    = regexp.MustCompile(`[^A-Za-z0-9_-]+`)
	windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)$`)
)

// reserve returns a free name in the book that is as like source as the standard allows.
func (a *assets) reserve(source, extension string) string {
	const longestPart = 80
	parts := strings.Split(strings.TrimSuffix(source, path.Ext(source)), "/")
	for i, part := range parts {
		part = strings.Trim(unportable.ReplaceAllString(unidecode.Unidecode(norm.NFC.String(part)), "_"), "_")
		if parts[i] = part[:min(len(part), longestPart)]; part == "" || windowsDevice.MatchString(part) {
			parts[i] += "file"
		}
		if i < len(parts)-1 {
			parts[i] = strings.ToLower(parts[i]) // folders that differ in case are one on some systems
		}
	}
	stem := path.Join(parts...)
	name := stem + extension
	for n := 2; a.taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
	a.taken[strings.ToLower(name)] = true
	return name
}

func (a *assets) add(name, mediaType string, data []byte) {
	a.list("file"+strconv.Itoa(len(a.manifest)+1), name, mediaType)
	if a.err == nil {
		a.err = a.stage.writeBytes(name, data)
	}
}

// placeholder returns the name of the stand-in for what is missing, and warns once for each reference.
func (a *assets) placeholder(kind, reference string, line int, cause error, extension, mediaType string, content func() []byte) string {
	if key := "warned" + kind + reference; a.copied[key] == "" {
		a.copied[key] = reference + " "
		a.substitute(line, fmt.Sprintf("the %s %.200q %v", kind, xmltree.Collapse(reference), cause), "a placeholder stands in for it")
	}
	if a.copied[extension] == "" {
		a.copied[extension] = a.reserve("placeholder", extension)
		a.add(a.copied[extension], mediaType, content())
	}
	return a.copied[extension]
}
