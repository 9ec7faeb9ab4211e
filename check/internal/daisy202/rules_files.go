package daisy202

import (
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"dtbkit/audio"
	"dtbkit/check/internal/inspect"
	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
)

var portableName = regexp.MustCompile(`^[A-Za-z0-9_-]+\.[A-Za-z0-9]+$`)

var fileRules = []rule{
	must("d202-ncc-file", nccFile, "There is exactly one NCC, named `ncc.html` or `NCC.HTML`, and at least one SMIL file.", func(p *pass) {
		own := path.Base(p.Path)
		if own != "ncc.html" && own != "NCC.HTML" && !p.old() {
			p.Fault(nil, "the NCC is named %s, expected ncc.html or NCC.HTML", own)
		}
		for _, other := range p.List(path.Dir(p.Path)).Entries {
			if name := other.Name(); name != own && (strings.EqualFold(name, "ncc.html") || strings.EqualFold(name, "ncc.htm")) {
				p.Fault(nil, "%s is a second NCC, so players differ on which they read; remove one", name)
			}
		}
		if !p.Has(smilFile) {
			p.Fault(p.FirstOr("body"), "no entry leads to a SMIL file, so nothing plays")
		}
	}),
	must("d202-xml-valid", markup|inspect.EvenBad, "A file is well-formed, and valid to XHTML 1.0 or SMIL 1.0. XHTML is in its namespace.", checkValidity),
	must("d202-file-exists", inspect.AnyFile|inspect.EvenBad, "Each file that is referred to exists, in the same letter case, and can be read.", func(p *pass) {
		if err := p.Unopened(); err != nil {
			p.Fault(nil, "the file cannot be read: %v", err)
		} else if p.Missing && p.File == p.ncc {
			p.Fault(nil, "there is no such file")
		} else if !p.Readable() && p.Kind&markup != 0 {
			p.SkipFile(p.File)
		}
		for _, r := range p.References {
			p.ExpectStored(r)
		}
	}),
	must("d202-file-type", inspect.Audio|inspect.Image|inspect.Other|inspect.EvenBad, "Besides markup and CSS there is only MP3, MP2, WAV, JPEG, PNG and GIF, each as its extension says.", checkFileType),
	should("d202-file-name", inspect.AnyFile|inspect.EvenBad, "All files lie in one folder, and their names have only ASCII letters, digits, `_` and `-`.", func(p *pass) {
		switch folder := path.Dir(p.Path); {
		case p.Missing:
		case folder != path.Dir(p.ncc.Path):
			if p.First(folder) {
				p.Fault(nil, "the file lies in the folder %s, where some players do not look; put it beside the NCC", folder)
			}
		case !portableName.MatchString(path.Base(p.Path)):
			p.Fault(nil, "the name %q should have only ASCII letters, digits, _ and -, and one extension", path.Base(p.Path))
		}
	}),
	should("d202-audio-cbr", inspect.Audio, "An MP3 has a constant bit rate.", (*pass).CheckBitRate),
	should("d202-audio-mono", inspect.Audio, "An MP3 has one channel.", func(p *pass) {
		if p.Sound != nil && p.Sound.Format == audio.MP3 && p.Sound.Channels > 1 {
			p.Fault(nil, "the MP3 has %d channels, expected 1", p.Sound.Channels)
		}
	}),
	should("d202-charset", markup, "The XML declaration, `ncc:charset`, `http-equiv` and the bytes agree on the encoding.", checkCharset),
}

func checkValidity(p *pass) {
	if !p.ExpectXML() || p.old() {
		return
	}
	if bad, ok := errors.AsType[*xmltree.Error](p.Malformed); ok {
		p.FaultAt(p.Path, bad.Line, nil, "%s; the file is not XML, and was read as older books are", bad.Cause)
		return
	}
	p.CheckDoctype()
	if p.Root().Space != p.Grammar.Namespace && p.Kind&htmlFiles != 0 {
		p.Fault(p.Root(), "<html> must write out xmlns=%q", p.Grammar.Namespace)
	}
	for _, fault := range p.Faults() {
		declared := p.Kind&htmlFiles != 0 && inspect.IsHTMLEntity(fault)
		if !declared && (fault.Kind != xmltree.WrongEncoding || p.IllEncoded(fault)) {
			p.FaultAt(p.Path, fault.Line, nil, "%s", fault.Message)
		}
	}
	p.CheckGrammar(func(problem grammar.Problem) bool {
		switch problem.Attribute {
		case "xmlns":
			return problem.Node.Local() == "html"
		case "clipBegin", "clipEnd", "system-required":
			return p.Kind == smilFile
		}
		return p.Kind == smilFile && problem.Kind == grammar.Incomplete && problem.Node.Local() == "head" // it lacks its layout
	})
}

func checkFileType(p *pass) {
	extension := extensionOf(p.Path)
	bad, isBad := errors.AsType[*inspect.FormatError](p.Err)
	actual := strings.ToUpper(strings.TrimPrefix(p.Actual, "image/"))
	switch {
	case p.Sound != nil:
		actual = string(p.Sound.Format)
	case strings.HasPrefix(actual, "WAV"), strings.HasPrefix(actual, "MP3"): // of a kind that is not measured
		actual = actual[:3]
	case strings.HasSuffix(actual, "LAYER II"):
		actual = "MP2"
	}
	named := strings.ToUpper(strings.TrimPrefix(strings.Replace(extension, "jpg", "jpeg", 1), "."))
	switch {
	case isBad:
		p.Fault(nil, "%s", bad.Cause)
	case !p.Readable():
		p.SkipFile(p.File)
	case !slices.Contains(audioExtensions, extension) && !slices.Contains(imageExtensions, extension):
		p.Fault(nil, "a book may not have a %s file; expected MP3, MP2, WAV, JPEG, PNG, GIF or CSS", extension)
	case actual == "" && p.Kind == inspect.Image:
		p.Fault(nil, "the file is not JPEG, PNG or GIF")
	case actual != "" && actual != named:
		p.Fault(nil, "the file is named %s but is %s; convert it", extension, actual)
	}
}

var charsetParameter = regexp.MustCompile(`(?i)charset\s*=\s*["']?([\w.:-]+)`)

func checkCharset(p *pass) {
	for _, fault := range p.Faults() {
		if fault.Kind == xmltree.WrongEncoding && !p.IllEncoded(fault) {
			p.FaultAt(p.Path, fault.Line, nil, "%s, so other programs garble its accents", fault.Message)
			return
		}
	}
	canonical := func(label string) string {
		if encoding, err := htmlindex.Get(label); err == nil {
			label, _ = htmlindex.Name(encoding)
		}
		return strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(label), "le"), "be")
	}
	actual := p.Doc.Encoding
	if actual == "" && p.IsUTF8 && p.Malformed == nil && !p.old() {
		actual = "UTF-8"
	}
	for _, n := range p.Each("meta") {
		stated := ""
		if match := charsetParameter.FindStringSubmatch(n.Attr("content")); match != nil && n.Attr("http-equiv") != "" {
			stated = match[1]
		} else if metaKey(n.Attr("name")) == "ncc:charset" {
			stated = strings.TrimSpace(n.Attr("content"))
		}
		if actual == "" {
			actual = stated
		} else if stated != "" && canonical(stated) != canonical(actual) {
			p.Fault(n, "this says that the encoding is %s, but the file is in %s; players that believe it garble accents", stated, actual)
		}
	}
}
