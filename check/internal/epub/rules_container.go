package epub

import (
	"archive/zip"
	"io"
	"strings"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/grammar"
	"dtbkit/internal/ocf"
	"dtbkit/internal/zipfile"
)

var containerRules = []rule{
	must("epub-mimetype", containerFile|inspect.EvenBad, "The zip file starts with `mimetype`, stored and with no extra field, which holds just `application/epub+zip`.", checkMimetype),
	must("epub-zip", containerFile|inspect.EvenBad, "Entries are stored or deflated, and their names are UTF-8.", func(p *pass) {
		for _, entry := range p.entries() {
			if entry.Method != zip.Store && entry.Method != zip.Deflate {
				p.FaultAt(entry.Name, 0, nil, "the entry is packed by method %d, which reading systems do not know; expected it stored or deflated", entry.Method)
			} else if entry.NonUTF8 {
				p.FaultAt(entry.Name, 0, nil, "the entry's name is in a code page, expected UTF-8")
			}
		}
	}),
	must("epub-container", containerFile|inspect.EvenBad, "`META-INF/container.xml` names the package file.", func(p *pass) {
		n := rootfile(p.File)
		name, err := inspect.Resolve("", n.Attr("full-path"))
		switch pkg := p.ByPath[name]; {
		case p.Missing || p.Stored != ocf.ContainerFile:
			p.Fault(nil, "the EPUB has no file named %s, so reading systems cannot find its package", ocf.ContainerFile)
		case !p.Readable():
			p.SkipFile(p.File)
		case n == nil:
			p.Fault(p.Root(), "no <rootfile> has the media-type %s", ocf.TypePackage)
		case err != nil || pkg == nil || pkg.Missing || pkg == p.File:
			p.Fault(n, "full-path is %q, but the EPUB has no such package file", n.Attr("full-path"))
		case pkg.Stored != name || strings.Contains(n.Attr("full-path"), `\`):
			p.Fault(n, "full-path is %q, but the file is named %s", n.Attr("full-path"), pkg.Stored)
		}
	}),
	must("epub-xml", xmlFiles|inspect.EvenBad, "XML files are well-formed, in Unicode and in their namespace, and repeat no id. XHTML of EPUB 3 has `<!DOCTYPE html>` or none, and so no `&nbsp;`.", checkXML),
}

// entries returns those of the zip file, or none for an unpacked EPUB.
func (s *subject) entries() []*zip.File {
	if archive, ok := s.FS.(*zipfile.Archive); ok {
		return archive.Entries()
	}
	return nil
}

func checkMimetype(p *pass) {
	fault := func(format string, args ...any) { p.FaultAt(ocf.MimetypeFile, 0, nil, format, args...) }
	opened, err := p.FS.Open(ocf.MimetypeFile)
	if err != nil {
		fault("the file is missing; it must hold %s", ocf.TypeEPUB)
		return
	}
	defer opened.Close()
	if content, _ := io.ReadAll(io.LimitReader(opened, 100)); string(content) != ocf.TypeEPUB {
		fault("the file holds %q, expected %q and nothing else", content, ocf.TypeEPUB)
	}
	entries := p.entries()
	if p.Zipped && entries == nil {
		fault("the EPUB lies in a folder within the zip file; zip that folder's content")
	}
	const headerBytes = 30
	for _, entry := range entries {
		switch offset, err := entry.DataOffset(); {
		case entry.Name != ocf.MimetypeFile:
		case entry.Method != zip.Store:
			fault("the entry is compressed, expected it stored")
		case err != nil || offset != int64(headerBytes+len(ocf.MimetypeFile)):
			fault("the entry must be the first in the zip file, and have no extra field, so that programs find it at a fixed place")
		}
	}
}

var namespaces = map[string]string{"html": grammar.XHTMLNamespace, "package": ocf.PackageNamespace, "smil": ocf.OverlayNamespace}

func checkXML(p *pass) {
	if err := p.Unopened(); err != nil {
		p.Fault(nil, "the file cannot be read: %v", err)
		return
	} else if !p.ExpectXML() {
		return
	}
	root, doctype := p.Root(), p.Doc.Doctype
	hasDTD := doctype != nil && doctype.PublicID != ""
	if hasDTD && root.Local() == "html" && !p.old() {
		p.FaultAt(p.Path, doctype.Line, nil, "the DOCTYPE names %q, expected <!DOCTYPE html> or none", doctype.PublicID)
	}
	if wanted := namespaces[root.Local()]; wanted != "" && root.Space != wanted {
		p.Fault(root, "<%s> must be in the namespace %s", root.Name, wanted)
	}
	if encoding := strings.ToUpper(p.Doc.Encoding); encoding != "" && encoding != "UTF-8" && encoding != "UTF-16" {
		p.FaultAt(p.Path, 1, nil, "the file declares the encoding %s, expected UTF-8", p.Doc.Encoding)
	}
	for _, fault := range p.Faults() {
		if !hasDTD || !inspect.IsHTMLEntity(fault) {
			p.FaultAt(p.Path, fault.Line, nil, "%s", fault.Message)
		}
	}
	for _, n := range p.Elements {
		if first := p.ByID(strings.TrimSpace(n.Attr("id"))); first != nil && first != n {
			p.Fault(n, "the id %.80q is already that of <%s> on line %d", n.Attr("id"), first.Name, first.Line)
		}
	}
}
