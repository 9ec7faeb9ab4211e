package xmltree

import "fmt"

// Limits on one document. They lie far above real books, and bound the memory that a hostile one takes.
const (
	MaxBytes        = 128 << 20
	MaxNodes        = 4_000_000 // elements, attributes, text runs, comments and instructions
	MaxDepth        = 256
	MaxEntityGrowth = 16 << 20 // bytes that entity references may add
	maxEntityDepth  = 16
	maxAttrs        = 512 // on one element
)

// Error is a fault at a place in a file.
type Error struct {
	File  string
	Line  int
	Cause string
	// Refused marks input that breaks a limit or reaches outside its folder, well-formed or not.
	Refused bool
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %s", e.File, e.Cause)
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
}

// Errorf makes an error that points at a node of d.
func (d *Document) Errorf(at *Node, format string, args ...any) *Error {
	return &Error{File: d.Name, Line: at.Line, Cause: fmt.Sprintf(format, args...)}
}

// FaultKind names a departure from XML that has only one sensible reading.
type FaultKind uint8

// The faults that reading repairs.
const (
	WrongEncoding    FaultKind = iota // the bytes are not in the declared encoding
	LateDeclaration                   // white space stands before the XML declaration
	UndeclaredEntity                  // a named character of HTML or MathML that the file does not declare
	UndeclaredPrefix                  // a prefix without a namespace
	MissingEntity                     // an external entity's file is absent
)

// Fault is a repaired departure from XML. A builder warns of it; a checker reports it.
type Fault struct {
	Kind    FaultKind
	Line    int
	Message string
}
