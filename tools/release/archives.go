package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
	"time"

	"dtbkit/internal/version"
)

func (f file) mode() fs.FileMode {
	if f.isProgram {
		return 0o755
	}
	return 0o644
}

func writeZip(w io.Writer, folder string, files []file, date time.Time) error {
	archive := zip.NewWriter(w)
	for _, f := range files {
		header := &zip.FileHeader{Name: folder + "/" + f.name, Method: zip.Deflate, Modified: date}
		header.SetMode(f.mode())
		entry, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := entry.Write(f.content); err != nil {
			return err
		}
	}
	return archive.Close()
}

// writeTar lists each folder before its first file, as dpkg makes no folder by itself.
func writeTar(w io.Writer, folder string, files []file, date time.Time) error {
	packed := gzip.NewWriter(w)
	archive, listed := tar.NewWriter(packed), map[string]bool{}
	for _, f := range files {
		name := folder + "/" + f.name
		for at, letter := range name {
			if parent := name[:at+1]; letter == '/' && !listed[parent] {
				listed[parent] = true
				if err := archive.WriteHeader(&tar.Header{Typeflag: tar.TypeDir, Name: parent, Mode: 0o755, ModTime: date}); err != nil {
					return err
				}
			}
		}
		if err := archive.WriteHeader(&tar.Header{Name: name, Mode: int64(f.mode()), Size: int64(len(f.content)), ModTime: date}); err != nil {
			return err
		}
		if _, err := archive.Write(f.content); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), packed.Close())
}

const debControl = `Package: %s
Version: %s
Architecture: %s
Maintainer: The dtbkit project
Installed-Size: %d
Recommends: ffmpeg
Suggests: espeak-ng
Section: sound
Priority: optional
Description: make and check DAISY and EPUB talking books
 dtb aligns a text with its human narration, says where somebody should
 listen, and writes the talking book.
`

// debFolders says where each folder of an archive is installed. The rest is documentation.
var debFolders = map[string]string{
	"completions/bash": "usr/share/bash-completion/completions",
	"completions/zsh":  "usr/share/zsh/vendor-completions",
	"completions/fish": "usr/share/fish/vendor_completions.d",
}

// installed returns the file as a Debian package has it.
func (f file) installed() file {
	switch folder, name := path.Dir(f.name), path.Base(f.name); {
	case f.isProgram:
		f.name = "usr/bin/" + name
	case folder == "man":
		var page bytes.Buffer
		packed := gzip.NewWriter(&page)
		_, _ = packed.Write(f.content) // a buffer takes everything
		_ = packed.Close()
		f.name, f.content = "usr/share/man/man1/"+name+".gz", page.Bytes()
	case debFolders[folder] != "":
		f.name = debFolders[folder] + "/" + name
	default:
		f.name = path.Join("usr/share/doc", version.Name, f.name)
	}
	return f
}

// writeDeb writes a Debian package, which is an ar archive of a version, a control file's tar and the files' tar.
func writeDeb(w io.Writer, number, processor string, files []file, date time.Time) error {
	var placed []file
	size := 0
	for _, f := range files {
		placed = append(placed, f.installed())
		size += len(f.content)
	}
	// Debian sorts 1.0~rc1 before 1.0, and takes what follows a hyphen for its own revision.
	fields := fmt.Appendf(nil, debControl, version.Name, strings.ReplaceAll(number, "-", "~"), processor, size/1024)
	var control, data bytes.Buffer
	if err := errors.Join(writeTar(&control, ".", []file{{name: "control", content: fields}}, date), writeTar(&data, ".", placed, date)); err != nil {
		return err
	}
	archive := []byte("!<arch>\n")
	for _, member := range []file{
		{name: "debian-binary", content: []byte("2.0\n")}, {name: "control.tar.gz", content: control.Bytes()}, {name: "data.tar.gz", content: data.Bytes()},
	} {
		archive = fmt.Appendf(archive, "%-16s%-12d%-6d%-6d%-8s%-10d`\n%s", member.name, date.Unix(), 0, 0, "100644", len(member.content), member.content)
		if len(archive)%2 == 1 {
			archive = append(archive, '\n')
		}
	}
	_, err := w.Write(archive)
	return err
}
