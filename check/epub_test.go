package check

import (
	"archive/zip"
	"bytes"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dtbkit/internal/ocf"
	"dtbkit/internal/testenv"
)

const epubPackage, epubNav, epubText, epubOverlay = "EPUB/package.opf", "EPUB/nav.xhtml", "EPUB/text.xhtml", "EPUB/text.smil"

func inPackage(pairs ...string) edit { return replace(epubPackage, pairs...) }
func inNav(pairs ...string) edit     { return replace(epubNav, pairs...) }
func inXHTML(pairs ...string) edit   { return replace(epubText, pairs...) }
func inOverlay(pairs ...string) edit { return replace(epubOverlay, pairs...) }

func withItem(id, href, mediaType string) edit {
	return inPackage("</manifest>", `<item id="`+id+`" href="`+href+`" media-type="`+mediaType+`"/></manifest>`)
}

// epubBreaches has, for each rule but epub-zip, ways to break that rule once and no other.
var epubBreaches = map[string][]edit{
	"input-refused": {inXHTML("style.css", "../../style.css"), withItem("x", "../../x.png", "image/png")},

	"epub-mimetype":  {remove("mimetype"), put("mimetype", ocf.TypeEPUB+"\n")},
	"epub-container": {remove(ocf.ContainerFile), remove(epubPackage), replace(ocf.ContainerFile, "EPUB/", "epub/"), replace(ocf.ContainerFile, "oebps-package+", "")},
	"epub-xml": {
		inXHTML("</h1>", "</h2>"), inXHTML("comes in", "comes&nbsp;in"), inXHTML("<p ", `<hr id="h1"/><p `), inXHTML("UTF-8", "ISO-8859-1"), inPackage("</package>", ""),
		inXHTML("<!DOCTYPE html>", `<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.1//EN" "xhtml11.dtd">`), inOverlay("w3.org/ns/SMIL", "w3.org/2001/SMIL20/"),
	},
	"epub-package": {inPackage(`identifier="uid"`, `identifier="nav"`), dropLines(epubPackage, "dc:title"), dropLines(epubPackage, "modified"), inPackage("00:00:00Z", "00:00:00.5Z"), inPackage(`"3.0"`, `"3.3"`)},
	"epub-manifest": {
		remove("EPUB/a.mp3"), remove("EPUB/style.css"), withItem("again", "style.css", "text/css"), withItem("self", "package.opf", ocf.TypePackage),
		together(duplicate("EPUB/a.mp3", "EPUB/A.mp3"), remove("EPUB/a.mp3")), inPackage("application/smil+xml", "application/smil"),
	},
	"epub-properties": {inXHTML("comes in.", `<math xmlns="http://www.w3.org/1998/Math/MathML"><mn>1</mn></math>`), inPackage(`id="text"`, `id="text" properties="mathml"`)},
	"epub-spine":      {inPackage(`idref="text"`, `idref="none"`), inPackage("</spine>", `<itemref idref="text"/></spine>`), inPackage("</spine>", `<itemref idref="css"/></spine>`)},
	"epub-audio-type": {put("EPUB/a.mp3", silentWAV(5)), inPackage("audio/mpeg", "audio/mp4"), put("EPUB/a.mp3", "no sound")},
	"epub-audio-cbr":  {put("EPUB/a.mp3", variableMP3())},

	"epub-reference": {
		dropLines(epubPackage, "style.css"), dropLines(epubPackage, "a.mp3"), inXHTML("comes in.", `<img src="sea.png" alt=""/>`), inXHTML("style.css", "Style.css"),
		put("EPUB/style.css", "p { background: url(sea.png) }"),
	},
	"epub-link":        {inNav("#h1", "#none"), inNav("text.xhtml#h1", "text.smil"), replace("EPUB/toc.ncx", "#h1", "#none"), inXHTML("comes in.", `<a href="nav.xhtml">Contents</a>`)},
	"epub-nav":         {inPackage(` properties="nav"`, ""), inNav(`"toc"`, `"lot"`), inNav(">Tides<", "> <"), inNav(`<a href="text.xhtml#h1">Tides</a>`, "<span>Tides</span>")},
	"epub-page-list":   {dropLines(epubNav, "page-list"), inXHTML("</section>", `<div epub:type="pagebreak" aria-label="6"/></section>`)},
	"epub-page-source": {dropLines(epubPackage, "pageBreakSource")},
	"epub-ncx":         {inPackage(` toc="ncx"`, ""), replace("EPUB/toc.ncx", "tides-3", "tides-4")},

	"mo-link":           {inPackage(` media-overlay="mo"`, ""), inPackage(`media-overlay="mo"`, `media-overlay="css"`)},
	"mo-seq":            {inOverlay(` epub:textref="text.xhtml#c1"`, ""), inOverlay("</seq>", `<seq epub:textref="text.xhtml#s1"/></seq>`), inOverlay(`"3.0"`, `"2.0"`)},
	"mo-par":            {inOverlay(`<text src="text.xhtml#s1"/>`, ""), inOverlay(`clipEnd="3s"/>`, `clipEnd="2.5s"/><audio src="a.mp3" clipBegin="2.5s" clipEnd="3s"/>`)},
	"mo-target":         {inOverlay("#s1", "#none"), inOverlay("#c1", "#none"), inOverlay("a.mp3", "style.css")},
	"mo-clock":          {inOverlay(`"3s"`, `"npt=3s"`), inOverlay(`"3s"`, `"0:3"`), inOverlay(`clipEnd="3s"`, `clipEnd="1s"`)},
	"mo-clip-eof":       {put("EPUB/a.mp3", silentMP3(100, 1)), inOverlay(`clipBegin="3s" clipEnd="4s"`, `clipBegin="9s"`)},
	"mo-skippable":      {inOverlay(` epub:type="pagebreak"`, "")},
	"mo-duration":       {dropLines(epubPackage, "refines"), dropLines(epubPackage, ">0:00:04<"), inPackage(">0:00:04<", ">0:00:06<"), inPackage(">0:00:04<", ">4 s<")},
	"mo-duration-clips": {everywhere("0:00:04", "0:00:09"), everywhere("0:00:04", "0:00:02")},
	"mo-class":          {inPackage(">reading<", ">.reading<"), inXHTML(`<link rel="stylesheet" href="style.css"/>`, ""), inPackage(`active-class"`, `active-class" refines="#mo"`)},
}

