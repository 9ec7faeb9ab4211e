package inspect

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"
	"unsafe"

	"dtbkit/audio"
	"dtbkit/internal/xmltree"
)

// Limits that bound the memory of a check. They lie far above real books.
const (
	maxTreeBytes  = 1 << 30 // the trees of all XML files together
	maxStyleBytes = 16 << 20
)

// largeTreeBytes is how much memory is worth a collection of its own.
const largeTreeBytes = 16 << 20

// FormatError is a file that can be read, and is not what it is said to be.
type FormatError struct{ Cause string }

func (e *FormatError) Error() string { return e.Cause }

func refusal(f *File, format string, args ...any) error {
	return &xmltree.Error{File: f.Path, Cause: fmt.Sprintf(format, args...), Refused: true}
}

// IsRefusal reports whether err is of a file that breaks a limit or leads outside the book.
func IsRefusal(err error) bool {
	bad, ok := errors.AsType[*xmltree.Error](err)
	return ok && bad.Refused
}

// Opens reports whether f is a regular file inside the book, and otherwise sets its Err.
func (b *Book) Opens(f *File) bool {
	if f.Missing {
		return false
	}
	switch info, err := fs.Stat(b.FS, f.Stored); {
	case err != nil && strings.Contains(err.Error(), "path escapes"): // os.Root has no value for this error
		f.Err = refusal(f, "the file is a symbolic link that leads outside the book")
	case err != nil:
		f.Err = err
	case !info.Mode().IsRegular():
		f.Err = errors.New("it is a folder or a device, not a file")
	}
	return f.Err == nil
}

// Head returns up to size bytes from the start of f.
func (b *Book) Head(f *File, size int64) ([]byte, error) {
	opened, err := b.FS.Open(f.Stored)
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

func (b *Book) larger(f *File, limit int64) bool {
	info, err := fs.Stat(b.FS, f.Stored)
	return err == nil && info.Size() > limit
}

// Parser makes a tree of a file's bytes. folder is the file's own.
type Parser func(data []byte, name string, folder fs.FS) (*xmltree.Document, error)

// XML is the Parser for XML.
func XML(data []byte, name string, folder fs.FS) (*xmltree.Document, error) {
	return xmltree.Parse(bytes.NewReader(data), name, folder)
}

// Parse returns the tree of f, within the limits on the memory of all trees together.
func (b *Book) Parse(f *File, parse Parser) (*xmltree.Document, error) {
	// A file that may grow large waits its turn, so that the peak does not grow with the number of cores.
	const small = 1 << 20
	data, err := b.Head(f, small)
	if len(data) == small || bytes.Contains(data, []byte("ENTITY")) || bytes.IndexByte(data, 0) >= 0 {
		b.parsingLarge.Lock()
		defer b.parsingLarge.Unlock()
	}
	if b.memory.Load() > maxTreeBytes && !b.Trusted {
		return nil, refusal(f, "the book's XML files exceed the limit of %d MiB in memory", maxTreeBytes>>20)
	}
	if len(data) == small {
		if b.larger(f, xmltree.MaxBytes) {
			return nil, refusal(f, "the file exceeds the size limit of %d MiB for XML", xmltree.MaxBytes>>20)
		}
		data, err = b.Head(f, xmltree.MaxBytes+1)
	}
	if err != nil {
		return nil, err
	}
	f.IsUTF8 = utf8.Valid(data) && bytes.IndexByte(data, 0) < 0
	folder, err := fs.Sub(b.FS, path.Dir(f.Stored))
	if err != nil {
		return nil, err
	}
	size := int64(len(data))
	doc, err := parse(data, f.Path, folder)
	if err != nil {
		// Work that came to nothing counts too, or a thousand entity bombs would each get their turn.
		if IsRefusal(err) {
			b.memory.Add(maxTreeBytes / 16)
		}
		return nil, err
	}
	b.memory.Add(size)
	return doc, nil
}

// Keep validates f's tree against its grammar, if it has one, and indexes it under the names that nameOf gives.
// It drops the indentation of SMIL files, which is half of their trees.
func (b *Book) Keep(f *File, nameOf func(*Node) string) {
	if f.Grammar != nil {
		f.Problems = f.Grammar.Validate(f.Doc)
	}
	f.index(nameOf)
	const problemBytes = 500
	size := int64(len(f.Problems)) * problemBytes
	f.findInstructions(f.Doc.Prolog)
	f.findInstructions(f.Doc.Epilog)
	for _, n := range f.Elements {
		if f.findInstructions(n.Children); f.Kind == SMIL {
			n.Children = slices.DeleteFunc(n.Children, func(child *Node) bool { return child.Kind != xmltree.Element })
		}
		for _, child := range n.Children {
			size += int64(unsafe.Sizeof(*child)) + int64(len(child.Data))
		}
		for _, a := range n.Attrs {
			size += int64(unsafe.Sizeof(a)) + int64(len(a.Value))
		}
	}
	if f.Doc.Doctype != nil {
		for _, d := range f.Doc.Doctype.Declarations {
			size += int64(unsafe.Sizeof(*d)) + int64(len(d.Body))
		}
	}
	b.memory.Add(size)
}

func (f *File) findInstructions(among []*Node) {
	for _, n := range among {
		if n.Kind == xmltree.ProcInst {
			f.Instructions = append(f.Instructions, n)
		}
	}
}

// Release forgets the files. The caller must hold none of them, so that large trees make room at once.
func (b *Book) Release() {
	if b.Files, b.ByPath = nil, nil; b.memory.Load() > largeTreeBytes {
		runtime.GC()
	}
}

// ReadStyle finds the references of a style sheet.
func (b *Book) ReadStyle(f *File) error {
	if b.larger(f, maxStyleBytes) {
		return refusal(f, "the file exceeds the size limit of %d MiB for a style sheet", maxStyleBytes>>20)
	}
	data, err := b.Head(f, maxStyleBytes)
	f.findStyleReferences(string(data))
	return err
}

// ReadAudio measures an MP3 or WAV recording. For sound of another kind it returns that kind, such as "FLAC".
func (b *Book) ReadAudio(f *File) (other string, err error) {
	if f.Sound = b.Measured[f.Path]; f.Sound == nil {
		f.Sound, err = audio.Open(b.FS, f.Stored)
	}
	unsupported, isUnsupported := errors.AsType[*audio.UnsupportedError](err)
	damage, isDamaged := errors.AsType[*audio.FormatError](err)
	switch {
	case err == nil:
		f.Length = f.Sound.Duration()
	case isUnsupported && unsupported.Kind == "":
		return "", &FormatError{"the file holds no MP3, WAV or MPEG-4 sound"}
	case isUnsupported:
		return unsupported.Kind, nil
	case isDamaged && damage.At > 0:
		f.Length, f.Damage = damage.At, &FormatError{damage.Cause}
	case isDamaged:
		return "", &FormatError{damage.Cause}
	default:
		return "", err
	}
	return "", nil
}

// SniffImage returns the media type that the first 16 bytes of a JPEG, PNG, GIF or WebP image show, or "".
func SniffImage(head []byte) string {
	switch start := string(head); {
	case strings.HasPrefix(start, "\xff\xd8\xff"):
		return "image/jpeg"
	case strings.HasPrefix(start, "\x89PNG\r\n\x1a\n"):
		return "image/png"
	case strings.HasPrefix(start, "GIF8"):
		return "image/gif"
	case strings.HasPrefix(start, "RIFF") && strings.Contains(start, "WEBP"):
		return "image/webp"
	}
	return ""
}
