package convert

import (
	"bytes"
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/locate"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

// describesFiles has the metadata that is about a package's files and not about its book.
var describesFiles = draft.Names("dc:Format dtb:multimediaType dtb:multimediaContent dtb:totalTime dtb:audioFormat z39-86-extension-version DTBook-XSLTFallback")

// readPackage reads the DTBooks that an OEB 1.x package lists, with the package's metadata.
func (r *reader) readPackage(data []byte) error {
	tree, err := xmltree.Parse(bytes.NewReader(data), r.File, nil)
	if err != nil {
		return err
	}
	r.reportFaults(tree)
	p, err := opf.Read(bytes.NewReader(data), r.File)
	if err != nil {
		return err
	}
	for _, part := range p.Unread {
		r.Warn(tree.Root.Child(part).Line, "the package's <%s> was left out; the contents, pages and lists stay", part)
	}
	texts, err := r.findTexts(p, tree.Root.Line)
	if err != nil {
		return err
	}
	metadata := packageHead(p)
	draft.ComposeAccents(&xmltree.Document{Root: metadata})
	r.mendHead(metadata)
	folder := filepath.Dir(r.File)
	r.paths = texts
	for _, name := range texts {
		r.File = filepath.Join(folder, filepath.FromSlash(name))
		if err := r.readListed(name); err != nil {
			return err
		}
	}
	r.turnTo(r.parts[0])
	r.overrideHead(metadata)
	r.mendValues()
	return r.finish()
}

// readListed reads a package's DTBook, and makes its references to files relative to the package.
func (r *reader) readListed(name string) error {
	file, err := r.folder.Open(name)
	if err != nil {
		return fmt.Errorf("%s: %w", r.File, err)
	}
	defer file.Close()
	data, err := xmltree.ReadAll(file)
	if err != nil {
		return fmt.Errorf("%s: %w", r.File, err)
	}
	base := path.Dir(name)
	folder, err := fs.Sub(r.folder, base)
	if err != nil {
		return fmt.Errorf("%s: %w", r.File, err)
	}
	if err := r.readText(data, folder); err != nil || base == "." {
		return err
	}
	for _, file := range r.Document.Files() {
		if reference := strings.ReplaceAll(strings.TrimSpace(file.Reference), `\`, "/"); reference != "" && !draft.HasScheme(reference) && !path.IsAbs(reference) {
			file.Set(path.Join(draft.PathURI(base), reference))
		}
	}
	return nil
}

// findTexts returns the paths of the package's DTBooks, in the order of its spine or else its manifest. Media types are often wrong, so content decides.
func (r *reader) findTexts(p *opf.Package, line int) ([]string, error) {
	fault := func(line int, format string, args ...any) ([]string, error) {
		return nil, &xmltree.Error{File: r.File, Line: line, Cause: fmt.Sprintf(format, args...)}
	}
	var texts []string
	place := func(item opf.Item) uint { return uint(slices.Index(p.Spine, item.ID)) } // what is not in the spine comes last
	slices.SortStableFunc(p.Manifest, func(a, b opf.Item) int { return cmp.Compare(place(a), place(b)) })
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
			texts = append(texts, name)
		}
	}
	if texts == nil {
		return fault(line, "the package lists no DTBook; one that has sound only cannot be a source, and of an EPUB, name the .epub file or the folder that holds META-INF")
	}
	return texts, nil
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
	head := draft.Element(nowhere, "head")
	draft.AddMeta(head, nowhere, "dtb:uid", p.UID())
	for _, entry := range slices.Concat(p.DublinCore, p.Meta) {
		if !describesFiles[standardName(entry.Name)] && entry.Name != "" {
			meta := draft.AddMeta(head, nowhere, entry.Name, entry.Value, dtbook.MetaRole, entry.Role, dtbook.MetaFileAs, entry.FileAs, dtbook.MetaEvent, entry.Event)
			meta.Attrs = append(meta.Attrs, draft.Element(nowhere, "", "xml:lang", entry.Language, "scheme", entry.Scheme).Attrs...)
		}
	}
	return head
}

// overrideHead puts the metadata of another head in place of the document's of the same names.
func (r *reader) overrideHead(other *node) {
	given := draft.NameSet{}
	for meta := range other.Elements() {
		given[meta.Attr("name")] = true
	}
	r.Document.RemoveMeta(func(meta *node) bool { return given[meta.Attr("name")] })
	r.Document.Head().Append(other.Children...)
}

// joinParts makes one document of the parts. Nothing goes back to an earlier matter, as that would change the order of the words.
func (r *reader) joinParts() (err error) {
	order := []string{"frontmatter", "bodymatter", "rearmatter"}
	book := r.Document.Book()
	var last *node
	for matter := range book.Elements() {
		last = matter
	}
	for _, part := range r.parts[1:] {
		for matter := range part.Book().Elements() {
			for e := range matter.Walk() {
				e.Line = 0 // it is a line of another file
			}
			levels := inLevels(matter)
			if id := matter.Attr("id"); id != "" { // a link may lead to it
				first := levels[slices.IndexFunc(levels, dtbook.IsLevel)]
				first.SetChildren(append(draft.Anchor(matter, id), first.Children...))
			}
			if last == nil || slices.Index(order, matter.Name) > slices.Index(order, last.Name) {
				if last = draft.Element(matter, matter.Name); matter.Name == "frontmatter" {
					last.Append(draft.Element(matter, "doctitle"))
				}
				book.Append(last)
			}
			last.Append(levels...)
		}
	}
	// The whole may need declarations that only a later part had.
	if r.Document, err = dtbook.FromTree(r.Document.Tree); err != nil {
		return err
	}
	return r.validate()
}

// inLevels returns the content of a later part's front, body or rear matter as levels that keep what they inherited.
func inLevels(matter *node) []*node {
	levels := draft.WrapInLevels(matter.Children)
	for _, level := range levels {
		for outer := matter; outer != nil && level.Kind == xmltree.Element; outer = outer.Parent {
			for _, a := range outer.Attrs {
				if _, has := level.Lookup(a.Name); !has && (a.Name == "xml:lang" || a.Name == "dir" || strings.HasPrefix(a.Name, "xmlns:")) {
					level.SetAttr(a.Name, a.Value)
				}
			}
		}
	}
	return levels
}
