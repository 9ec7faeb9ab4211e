package produce_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	opf "dtbkit/package"
	"dtbkit/produce"
)

func wantMetadata(t *testing.T, built builtSource, want map[string]string) {
	t.Helper()
	for name, values := range want {
		if got := strings.Join(built.pkg.Values(name), " | "); got != values {
			t.Errorf("%s is %q, want %q", name, got, values)
		}
	}
}

func TestMissingMetadataGetsStandIns(t *testing.T) {
	t.Setenv("SOURCE_DATE_EPOCH", "86400")
	build := func(content string) builtSource {
		return buildSource(t, writeSources(t, map[string]string{"book.xml": sourceWith("", content)}))
	}
	built := build("<p>Zoë ran.</p>")
	wantMetadata(t, built, map[string]string{"dc:Title": "Heading", "dc:Language": "und", "dc:Publisher": "Unknown", "dc:Date": "1970-01-02"})
	wantAllIn(t, built.warnings, `book.xml:2: the source has no dc:Language; using "und" (set it with --language)`, "no dtb:uid", "no dc:Publisher")
	wantAllIn(t, built.text, metasOf("dtb:uid", built.pkg.UID()))
	if uid := built.pkg.UID(); uid != build("<p>Zoe\u0308\r\n  ran.</p>").pkg.UID() || uid == build("<p>Zoë sat.</p>").pkg.UID() {
		t.Errorf("the derived uid %s must depend on the words, and on them alone", uid)
	}
}

func TestOptionsOverrideTheSourcesMetadata(t *testing.T) {
	options := writeSources(t, map[string]string{"book.xml": sourceWith(completeHead+metasOf("dc:Title", "Second", "dtb:narrator", "Old"), "<p>A</p>")})
	options.Metadata = produce.Metadata{Title: "A <new> & title", UID: " id  2 ", Language: "pt-BR", Publisher: "Q", Narrator: "N"}
	built := buildSource(t, options)
	wantMetadata(t, built, map[string]string{"dc:Title": "A <new> & title", "dc:Identifier": "id 2", "dc:Language": "pt-BR", "dc:Publisher": "Q", "dtb:narrator": "N"})
	if built.warnings != "" {
		t.Errorf("unexpected warnings:\n%s", built.warnings)
	}
}

func TestOnlyWhatAPackageMayHoldIsCarried(t *testing.T) {
	built := buildSource(t, writeSources(t, map[string]string{"book.xml": sourceWith(metasOf(
		"dc:title", "T", "dtb:uid", "u", "dtb:uid", "second", "dc:Language", "en_GB", "dc:Publisher", "P", "dc:Format", "DTBook",
		"dc:Date", "soon", "opf:event", "available", "dc:Date", "3 May 2020", "opf:event", "issued", "opf:role", "aut",
		"dtb:generator", "G", "dtb:revision", "two", "dtb:sourceTitle", "One", "dtb:sourceTitle", "Two", "dtb:totalTime", "9:00:00", "shelf:mark", "B7",
	), "<p>A</p>")}))
	wantMetadata(t, built, map[string]string{
		"dc:Title": "T", "dc:Identifier": "u", "dc:Language": "en-GB", "dc:Format": opf.Format, "dc:Date": "2020-05-03",
		"dtb:generator": "", "dtb:revision": "", "dtb:sourceTitle": "One", "dtb:totalTime": "0:00:00.000", "shelf:mark": "B7", "opf:event": "",
	})
	if !slices.Contains(built.pkg.DublinCore, opf.Entry{Name: "dc:Date", Value: "2020-05-03", Event: "issued"}) {
		t.Errorf("the date has not its own event, and that alone: %+v", built.pkg.DublinCore)
	}
	if strings.Count(built.text, `"dtb:uid"`) != 1 {
		t.Error("the text must have one dtb:uid")
	}
	wantAllIn(t, built.warnings, `dc:Date is "soon"`, `dtb:revision is "two"`)
}

func TestStrictRefusesAnIncompleteSource(t *testing.T) {
	options := writeSources(t, map[string]string{"book.xml": sourceWith(metasOf("dc:Title", "T")+`<link rel="stylesheet" href="gone.css"/>`, `<img src="gone.png" alt="A"/>`)})
	options.Strict = true
	_, err := produce.Build(t.Context(), options)
	if err == nil {
		t.Fatal("the book was built")
	}
	wantAllIn(t, err.Error(), "no dtb:uid", "no dc:Publisher", `book.xml:2: the style sheet "gone.css" is missing`, `book.xml:4: the image "gone.png" is missing`)
	if _, err := os.Stat(options.Output); err == nil {
		t.Error("a refused build left its folder")
	}
}

func TestStrictRefusesASourceWhoseEntityIsMissing(t *testing.T) {
	source := strings.Replace(sourceWith(completeHead, "<p>A</p>&more;"), `.dtd">`, `.dtd" [<!ENTITY more SYSTEM "more.xml">]>`, 1)
	options := writeSources(t, map[string]string{"book.xml": source})
	options.Strict = true
	if _, err := produce.Build(t.Context(), options); err == nil || !strings.Contains(err.Error(), "book.xml:4: the entity &more; was left out") {
		t.Errorf("got %v", err)
	}
}
