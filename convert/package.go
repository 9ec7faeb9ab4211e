package convert

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/locate"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

// describesFiles has the metadata that is about a package's files and not about its book.
var describesFiles = names("dc:Format dtb:multimediaType dtb:multimediaContent dtb:totalTime dtb:audioFormat z39-86-extension-version DTBook-XSLTFallback")

// readPackage reads the DTBook that an OEB 1.x package lists, with the package's metadata.
func (r *reader) readPackage(data []byte) error {
	tree, err := xmltree.Parse(bytes.NewReader(data), r.file, nil)
	if err != nil {
		return err
	}
	r.reportFaults(tree)
	p, err := opf.Read(bytes.NewReader(data), r.file)
	if err != nil {
		return err
	}
	name, err := r.findText(p, tree.Root.Line)
	if err != nil {
		return err
	}
	metadata := packageHead(p)
	composeAccents(&xmltree.Document{Root: metadata})
	r.mendHead(metadata)

	file, err := r.folder.Open(name)
	if err != nil {
		return fmt.Errorf("%s: %w", r.file, err)
	}
	defer file.Close()
	r.file = filepath.Join(filepath.Dir(r.file), filepath.FromSlash(name))
	if data, err = io.ReadAll(io.LimitReader(file, xmltree.MaxBytes+1)); err != nil {
		return fmt.Errorf("%s: %w", r.file, err)
	}
	base := path.Dir(name)
	folder, err := fs.Sub(r.folder, base)
	if err != nil {
		return fmt.Errorf("%s: %w", r.file, err)
	}
	if err := r.readText(data, folder, metadata); err != nil || base == "." {
		return err
	}
	for _, file := range r.Document.Files() {
		if reference := strings.ReplaceAll(strings.TrimSpace(file.Reference), `\`, "/"); reference != "" && !hasScheme(reference) && !path.IsAbs(reference) {
			file.Set(path.Join(pathURI(base), reference))
		}
	}
	return nil
}

// findText returns the path of the package's one DTBook. Media types are often wrong, so content decides.
func (r *reader) findText(p *opf.Package, line int) (string, error) {
	fault := func(line int, format string, args ...any) (string, error) {
		return "", &xmltree.Error{File: r.file, Line: line, Cause: fmt.Sprintf(format, args...)}
	}
	var texts []string
	for _, item := range p.Manifest {
		if item.MediaType != opf.TypeDTBook && !strings.EqualFold(path.Ext(item.Href), ".xml") {
			continue
		}
		if r.folder == nil {
			return fault(item.Line, "the package's text %q cannot be read from here", item.Href)
		}
		name, err := locate.Find(r.folder, ".", item.Href)
		if err == nil {
			err = isRegular(r.folder, name)
		}
		switch {
		case err != nil && (item.MediaType == opf.TypeDTBook || slices.Contains(p.Spine, item.ID)):
			return fault(item.Line, "the package's text %q %v", item.Href, err)
		case err == nil && !slices.Contains(texts, name) && (item.MediaType == opf.TypeDTBook || detectIn(r.folder, name) == DTBook):
			if texts = append(texts, name); len(texts) > 1 {
				return fault(item.Line, "the package lists more than one DTBook (%s and %s); join them, or name one as the source", texts[0], name)
			}
		}
	}
	if texts == nil {
		return fault(line, "the package lists no DTBook; one whose text is HTML, or that has sound only, cannot be a source")
	}
	return texts[0], nil
}

func detectIn(folder fs.FS, name string) Format {
	file, err := folder.Open(name)
	if err != nil {
		return ""
	}
	defer file.Close()
	return Detect(file)
}

// packageHead returns a package's metadata as the head of a DTBook.
func packageHead(p *opf.Package) *node {
	nowhere := &node{}
	head := element(nowhere, "head")
	addMeta(head, nowhere, "dtb:uid", p.UID())
	for _, entry := range slices.Concat(p.DublinCore, p.Meta) {
		if !describesFiles[standardName(entry.Name)] && entry.Name != "" {
			meta := addMeta(head, nowhere, entry.Name, entry.Value, dtbook.MetaRole, entry.Role, dtbook.MetaFileAs, entry.FileAs, dtbook.MetaEvent, entry.Event)
			meta.Attrs = append(meta.Attrs, element(nowhere, "", "xml:lang", entry.Language, "scheme", entry.Scheme).Attrs...)
		}
	}
	return head
}

// overrideHead puts the metadata of another head, which may be nil, in place of the document's of the same names.
func (r *reader) overrideHead(other *node) {
	if other == nil {
		return
	}
	given := nameSet{}
	for meta := range other.Elements() {
		given[meta.Attr("name")] = true
	}
	r.Document.RemoveMeta(func(meta *node) bool { return given[meta.Attr("name")] })
	r.Document.Head().Append(other.Children...)
}
