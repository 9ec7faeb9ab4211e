package produce_test

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dtbkit/convert"
	"dtbkit/internal/testenv"
	"dtbkit/ncx"
	opf "dtbkit/package"
	"dtbkit/produce"
)

// builtSource is a text-only book that a test made of some files.
type builtSource struct {
	folder   string
	pkg      *opf.Package
	text     string
	warnings string
}

// sourceWith returns a DTBook with the given head and the given content in its one level.
func sourceWith(head, content string) string {
	return `<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook 2005-3//EN" "http://www.daisy.org/z3986/2005/dtbook-2005-3.dtd">
<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3"><head>` + head + `</head>
<book><bodymatter><level1><h1>Heading</h1>
` + content + `</level1></bodymatter></book></dtbook>`
}

func metasOf(pairs ...string) (head string) {
	for pair := range slices.Chunk(pairs, 2) {
		head += `<meta name="` + pair[0] + `" content="` + pair[1] + `"/>`
	}
	return head
}

var completeHead = metasOf("dc:Title", "T", "dtb:uid", "u", "dc:Language", "en", "dc:Publisher", "P", "dc:Date", "2020")

// writeSources writes files to a new folder, and returns options that build its book.xml.
func writeSources(t *testing.T, files map[string]string) produce.Options {
	t.Helper()
	top := t.TempDir()
	for name, content := range files {
		testenv.WriteFile(t, filepath.Join(top, "source", name), content)
	}
	return produce.Options{Source: filepath.Join(top, "source", "book.xml"), Output: filepath.Join(top, "out")}
}

// buildSource builds a book, and has xmllint judge its files.
func buildSource(t *testing.T, options produce.Options) builtSource {
	t.Helper()
	options.NoCache = true
	report, err := produce.Build(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	built := builtSource{folder: options.Output}
	testenv.ValidXML(t, built.path("book.xml"), built.path("package.opf"), built.path("navigation.ncx"))
	if built.pkg, err = opf.Read(bytes.NewReader(testenv.ReadFile(t, built.path("package.opf"))), "package.opf"); err != nil {
		t.Fatal(err)
	}
	built.text = string(testenv.ReadFile(t, built.path("book.xml")))
	for _, warning := range report.Warnings {
		built.warnings += warning.String() + "\n"
	}
	return built
}

func (b builtSource) path(name string) string { return filepath.Join(b.folder, name) }

func wantAllIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%.3000s", part, text)
		}
	}
}

func wantSameBooks(t *testing.T, a, b builtSource) {
	t.Helper()
	if !slices.Equal(a.pkg.Manifest, b.pkg.Manifest) {
		t.Fatalf("the books have other files:\n%v\n%v", a.pkg.Manifest, b.pkg.Manifest)
	}
	for _, item := range a.pkg.Manifest {
		if !bytes.Equal(testenv.ReadFile(t, a.path(item.Href)), testenv.ReadFile(t, b.path(item.Href))) {
			t.Errorf("%s differs", item.Href)
		}
	}
}

// convertSample copies the samples of package convert, gives them their images, and returns options that build one.
func convertSample(t *testing.T, name string) produce.Options {
	t.Helper()
	files := map[string]string{}
	for _, picture := range strings.Fields("cover wave map gate cork loft") {
		files["pictures/"+picture+".png"] = pictureAs(t, "png", len(files)+1)
	}
	options := writeSources(t, files)
	folder := filepath.Dir(options.Source)
	if err := os.CopyFS(folder, os.DirFS(testenv.Project("convert", "testdata"))); err != nil {
		t.Fatal(err)
	}
	options.Source = filepath.Join(folder, name)
	return options
}

func TestImportThenBuildGivesTheSameBook(t *testing.T) {
	t.Setenv("SOURCE_DATE_EPOCH", "0")
	for _, name := range []string{"bookx.xml", "guttext.xml", "dtbook110.xml"} {
		t.Run(name, func(t *testing.T) {
			direct, imported := convertSample(t, name), writeSources(t, nil)
			if _, err := convert.Import(direct.Source, imported.Source, false); err != nil {
				t.Fatal(err)
			}
			wantSameBooks(t, buildSource(t, direct), buildSource(t, imported))
		})
	}
}

func navigationOf(t *testing.T, built builtSource) *ncx.Document {
	t.Helper()
	navigation, err := ncx.Read(bytes.NewReader(testenv.ReadFile(t, built.path("navigation.ncx"))), "navigation.ncx")
	if err != nil {
		t.Fatal(err)
	}
	return navigation
}

// labelsOf writes nested entries as "A (A1, A2), B".
func labelsOf(targets []*ncx.Target) string {
	var labels []string
	for _, target := range targets {
		if labels = append(labels, target.Label.Text); len(target.Children) > 0 {
			labels[len(labels)-1] += " (" + labelsOf(target.Children) + ")"
		}
	}
	return strings.Join(labels, ", ")
}

