package produce_test

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
)

// pictureAs returns a picture that its width tells from others.
func pictureAs(t *testing.T, format string, width int) string {
	t.Helper()
	var out bytes.Buffer
	var err error
	switch picture := image.NewGray(image.Rect(0, 0, width, 1)); format {
	case "gif":
		err = gif.Encode(&out, picture, nil)
	case "jpeg":
		err = jpeg.Encode(&out, picture, nil)
	default:
		err = png.Encode(&out, picture)
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func imagesOf(references ...string) (content string) {
	for _, reference := range references {
		content += `<img alt="A" src="` + reference + `"/>` + "\n"
	}
	return content
}

func (b builtSource) imageNames() (names []string) {
	for _, match := range regexp.MustCompile(`<img [^>]*src="([^"]*)"`).FindAllStringSubmatch(b.text, -1) {
		names = append(names, match[1])
	}
	return names
}

func TestImagesAreFoundAndGivenPortableNames(t *testing.T) {
	cases := []struct {
		reference, name, format string
		width                   int
	}{
		{"a.png", "a.png", "png", 1}, {"./A.PNG", "a.png", "png", 1},
		{`My Pictures\Zoë 1.JPEG`, "my_pictures/Zoe_1.jpg", "jpeg", 2}, {"My%20Pictures/Zo%C3%AB%201.JPEG", "my_pictures/Zoe_1.jpg", "jpeg", 2},
		{"a.gif", "a-2.png", "png", 3}, {"really-jpeg.png", "really-jpeg.jpg", "jpeg", 4}, {"100%.png", "100.png", "png", 5}, {"#1.png", "1.png", "png", 6},
		{"data:image/png;base64," + base64.StdEncoding.EncodeToString([]byte(pictureAs(t, "png", 7))), "", "png", 7},
	}
	content := ""
	for _, c := range cases {
		content += imagesOf(c.reference)
	}
	built := buildSource(t, writeSources(t, map[string]string{
		"book.xml": sourceWith(completeHead, content), "a.png": pictureAs(t, "png", 1), "My Pictures/Zoe\u0308 1.JPEG": pictureAs(t, "jpeg", 2),
		"a.gif": pictureAs(t, "gif", 3), "really-jpeg.png": pictureAs(t, "jpeg", 4), "100%.png": pictureAs(t, "png", 5), "#1.png": pictureAs(t, "png", 6),
	}))
	for i, c := range cases {
		name := built.imageNames()[i]
		size, format, err := image.DecodeConfig(bytes.NewReader(testenv.ReadFile(t, built.path(name))))
		if err != nil || c.name != "" && name != c.name || format != c.format || size.Width != c.width {
			t.Errorf("%.40s became %s, a %s of width %d (%v); want %+v", c.reference, name, format, size.Width, err, c)
		}
	}
	wantMetadata(t, built, map[string]string{"dtb:multimediaContent": "text,image"})
	if built.warnings != "" {
		t.Errorf("unexpected warnings:\n%s", built.warnings)
	}
}

func TestAPlaceholderStandsInForAnImageThatCannotBeHad(t *testing.T) {
	causes := map[string]string{
		"gone.png": "is missing", "../outside.png": "lies outside the source's folder", "/outside.png": "lies outside the source's folder",
		"https://example.invalid/a.png": "is on the web", "text.png": "is not JPEG, PNG or SVG", "folder": "is not a file", "": "names no file",
		"link.png": "is a link that leads nowhere, or outside", "data:image/png;base64,!": "is damaged",
	}
	content := imagesOf("gone.png")
	for reference := range causes {
		content += imagesOf(reference)
	}
	options := writeSources(t, map[string]string{
		"book.xml": sourceWith(completeHead, content), "../outside.png": pictureAs(t, "png", 1), "text.png": "words", "folder/file": "",
	})
	if err := os.Symlink("../outside.png", filepath.Join(filepath.Dir(options.Source), "link.png")); err != nil {
		t.Skip("this system has no symbolic links:", err)
	}
	built := buildSource(t, options)
	for reference, cause := range causes {
		wantAllIn(t, built.warnings, `the image "`+reference+`" `+cause)
	}
	if names := slices.Compact(built.imageNames()); !slices.Equal(names, []string{"placeholder.png"}) || strings.Count(built.warnings, "\n") != len(causes) {
		t.Errorf("got the images %v and the warnings\n%swant one placeholder, and a warning for each reference", names, built.warnings)
	}
}

func TestStyleSheetsComeWithWhatTheyReferTo(t *testing.T) {
	built := buildSource(t, writeSources(t, map[string]string{
		"book.xml":          `<?xml-stylesheet type="text/css" href='My Style/main.css'?>` + sourceWith(completeHead+`<link rel="stylesheet" href="gone.css"/>`, "<p>A</p>"),
		"My Style/main.css": `@import "more.css"; /* url(no.png) */ h1 { background: url('../Back Ground.png') } @font-face { src: url(f.woff2) }`,
		"My Style/more.css": `@import url(main.css);`, "Back Ground.png": pictureAs(t, "png", 1),
	}))
	wantAllIn(t, built.text, `<?xml-stylesheet type="text/css" href="my_style/main.css"?>`, `href="placeholder.css"`)
	wantAllIn(t, string(testenv.ReadFile(t, built.path("my_style/main.css"))), `@import url("../my_style/more.css")`, `url("../Back_Ground.png")`, "/* url(no.png) */")
	wantAllIn(t, string(testenv.ReadFile(t, built.path("package.opf"))), `"my_style/more.css" media-type="text/css"`, `"Back_Ground.png" media-type="image/png"`)
	wantAllIn(t, built.warnings, `the font "f.woff2" was left out`, `the style sheet "gone.css" is missing`)
}

func TestFormulasGetWhatTheExtensionDemands(t *testing.T) {
	for name, formula := range map[string]string{
		"default namespace": `<math xmlns="http://www.w3.org/1998/Math/MathML"><mi>x</mi><mn>2</mn></math>`,
		"another prefix":    `<mml:math xmlns:mml="http://www.w3.org/1998/Math/MathML"><mml:mi>x</mml:mi><mml:mn>2</mml:mn></mml:math>`,
		"undeclared prefix": `<m:math><m:mi>x</m:mi><m:mn>2</m:mn></m:math>`,
		"no namespace":      `<math><mi>x</mi><mn>2</mn></math>`,
	} {
		t.Run(name, func(t *testing.T) {
			built := buildSource(t, writeSources(t, map[string]string{"book.xml": sourceWith(completeHead, "<p>So "+formula+".</p>")}))
			wantAllIn(t, built.text, "<m:math ", `alttext="x 2"`, `altimg="placeholder.png"`, "dtbook:smilref=")
			wantMetadata(t, built, map[string]string{"z39-86-extension-version": "1.0", "DTBook-XSLTFallback": "mathml-fallback.xsl"})
		})
	}
}
