// Package epub writes an edition as an EPUB 3.3 with Media Overlays, and reads one.
package epub
