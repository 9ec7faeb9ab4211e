package epub

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/litter"
	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
	"dtbkit/xhtml"
)

// Original is the EPUB that a text was imported from.
type Original struct {
	Book *ocf.Book
	// Origins has the element of the book's documents that each element of the text was made from.
	Origins map[*dtbook.Node]ocf.Place
}

// keeper adds narration to a publisher's book.
type keeper struct {
	*writer
	book     *ocf.Book // opened anew, so that its trees are ours to change
	files    []string
	replaced map[string]bool // files that are not copied as they are
	upgrade  bool            // from EPUB 2
}

// writeOriginal copies the publisher's book, and changes only what narration or EPUB 3 demands.
func (w *writer) writeOriginal(original *Original) error {
	book, err := ocf.Open(original.Book.FS)
	if err != nil {
		return err
	}
	root := book.Tree.Root
	k := &keeper{writer: w, book: book, replaced: map[string]bool{ocf.MimetypeFile: true, book.Path: true}, upgrade: !strings.HasPrefix(book.Version, "3")}
	w.packagePath, w.ids, w.metadata, w.manifest = book.Path, idsOf(root), root.Child("metadata"), root.Child("manifest")
	if w.metadata == nil {
		w.metadata = xmltree.NewElement(strings.TrimSuffix(root.Name, root.Local()) + "metadata")
		root.SetChildren(append([]*node{w.metadata}, root.Children...))
	}
	if err := cmp.Or(k.listFiles(), k.parseDocuments()); err != nil {
		return err
	}
	navigation := book.Navigation()
	k.locate(original.Origins)
	k.dropOverlays()
	if k.upgrade {
		k.upgradePackage()
	}
	k.mendManifest()
	k.amendMetadata()

	play := k.playInPlace()
	contents := play.Contents()
	if book.NavItem() == nil {
		k.writeNavigation(k.carriedLists(navigation, contents))
	}
	if k.writeOverlays(play) {
		k.addHighlight()
		k.warnOfNonLinear()
	}
	k.describeAccess(len(navigation.Pages) > 0 || book.NavItem() == nil && len(contents.Pages) > 0)
	k.writeFiles()
	return nil
}

func (k *keeper) listFiles() error {
	return fs.WalkDir(k.book.FS, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case litter.Is(entry.Name()) && k.book.Item(name) == nil && entry.IsDir():
			return fs.SkipDir
		case strings.EqualFold(name, "META-INF/signatures.xml"):
			k.tell(name, 0, "the signatures were left out, as they do not hold for the book with its narration")
		case !entry.IsDir() && (!litter.Is(entry.Name()) || k.book.Item(name) != nil):
			k.files = append(k.files, name)
		}
		k.taken[strings.ToLower(name)] = true
		return nil
	})
}

func (k *keeper) tell(file string, line int, format string, args ...any) {
	k.warnings = append(k.warnings, edition.Warning{File: file, Line: line, Message: fmt.Sprintf(format, args...)})
}

// parseDocuments reads the spine's documents and, if they need an upgrade, all others.
func (k *keeper) parseDocuments() error {
	var items []*ocf.Item
	for _, ref := range k.book.Spine {
		items = append(items, ref.Item)
	}
	if k.upgrade {
		items = append(items, k.book.Items...)
	}
	seen := map[string]bool{}
	for _, item := range items {
		if item.Missing || item.Remote || seen[item.Path] || !strings.Contains(item.MediaType, "html") && item.MediaType != opf.TypeSVG {
			continue
		}
		seen[item.Path] = true
		tree, err := parseDocument(k.book, item)
		if err != nil && item.MediaType == opf.TypeSVG {
			continue // a picture is copied as it is
		} else if err != nil {
			return err
		}
		k.documents = append(k.documents, &document{path: item.Path, tree: tree, item: item.Element, ids: idsOf(tree.Root)})
	}
	if len(k.documents) == 0 {
		return fmt.Errorf("%s: the spine has no XHTML that could be given narration", k.book.Path)
	}
	return nil
}

// parseDocument gives the tree that importing saw.
func parseDocument(book *ocf.Book, item *ocf.Item) (*xmltree.Document, error) {
	if item.MediaType == opf.TypeSVG {
		return book.Parse(item.Path)
	}
	data, err := readFile(book, item.Path)
	if err != nil {
		return nil, err
	}
	tree, err := fromhtml.Parse(data, item.Path)
	if err != nil || tree.Root.Space != "" {
		return tree, err
	}
	// It was read as a browser would, and must be written as XML.
	namespaces := map[string]string{"html": xhtml.Namespace, "math": dtbook.MathNamespace, "svg": "http://www.w3.org/2000/svg"}
	for e := range tree.Root.Walk() {
		e.Attrs = slices.DeleteFunc(e.Attrs, func(a xmltree.Attr) bool { return !xmltree.IsName(a.Name) })
		if !xmltree.IsName(e.Name) {
			e.Name = "span"
		}
		if namespace := namespaces[e.Name]; namespace != "" {
			e.SetAttr("xmlns", namespace)
		}
	}
	tree.Root.SetAttr("xmlns:epub", ocf.OpsNamespace)
	tree.Doctype = &xmltree.Doctype{Name: "html"}
	return tree, nil
}

// readFile reads a document or a style sheet.
func readFile(book *ocf.Book, name string) ([]byte, error) {
	file, err := book.FS.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, xmltree.MaxBytes+1))
	if len(data) > xmltree.MaxBytes {
		return nil, fmt.Errorf("%s: the file exceeds the size limit of %d MiB", name, xmltree.MaxBytes>>20)
	}
	return data, err
}

func (k *keeper) writeFiles() {
	for _, d := range k.documents {
		if k.upgrade {
			k.upgradeDocument(d)
		}
		if d.changed {
			declareUTF8(d.tree)
			k.replaced[d.path] = true
			k.write(d.path, d.tree.Write)
		}
	}
	if k.upgrade {
		k.upgradeStyles()
	}
	k.keepNCX()
	for _, name := range k.files {
		if !k.replaced[name] {
			file := edition.File{Open: func() (io.ReadCloser, error) { return k.book.FS.Open(name) }}
			if item := k.book.Item(name); item != nil {
				file.MediaType = item.MediaType
			}
			k.copy(file, name)
		}
	}
	k.write(k.book.Path, k.book.Tree.Write)
}

// declareUTF8 makes a document's head true of how it is written.
func declareUTF8(tree *xmltree.Document) {
	for e := range tree.Root.Child("head").Elements() {
		if e.Local() == "meta" && e.Attr("charset") != "" {
			e.SetAttr("charset", "utf-8")
		} else if strings.EqualFold(e.Attr("http-equiv"), "content-type") {
			e.SetAttr("content", "text/html; charset=utf-8")
		}
	}
}
