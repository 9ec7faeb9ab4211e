// Package ncx reads and writes the navigation control file of a DAISY 3 book
// (Z39.86-2005, chapter 8): its contents, its pages and its lists of notes and the like.
package ncx

import (
	"iter"

	"dtbkit/smil"
)

// Namespace is the namespace of NCX files.
const Namespace = "http://www.daisy.org/z3986/2005/ncx/"

// Document is an NCX file. Its depth and page counts are derived when it is written.
type Document struct {
	UID       string
	Generator string
	Language  string
	Tests     []CustomTest
	Title     Label
	Authors   []Label
	Contents  []*Target // navPoints
	Pages     []*Target // pageTargets
	Lists     []List
}

// CustomTest repeats a SMIL file's switch, and says which structure it governs.
type CustomTest struct {
	smil.CustomTest
	BookStruct string // such as PAGE_NUMBER; may be empty
}

// Label is what a player shows or says for an entry.
type Label struct {
	Text     string
	Audio    smil.Clip // zero when there is none
	Language string
}

// Target is a navPoint, a pageTarget or a navTarget.
type Target struct {
	ID, Class string
	PlayOrder int
	Label     Label
	Src       string    // file.smil#id
	Value     int       // a page's or note's number; 0 when it has none
	PageType  string    // front, normal or special
	Children  []*Target // of a navPoint
	Line      int
}

// List is a navList.
type List struct {
	ID, Class string
	Label     Label
	Targets   []*Target
}

// Points yields every navPoint in document order, with its depth from 1.
func (d *Document) Points() iter.Seq2[*Target, int] {
	return func(yield func(*Target, int) bool) { walk(d.Contents, 1, yield) }
}

func walk(points []*Target, depth int, yield func(*Target, int) bool) bool {
	for _, point := range points {
		if !yield(point, depth) || !walk(point.Children, depth+1, yield) {
			return false
		}
	}
	return true
}
