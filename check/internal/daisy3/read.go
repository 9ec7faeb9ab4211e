package daisy3

import (
	"errors"
	"fmt"
	"path"
	"strings"

	"dtbkit/check/internal/inspect"

	"dtbkit/audio"
	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

// read fills in all that can be learnt from f alone.
func (s *subject) read(f *file) {
	switch {
	case !s.Opens(f):
	case f.Kind&(anyXML|xsltFile) != 0:
		f.Err = s.readXML(f)
	case f.Kind == audioFile:
		f.Err = s.readAudio(f)
	case f.Kind == imageFile:
		f.Err = s.readImage(f)
	case f.Kind == cssFile:
		f.Actual, f.Err = opf.TypeCSS, s.ReadStyle(f)
	}
}

func (s *subject) readXML(f *file) (err error) {
	if f.Doc, err = s.Parse(f, inspect.XML); err != nil {
		return err
	}
	t, known := findType(func(t fileType) bool { return t.root == f.Root().Local() })
	switch {
	case known:
		f.Kind, f.Actual = t.kind, t.mediaType
	case f.Kind != xsltFile:
		return &inspect.FormatError{Cause: fmt.Sprintf("the root element is <%s>, expected dtbook, smil, ncx, package, resources, bookmarkSet or distInfo", f.Root().Name)}
	}
	f.Grammar, f.Declared = grammar.Identify(f.Doc)
	if f.Kind == dtbookFile {
		s.Keep(f, func(n *node) string { return dtbookName(f.Root(), n) })
	} else {
		s.Keep(f, (*node).Local)
	}
	f.FindReferences(func(n *node, attribute string) (inspect.Role, bool) { return roleOf(f, n, attribute) })
	return nil
}

func (s *subject) readAudio(f *file) error {
	switch other, err := s.ReadAudio(f); {
	case other == "MPEG-4":
		f.Actual = opf.TypeAAC
	case other != "":
		return &inspect.FormatError{Cause: "the format is " + other + ", expected MPEG-1 or MPEG-2 Layer III, linear PCM WAV or MPEG-4 AAC"}
	case f.Sound == nil:
		return err
	case f.Sound.Format == audio.WAV:
		f.Actual = opf.TypeWAV
	default:
		f.Actual = opf.TypeMP3
	}
	return nil
}

func (s *subject) readImage(f *file) error {
	head, err := s.Head(f, 16)
	if t, allowed := typeNamed(inspect.SniffImage(head)); err != nil || allowed {
		f.Actual = t.mediaType
		return err
	}
	doc, err := s.Parse(f, inspect.XML)
	if bad, ok := errors.AsType[*xmltree.Error](err); ok && !bad.Refused && strings.EqualFold(path.Ext(f.Path), ".svg") {
		return &inspect.FormatError{Cause: fmt.Sprintf("the SVG is not well-formed at line %d: %s", bad.Line, bad.Cause)}
	} else if ok && bad.Refused {
		return err
	}
	if err != nil || doc.Root.Local() != "svg" {
		return &inspect.FormatError{Cause: "the file is not JPEG, PNG or SVG"}
	}
	f.Actual = opf.TypeSVG
	for n := range doc.Root.Walk() {
		for _, a := range n.Attrs {
			if a.Name == "href" || strings.HasSuffix(a.Name, ":href") {
				f.Refer(&node{Line: n.Line}, a.Value, mention)
			}
		}
	}
	return nil
}
