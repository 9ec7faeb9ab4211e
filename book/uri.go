package book

import (
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"strings"
)

// Resolve follows a URI that stands in the file at from, and returns the path and the fragment
// that it names. It takes the unescaped spaces and the backslashes that producers leave in
// references, and refuses one that leads out of the book.
func Resolve(from, uri string) (name, fragment string, err error) {
	name, fragment, _ = strings.Cut(strings.TrimSpace(uri), "#")
	if fragment = unescape(fragment); name == "" {
		return from, fragment, nil
	}
	first, _, _ := strings.Cut(name, "/")
	name = strings.ReplaceAll(unescape(name), `\`, "/")
	joined := path.Join(path.Dir(from), name)
	if strings.Contains(first, ":") || path.IsAbs(name) || !fs.ValidPath(joined) {
		return "", "", fmt.Errorf("%q leads outside the book", uri)
	}
	return joined, fragment, nil
}

// unescape takes a percent sign that starts no escape as itself.
func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}

// Href returns the URI of the file at name, relative to the package file.
func (b *Book) Href(name string) string {
	up := ""
	for folder := path.Dir(b.PackagePath); folder != "."; folder = path.Dir(folder) {
		if inside, ok := strings.CutPrefix(name, folder+"/"); ok {
			name = inside
			break
		}
		up += "../"
	}
	return up + strings.ReplaceAll((&url.URL{Path: name}).EscapedPath(), ":", "%3A")
}

// URI returns "file.smil#id" for c, relative to the package file.
func (b *Book) URI(c *Container) string { return b.Href(c.File.Path) + "#" + c.ID }

// Lookup returns the SMIL element that a URI relative to the package file names.
// A URI without a fragment names the file's body.
func (b *Book) Lookup(uri string) (*Container, error) { return b.LookupFrom(b.PackagePath, uri) }

// LookupFrom is Lookup for a URI that stands in the file at from, such as a link or a smilref.
func (b *Book) LookupFrom(from, uri string) (*Container, error) {
	name, id, err := Resolve(from, uri)
	if err != nil {
		return nil, err
	}
	file := b.files[name]
	switch {
	case file == nil:
		return nil, fmt.Errorf("%s is not a SMIL file in the book's spine", name)
	case id == "":
		return file.Body, nil
	case file.containers[id] == nil:
		return nil, fmt.Errorf("%s has no element with the id %q", name, id)
	}
	return file.containers[id], nil
}
