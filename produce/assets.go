package produce

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/mozillazg/go-unidecode"
	"golang.org/x/text/unicode/norm"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/locate"
	"dtbkit/internal/xmltree"
)

// maxAssetBytes bounds an image or a style sheet, which is held in memory.
const maxAssetBytes = 256 << 20

// assets copies the files that the text refers to, under portable names, and mends the references.
type assets struct {
	doc    *dtbook.Document
	folder *os.Root // the source's
	stage  *stage
	log    *log
	files  []edition.File
	copied map[string]string // the name in the book, by media kind and path in the source's folder
	taken  map[string]bool   // lower-cased names in the book
	err    error             // the first failure to write
}

func gatherAssets(ctx context.Context, text *dtbook.Document, folder *os.Root, stage *stage, log *log) ([]edition.File, error) {
	a := &assets{doc: text, folder: folder, stage: stage, log: log, copied: map[string]string{}, taken: map[string]bool{}}
	for _, file := range text.Files() {
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case file.IsStylesheet:
			file.Set(a.stylesheet(".", file.Reference, file.Line))
		default:
			file.Set(a.image(".", file.Reference, file.Line))
		}
	}
	for _, e := range text.Formulas() {
		if strings.TrimSpace(e.Attr("alttext")) == "" {
			e.SetAttr("alttext", dtbook.Label(e))
			log.substitute(text, e.Line, "the formula has no alttext", "using its symbols in order")
		}
	}
	return a.files, a.err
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
	a.log.inputs = append(a.log.inputs, filepath.Join(a.folder.Name(), source))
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
	path := a.stage.scratch("asset-" + strconv.Itoa(len(a.files)))
	if a.files = append(a.files, fileAt(path, name, mediaType)); a.err == nil {
		a.err = a.stage.explain(os.WriteFile(path, data, 0o666))
	}
}

// placeholder returns the name of the stand-in for what is missing, and warns once for each reference.
func (a *assets) placeholder(kind, reference string, line int, cause error, extension, mediaType string, content func() []byte) string {
	if key := "warned" + kind + reference; a.copied[key] == "" {
		a.copied[key] = reference + " "
		a.log.substitute(a.doc, line, fmt.Sprintf("the %s %.200q %v", kind, xmltree.Collapse(reference), cause), "a placeholder stands in for it")
	}
	if a.copied[extension] == "" {
		a.copied[extension] = a.reserve("placeholder", extension)
		a.add(a.copied[extension], mediaType, content())
	}
	return a.copied[extension]
}
