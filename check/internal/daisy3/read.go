package daisy3

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode/utf8"
	"unsafe"

	"dtbkit/audio"
	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

// Limits that bound the memory of a check. They lie far above real books.
const (
	maxTreeBytes  = 1 << 30 // the trees of all XML files together
	maxStyleBytes = 16 << 20
)

// formatError is a file that can be read, and is not what it is said to be.
type formatError struct{ cause string }

func (e *formatError) Error() string { return e.cause }

func refusal(f *file, format string, args ...any) error {
	return &xmltree.Error{File: f.path, Cause: fmt.Sprintf(format, args...), Refused: true}
}

// read fills in all that can be learnt from f alone.
func (s *subject) read(f *file) {
	if f.missing {
		return
	}
	info, err := fs.Stat(s.fsys, f.stored)
	switch {
	case err != nil && strings.Contains(err.Error(), "path escapes"): // os.Root has no value for this error
		f.err = refusal(f, "the file is a symbolic link that leads outside the book")
	case err != nil:
		f.err = err
	case !info.Mode().IsRegular():
		f.err = errors.New("it is a folder or a device, not a file")
	case f.kind&(anyXML|xsltFile) != 0:
		f.err = s.readXML(f)
	case f.kind == audioFile:
		f.err = s.readAudio(f)
	case f.kind == imageFile:
		f.err = s.readImage(f)
	case f.kind == cssFile && info.Size() > maxStyleBytes:
		f.err = refusal(f, "the file exceeds the size limit of %d MiB for a style sheet", maxStyleBytes>>20)
	case f.kind == cssFile:
		var data []byte
		data, f.err = s.head(f, maxStyleBytes)
		f.actual = opf.TypeCSS
		f.findStyleReferences(string(data))
	}
}

func (s *subject) head(f *file, size int64) ([]byte, error) {
	opened, err := s.fsys.Open(f.stored)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	var data bytes.Buffer
	if info, err := opened.Stat(); err == nil {
		data.Grow(int(min(size, info.Size())) + bytes.MinRead)
	}
	_, err = data.ReadFrom(io.LimitReader(opened, size))
	return data.Bytes(), err
}

func (s *subject) parse(f *file) (*xmltree.Document, error) {
	// A file that may grow large waits its turn, so that the peak does not grow with the number of cores.
	const small = 1 << 20
	data, err := s.head(f, small)
	if len(data) == small || bytes.Contains(data, []byte("ENTITY")) || bytes.IndexByte(data, 0) >= 0 {
		s.parsingLarge.Lock()
		defer s.parsingLarge.Unlock()
	}
	if s.memory.Load() > maxTreeBytes && !s.Trusted {
		return nil, refusal(f, "the book's XML files exceed the limit of %d MiB in memory", maxTreeBytes>>20)
	}
	if len(data) == small {
		if info, err := fs.Stat(s.fsys, f.stored); err == nil && info.Size() > xmltree.MaxBytes {
			return nil, refusal(f, "the file exceeds the size limit of %d MiB for XML", xmltree.MaxBytes>>20)
		}
		data, err = s.head(f, xmltree.MaxBytes+1)
	}
	if err != nil {
		return nil, err
	}
	f.isUTF8 = utf8.Valid(data) && bytes.IndexByte(data, 0) < 0
	folder, err := fs.Sub(s.fsys, path.Dir(f.stored))
	if err != nil {
		return nil, err
	}
	doc, err := xmltree.Parse(bytes.NewReader(data), f.path, folder)
	if err != nil {
		// Work that came to nothing counts too, or a thousand entity bombs would each get their turn.
		if isRefusal(err) {
			s.memory.Add(maxTreeBytes / 16)
		}
		return nil, err
	}
	s.memory.Add(int64(len(data)))
	return doc, nil
}

