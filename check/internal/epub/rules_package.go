package epub

import (
	"slices"
	"strings"
	"time"

	"dtbkit/audio"
	"dtbkit/check/internal/inspect"
)

var packageRules = []rule{
	must("epub-package", packageFile, "The package has a version, an identifier that `unique-identifier` names, a title, a language and, in EPUB 3, one `dcterms:modified`.", checkPackage),
	must("epub-manifest", packageFile, "Each item has an id and a media type, and names a file of the EPUB in its letter case. None is listed twice, nor the package itself.", func(p *pass) {
		for _, item := range p.Each("item") {
			switch t := p.Follow(p.File, item.Attr("href")); {
			case item.Attr("id") == "" || item.Attr("href") == "" || item.Attr("media-type") == "":
				p.Fault(item, "<item> must have an id, an href and a media-type")
			case t.File == nil:
			case t.File == p.File:
				p.Fault(item, "the manifest may not list the package itself")
			case t.File.Item != item:
				p.Fault(item, "%s is already listed on line %d", t.File.Path, t.File.Item.Line)
			case !p.ExpectStored(t.Reference):
			case t.File.Kind&xmlFiles == 0 && t.File.Unopened() != nil:
				p.Fault(item, "%s cannot be read: %v", t.File.Path, t.File.Unopened())
			case t.File.Kind&(xmlFiles|inspect.CSS) != 0 && kindOf(strings.TrimSpace(item.Attr("media-type"))) != t.File.Kind:
				p.Fault(item, "the media-type of %s is %q, which does not suit its name", t.File.Path, item.Attr("media-type"))
			}
		}
	}),
	must("epub-properties", contentFile|since3, "An XHTML item has the property `mathml` exactly where it holds MathML, and `svg` where it holds SVG.", func(p *pass) {
		if p.Item == nil || p.Root().Local() != "html" {
			return
		}
		for _, kind := range [][2]string{{"math", "mathml"}, {"svg", "svg"}} {
			switch holds, says := len(p.ByName[kind[0]]) > 0, hasWord(p.Item.Attr("properties"), kind[1]); {
			case holds && !says:
				p.FaultIn(p.pkg, p.Item, "%s holds <%s> on line %d, so its item needs the property %s", p.Path, kind[0], p.FirstOr(kind[0]).Line, kind[1])
			case says && !holds && kind[0] == "math": // SVG may be included by reference
				p.FaultIn(p.pkg, p.Item, "the item has the property mathml, but %s holds no MathML", p.Path)
			}
		}
	}),
	must("epub-spine", packageFile, "The spine names at least one item, each once, and each is a document or has a fallback.", func(p *pass) {
		if len(p.ByName["itemref"]) == 0 {
			p.Fault(p.FirstOr("spine"), "the spine names no document")
		}
		for _, n := range p.Each("itemref") {
			switch id := strings.TrimSpace(n.Attr("idref")); {
			case p.ByID(id).Local() != "item":
				p.Fault(n, "the spine names %q, but no item has that id", id)
			case !p.First(id):
				p.Fault(n, "the spine names %s twice", p.ByID(id).Attr("href"))
			case p.listedAs(id) != nil && p.listedAs(id).Kind != contentFile && p.ByID(id).Attr("fallback") == "" && !p.old():
				p.Fault(n, "the spine names %s, which is not listed as XHTML or SVG", p.ByID(id).Attr("href"))
			}
		}
	}),
	must("epub-audio-type", inspect.Audio|inspect.EvenBad|since3, "The sound of an overlay is MP3, AAC in MP4 or Opus in Ogg, and is listed as that. WAV is not allowed.", checkAudioType),
	should("epub-audio-cbr", inspect.Audio, "An MP3 has a constant bit rate.", (*pass).CheckBitRate),
}

func checkPackage(p *pass) {
	metadata := p.FirstOr("metadata")
	if p.version != "3.0" && p.version != "2.0" {
		p.Fault(p.Root(), "version is %q, expected 3.0", p.version)
	}
	if uid := p.ByID(strings.TrimSpace(p.Root().Attr("unique-identifier"))); uid.Local() != "identifier" || inspect.TextOf(uid) == "" {
		p.Fault(p.Root(), "unique-identifier is %q, expected the id of a dc:identifier that is not blank", p.Root().Attr("unique-identifier"))
	}
	for _, name := range []string{"title", "language"} {
		if len(p.ByName[name]) == 0 || inspect.TextOf(p.FirstOr(name)) == "" {
			p.Fault(metadata, "dc:%s is missing or blank", name)
		}
	}
	if p.old() {
		return
	}
	const layout = "2006-01-02T15:04:05Z"
	modified := slices.DeleteFunc(p.property("dcterms:modified"), func(n *node) bool { return n.Attr("refines") != "" })
	if len(modified) != 1 {
		p.Fault(metadata, "the metadata has dcterms:modified %d times, expected once", len(modified))
	} else if _, err := time.Parse(layout, inspect.TextOf(modified[0])); err != nil || len(inspect.TextOf(modified[0])) != len(layout) {
		p.Fault(modified[0], "dcterms:modified is %q, expected a time such as 2024-03-31T12:00:00Z", inspect.TextOf(modified[0]))
	}
}

func checkAudioType(p *pass) {
	actual, wanted := p.Actual, ""
	if p.Sound != nil {
		actual = string(p.Sound.Format)
	}
	switch {
	case strings.Contains(actual, string(audio.MP3)):
		wanted = "audio/mpeg"
	case actual == "MPEG-4":
		wanted = "audio/mp4"
	case actual == "Ogg":
		wanted = "audio/ogg; codecs=opus"
	}
	switch written := p.Item.Attr("media-type"); {
	case !p.played[p.File]:
	case p.Missing || p.Unopened() != nil || inspect.IsRefusal(p.Err) || p.Damage != nil:
		p.SkipFile(p.File)
	case p.Err != nil:
		p.Fault(nil, "%v", p.Err)
	case wanted == "":
		p.Fault(nil, "the file is %s, which reading systems need not play; encode it as MP3", actual)
	case p.Item != nil && strings.ReplaceAll(written, " ", "") != strings.ReplaceAll(wanted, " ", ""):
		p.FaultIn(p.pkg, p.Item, "the media-type of %s is %q, expected %q", p.Path, written, wanted)
	}
}