func TestEachRuleOfEPUBAlone(t *testing.T) { expectEachAlone(t, from("epub"), epubBreaches) }

// epub zips a fixture as an EPUB must be, but for what change does to each entry's header.
func (f *fixture) epub(change func(*zip.FileHeader)) string {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	names := slices.Sorted(maps.Keys(f.files))
	slices.Reverse(names) // mimetype is first
	for _, name := range names {
		header := &zip.FileHeader{Name: name}
		change(header)
		entry, err := w.CreateHeader(header)
		if err == nil {
			_, err = entry.Write(f.files[name].Data)
		}
		if err != nil {
			f.t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		f.t.Fatal(err)
	}
	return testenv.WriteFile(f.t, filepath.Join(f.t.TempDir(), "book.epub"), data.Bytes())
}

func TestEPUBAsAZipFile(t *testing.T) {
	f := load(t, "epub")
	folder := f.save()
	for _, path := range []string{f.epub(func(*zip.FileHeader) {}), folder, filepath.Join(folder, epubPackage)} {
		report := checkPath(t, path, Options{})
		var text strings.Builder
		if err := report.WriteText(&text, false); err != nil {
			t.Fatal(err)
		}
		if expectRules(t, report); report.Standard != "EPUB 3" || report.Title != "Tides" || len(report.Skipped) > 0 || !strings.Contains(text.String(), "does not replace EPUBCheck") {
			t.Errorf("%q is %s: %s", report.Title, report.Standard, &text)
		}
	}
	for _, change := range []func(*zip.FileHeader){
		func(h *zip.FileHeader) { h.Method = zip.Deflate },
		func(h *zip.FileHeader) { h.Extra = []byte{0xfe, 0xca, 0, 0} },
		func(h *zip.FileHeader) { h.Name = "book/" + h.Name },
	} {
		expectRules(t, checkPath(t, f.epub(change), Options{}), "epub-mimetype")
	}
	put("EPUB/B\x81cher.txt", "")(f)
	expectRules(t, checkPath(t, f.epub(func(*zip.FileHeader) {}), Options{}), "epub-zip")
}

func TestProtectedEPUBIsRefusedByName(t *testing.T) {
	f := load(t, "epub")
	together(put("META-INF/license.lcpl", "{}"), put(epubText, "\x9c\x01"), put(ocf.EncryptionFile,
		`<encryption><EncryptedData><EncryptionMethod Algorithm="http://www.w3.org/2001/04/xmlenc#aes256-cbc"/></EncryptedData></encryption>`))(f)
	_, err := Path(t.Context(), f.epub(func(*zip.FileHeader) {}), Options{})
	if _, ok := errors.AsType[*ocf.ProtectedError](err); !ok || !strings.Contains(err.Error(), "book.epub: the EPUB is protected by Readium LCP") {
		t.Errorf("got %v", err)
	}
}

// EPUBCheck finds faults in the metadata of one, and in the markup of the two from Project Gutenberg, which we do not judge.
// It misses that the duration of one overlay counts the 29 seconds before its first clip.
func TestRealEPUBs(t *testing.T) {
	want := map[string][]string{"pipeline-mental-health.epub": {"epub-package", "epub-package", "epub-package"}, "overlay-moby-dick.epub": {"mo-duration-clips"}}
	books, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus", "others", "epub"), "*.epub"))
	for _, path := range books {
		report := checkPath(t, path, Options{})
		if expectRules(t, report, want[filepath.Base(path)]...); report.Fails(Error) != strings.Contains(path, "pipeline-mental") {
			t.Errorf("%s: %v", path, report.Findings)
		}
	}
}

// What we call an error, EPUBCheck does too. The first breach of each rule is tried, but for those that it is blind to.
func TestErrorsAgreeWithEPUBCheck(t *testing.T) {
	names, books := []string{"the sound book"}, []string{load(t, "epub").epub(func(*zip.FileHeader) {})}
	for _, rule := range slices.Sorted(maps.Keys(epubBreaches)) {
		f := load(t, "epub")
		if epubBreaches[rule][0](f); f.check(Options{}).Fails(Error) && !slices.Contains([]string{"mo-clip-eof", "mo-duration-clips", "epub-audio-type", "mo-class"}, rule) {
			names, books = append(names, rule), append(books, f.epub(func(*zip.FileHeader) {}))
		}
	}
	for i, messages := range testenv.EPUBCheck(t, books...) {
		if len(messages) > 0 != (i > 0) {
			t.Errorf("%s: EPUBCheck says %v", names[i], messages)
		}
	}
}