func (s *subject) readXML(f *file) (err error) {
	if f.doc, err = s.parse(f); err != nil {
		return err
	}
	t, known := findType(func(t fileType) bool { return t.root == f.root().Local() })
	switch {
	case known:
		f.kind, f.actual = t.kind, t.mediaType
	case f.kind != xsltFile:
		return &formatError{fmt.Sprintf("the root element is <%s>, expected dtbook, smil, ncx, package, resources, bookmarkSet or distInfo", f.root().Name)}
	}
	if f.grammar, f.declared = grammar.Identify(f.doc); f.grammar != nil {
		f.problems = f.grammar.Validate(f.doc)
	}
	f.index()
	f.findReferences()
	s.memory.Add(f.trim())
	return nil
}

// trim drops the indentation of SMIL files, which is half of their trees, and returns the bytes that the tree takes.
func (f *file) trim() (size int64) {
	const problemBytes = 500
	size = int64(len(f.problems)) * problemBytes
	for _, n := range f.elements {
		if f.kind == smilFile {
			n.Children = slices.DeleteFunc(n.Children, func(child *node) bool { return child.Kind != xmltree.Element })
		}
		for _, child := range n.Children {
			size += int64(unsafe.Sizeof(*child)) + int64(len(child.Data))
		}
		for _, a := range n.Attrs {
			size += int64(unsafe.Sizeof(a)) + int64(len(a.Value))
		}
	}
	if f.doc.Doctype != nil {
		for _, d := range f.doc.Doctype.Declarations {
			size += int64(unsafe.Sizeof(*d)) + int64(len(d.Body))
		}
	}
	return size
}

func (s *subject) readAudio(f *file) (err error) {
	if f.sound = s.Measured[f.path]; f.sound == nil {
		f.sound, err = audio.Open(s.fsys, f.stored)
	}
	unsupported, isUnsupported := errors.AsType[*audio.UnsupportedError](err)
	damage, isDamaged := errors.AsType[*audio.FormatError](err)
	switch {
	case err == nil:
		f.length, f.actual = f.sound.Duration(), opf.TypeMP3
		if f.sound.Format == audio.WAV {
			f.actual = opf.TypeWAV
		}
	case isUnsupported && unsupported.Kind == "MPEG-4":
		f.actual = opf.TypeAAC
	case isUnsupported && unsupported.Kind == "":
		return &formatError{"the file holds no MP3, WAV or MPEG-4 sound"}
	case isUnsupported:
		return &formatError{"the format is " + unsupported.Kind + ", expected MPEG-1 or MPEG-2 Layer III, linear PCM WAV or MPEG-4 AAC"}
	case isDamaged && damage.At > 0:
		f.length, f.damage = damage.At, &formatError{damage.Cause}
	case isDamaged:
		return &formatError{damage.Cause}
	default:
		return err
	}
	return nil
}

func (s *subject) readImage(f *file) error {
	head, err := s.head(f, 16)
	if f.actual = sniffImage(head); err != nil || f.actual != "" {
		return err
	}
	doc, err := s.parse(f)
	if bad, ok := errors.AsType[*xmltree.Error](err); ok && !bad.Refused && strings.EqualFold(path.Ext(f.path), ".svg") {
		return &formatError{fmt.Sprintf("the SVG is not well-formed at line %d: %s", bad.Line, bad.Cause)}
	} else if ok && bad.Refused {
		return err
	}
	if err != nil || doc.Root.Local() != "svg" {
		return &formatError{"the file is not JPEG, PNG or SVG"}
	}
	f.actual = opf.TypeSVG
	for n := range doc.Root.Walk() {
		for _, a := range n.Attrs {
			if a.Name == "href" || strings.HasSuffix(a.Name, ":href") {
				f.refer(&node{Line: n.Line}, a.Value, mention)
			}
		}
	}
	return nil
}

func isRefusal(err error) bool {
	bad, ok := errors.AsType[*xmltree.Error](err)
	return ok && bad.Refused
}
