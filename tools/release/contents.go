package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const noticesFile = "NOTICES.txt"

// file is one file of an archive. Its name has slashes.
type file struct {
	name      string
	content   []byte
	isProgram bool
}

// completions has each shell's script under the name by which the shell finds it.
var completions = []struct{ shell, name string }{{"bash", "dtb"}, {"zsh", "_dtb"}, {"fish", "dtb.fish"}, {"powershell", "dtb.ps1"}}

// commonFiles returns what every system gets: the manual, the sample book, man pages and completions.
func (r *release) commonFiles() ([]file, error) {
	tracked, err := printed(nil, "git", "ls-files", "-z", "README.md", "docs", "testdata/sample")
	if err != nil {
		return nil, err
	}
	var files []file
	for path := range strings.SplitSeq(strings.TrimSuffix(string(tracked), "\x00"), "\x00") {
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: strings.TrimPrefix(path, "testdata/"), content: content})
	}
	generated, err := r.generateHelp()
	return append(files, generated...), err
}

func (r *release) generateHelp() (files []file, err error) {
	helper := filepath.Join(r.scratch, "helper.exe")
	if _, err := r.compile(helper, []string{"CGO_ENABLED=0"}, "manual"); err != nil {
		return nil, err
	}
	for _, one := range completions {
		script, err := printed(nil, helper, "completion", one.shell)
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: "completions/" + one.shell + "/" + one.name, content: script})
	}
	if _, err := printed([]string{fmt.Sprint("SOURCE_DATE_EPOCH=", r.date.Unix()), "TZ=UTC"}, helper, "manual", r.scratch); err != nil {
		return nil, err
	}
	pages, _ := filepath.Glob(filepath.Join(r.scratch, "*.1"))
	for _, path := range pages {
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		files = append(files, file{name: "man/" + filepath.Base(path), content: content})
	}
	return files, nil
}

// gatherNotices returns the licences of Go and of every module that is linked for a target.
func gatherNotices(to target) ([]byte, error) {
	const eachModule = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}\n{{end}}{{end}}"
	modules, err := printed(to.environment(), "go", "list", "-deps", "-f", eachModule, "./cmd/dtb")
	if err != nil {
		return nil, err
	}
	toolchain, err := printed(nil, "go", "env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	parts := append(slices.Compact(slices.Sorted(strings.Lines(string(modules)))), strings.Replace(string(toolchain), "\n", "\t", 1))
	notices := bytes.NewBufferString("dtb contains the following work of others, under the terms that stand with each.\n")
	for _, part := range parts {
		if name, folder, ok := strings.Cut(strings.TrimSpace(part), "\t"); ok {
			if err := addNotice(notices, name, folder); err != nil {
				return nil, err
			}
		}
	}
	return notices.Bytes(), nil
}

var licenceName = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying|notice|patents)([.-].*)?$`)

// addNotice refuses a part without a licence, as we may not pass it on.
func addNotice(notices *bytes.Buffer, name, folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return e.IsDir() || !licenceName.MatchString(e.Name()) })
	if len(entries) == 0 {
		return fmt.Errorf("%s has no licence file in %s", name, folder)
	}
	for _, entry := range entries {
		terms, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		if err != nil {
			return err
		}
		fmt.Fprintf(notices, "\n\n==== %s: %s ====\n\n%s", name, entry.Name(), terms)
	}
	return nil
}
