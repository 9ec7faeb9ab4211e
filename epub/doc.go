// Package epub writes an edition as an EPUB 3.3 with Media Overlays, and reads one.
//
// A book is written anew from the edition's text or, when that text came from an EPUB, as that
// EPUB with the narration added. Either way the text is a set of documents, and each element of the
// edition has a place in one of them; the overlays and the navigation follow from those places.
package epub