func TestBookXDecidesNavigationAndPackage(t *testing.T) {
	options := convertSample(t, "bookx.xml")
	options.Strict = true
	built := buildSource(t, options)
	navigation := navigationOf(t, built)
	const contents = "Dedication, This stands before any title., Part One (The Marsh (A Rank Is Skipped, The Posts), A Letter), Part Two (Flood), Notes, Marsh Words"
	if got := labelsOf(navigation.Contents); got != contents {
		t.Errorf("the contents are %s\nwant %s", got, contents)
	}
	const images = "A lighthouse at dusk, A map of the marsh, with every post, creek and sluice that the carter passed, The sluice gate"
	if got := labelsOf(navigation.Lists[len(navigation.Lists)-1].Targets); got != images {
		t.Errorf("the illustrations are %s\nwant %s", got, images)
	}
	for _, want := range []opf.Entry{
		{Name: "dc:Creator", Value: "Zoë Marlé", Role: "aut", FileAs: "Marlé, Zoë"},
		{Name: "dc:Creator", Value: "Tobias Quill", Role: "ill", FileAs: "Quill, Tobias"},
		{Name: "dc:Contributor", Value: "Ida Reed", Role: "edt", FileAs: "Reed, Ida"},
		{Name: "dc:Date", Value: "2008-05-28", Event: "issued"}, {Name: "dc:Date", Value: "2007", Event: "created"},
		{Name: "dc:Title", Value: "A Journey in Two Tides"}, {Name: "dc:Publisher", Value: "Little Egret"},
		{Name: "dc:Rights", Value: "© 2008 Estuary Press"}, {Name: "dc:Subject", Value: "Salt marshes"}, {Name: "dc:Language", Value: "en-GB"},
		{Name: "dc:Identifier", Value: "urn:uuid:0f1e2d3c-4b5a-4968-8776-655443322110", ID: built.pkg.UniqueIdentifier},
	} {
		if !slices.Contains(built.pkg.DublinCore, want) {
			t.Errorf("the package lacks %+v", want)
		}
	}
	if built.warnings != "" {
		t.Errorf("a faultless source gave warnings:\n%s", built.warnings)
	}
	err := filepath.WalkDir(filepath.Dir(built.folder), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && path != options.Source && bytes.Contains(testenv.ReadFile(t, path), []byte("SECRET")) {
			t.Errorf("a private comment is in %s", path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestActsScenesAndPoemsAreNavigable(t *testing.T) {
	navigation := navigationOf(t, buildSource(t, convertSample(t, "guttext.xml")))
	wantAllIn(t, labelsOf(navigation.Contents), "Part I Ashore (Chapter 1 Twine (Hemp (Retting (Ponds (Smell)))), Cork)",
		"The Toll (Persons, Prologue, Act I (Scene 1. The bridge.), Act II (The far bank)), Slack Water, Neap, And a nameless one., Harbour By-law")
	if got := labelsOf(navigation.Pages); got != "7, viii" {
		t.Errorf("the pages are %s, want 7, viii", got)
	}
}

func TestForceNeverDeletesAFileThatTheSourceReads(t *testing.T) {
	for name, source := range map[string]string{
		"a package's DTBook": `<package><manifest><item id="t" href="out/book.xml" media-type="application/x-dtbook+xml"/></manifest></package>`,
		"an entity":          `<!DOCTYPE guttext [<!ENTITY e SYSTEM "out/0001.smil">]><guttext><poem><para>A</para><!-- --></poem><gutmeta>&e;</gutmeta></guttext>`,
	} {
		t.Run(name, func(t *testing.T) {
			options := writeSources(t, map[string]string{"book.xml": sourceWith(completeHead, "<p>Text</p>"), "other.xml": source})
			options.Output = filepath.Join(filepath.Dir(options.Source), "out")
			built := buildSource(t, options)
			testenv.WriteFile(t, built.path("0001.smil"), "words")
			options.Source, options.Force = filepath.Join(filepath.Dir(options.Source), "other.xml"), true
			if _, err := produce.Build(t.Context(), options); err == nil || !strings.Contains(err.Error(), "holds, the input") {
				t.Errorf("got %v, want a refusal to replace an input", err)
			}
		})
	}
}

func TestAStructuralFaultIsRefusedBeforeAnySoundIsRead(t *testing.T) {
	options := writeSources(t, map[string]string{"book.xml": sourceWith(completeHead, "<li>Stray</li>")})
	options.Audio = []string{"absent.mp3"}
	if _, err := produce.Build(t.Context(), options); err == nil || !strings.Contains(err.Error(), "book.xml:4: <li> may not stand here in <level1>; expected ") {
		t.Errorf("got %v", err)
	}
}

func TestProducersDTBooksBuild(t *testing.T) {
	t.Setenv("SOURCE_DATE_EPOCH", "0")
	refused := map[string]string{"mathml-sample2.xml": "to line 772)", "word-addin-F10.xml": "to line 102)"}
	sources, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus", "dtbooks"), "*.xml"))
	if len(sources) <= len(refused) {
		t.Fatalf("the corpus has only %d books", len(sources))
	}
	for _, source := range sources {
		t.Run(filepath.Base(source), func(t *testing.T) {
			direct, imported := writeSources(t, nil), writeSources(t, nil)
			direct.Source = source
			_, err := convert.Import(source, imported.Source, false)
			if want := refused[filepath.Base(source)]; want != "" && err != nil {
				wantAllIn(t, err.Error(), want)
				return
			} else if want != "" || err != nil {
				t.Fatalf("got %v, want %q", err, want)
			}
			wantSameBooks(t, buildSource(t, direct), buildSource(t, imported))
		})
	}
}
