package stage

import (
	"io"
	"io/fs"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"dtbkit/daisy3"
	"dtbkit/internal/locate"
	"dtbkit/internal/ocf"
	"dtbkit/internal/version"
	opf "dtbkit/package"
)

const (
	nccFile       = "ncc.html"
	containerFile = "META-INF/container.xml"
)

// mainFiles has the file by which a book of each format is known.
var mainFiles = []string{daisy3.PackageFile, nccFile, containerFile}

// IsOurs reports whether files are a book, of any format, that this tool wrote.
func IsOurs(files fs.FS) bool {
	if namesUs(files, daisy3.NCXFile) || namesUs(files, nccFile) {
		return true
	}
	if _, err := fs.Stat(files, containerFile); err != nil {
		return false
	}
	epub, err := ocf.Open(files)
	return err == nil && namesUs(files, epub.Path)
}

var generatorMeta = regexp.MustCompile(`<(?:\w+:)?meta\s[^<>]*generator"[^<>]*>`)

func namesUs(files fs.FS, name string) bool {
	const longestHead = 1 << 20
	file, err := files.Open(name)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, longestHead))
	return slices.ContainsFunc(generatorMeta.FindAllString(string(head), -1), func(meta string) bool {
		return strings.Contains(meta, `content="`+version.Name+" ")
	})
}

// partsOf returns the names of the files that belong to a book of ours.
func partsOf(files fs.FS) (map[string]bool, error) {
	parts := map[string]bool{}
	switch {
	case namesUs(files, daisy3.NCXFile):
		file, err := files.Open(daisy3.PackageFile)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		manifest, err := opf.Read(file, daisy3.PackageFile)
		if err != nil {
			return nil, err
		}
		for _, item := range manifest.Manifest {
			parts[item.Href], parts[unescaped(item.Href)] = true, true
		}
	case namesUs(files, nccFile):
		addLinked(files, nccFile, parts)
		addLinked(files, "master.smil", parts)
	default:
		epub, err := ocf.Open(files)
		if err != nil {
			return nil, err
		}
		parts["mimetype"], parts[epub.Path] = true, true
		for _, item := range epub.Items {
			parts[item.Path] = true
		}
		control, _ := fs.Glob(files, "META-INF/*")
		for _, name := range control {
			parts[name] = true
		}
	}
	return parts, nil
}

var linkInMarkup = regexp.MustCompile(`\s(?:href|src)="([^"#]+)`)

// addLinked adds a file and all that it leads to, as DAISY 2.02 has no manifest.
func addLinked(files fs.FS, name string, parts map[string]bool) {
	if parts[name] {
		return
	}
	parts[name] = true
	var links []string
	switch path.Ext(name) {
	case ".html", ".smil":
		content, _ := fs.ReadFile(files, name)
		for _, match := range linkInMarkup.FindAllSubmatch(content, -1) {
			links = append(links, string(match[1]))
		}
	case ".css":
		content, _ := fs.ReadFile(files, name)
		for _, match := range locate.InCSS.FindAllStringSubmatch(string(content), -1) {
			links = append(links, strings.TrimSpace(match[2]+match[4]))
		}
	}
	for _, link := range slices.Compact(links) {
		addLinked(files, path.Join(path.Dir(name), unescaped(link)), parts)
	}
}

func unescaped(link string) string {
	if name, err := url.PathUnescape(link); err == nil {
		return name
	}
	return link
}
