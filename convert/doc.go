// Package convert reads the sources that producers have, and gives valid DTBook 2005-3: EPUB, Word, HTML,
// Markdown, plain text, DTBook of any version, BookX 1.0, Project Gutenberg XML (guttext), and OEB 1.x
// packages such as NIMAS. A source may be a file, several files, a folder or a zip file. The format is recognised by content.
//
// No word is lost or moved. A fault with one sensible reading is repaired with a warning;
// any other is refused with its line.
package convert
