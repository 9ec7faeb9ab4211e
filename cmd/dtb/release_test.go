package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"dtbkit/internal/testenv"
)

var record = flag.String("record", "", "write every command and flag to this file")

func released(elem ...string) string {
	return testenv.Project("testdata", "release-0.1.0", filepath.Join(elem...))
}

// surface returns a line for each command, flag, short form and choice.
func surface(cmd *cobra.Command) []string {
	lines := []string{cmd.CommandPath()}
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		for kind := range strings.SplitSeq(f.Value.Type(), "|") {
			lines = append(lines, strings.TrimSuffix(fmt.Sprintf("%s --%s %s -%s", cmd.CommandPath(), f.Name, kind, f.Shorthand), " -"))
		}
	})
	for _, sub := range cmd.Commands() {
		lines = append(lines, surface(sub)...)
	}
	return lines
}

func TestReleasedCommandsAndFlagsRemain(t *testing.T) {
	now := surface(newRootCommand())
	if *record != "" {
		testenv.WriteFile(t, *record, strings.Join(now, "\n")+"\n")
		return
	}
	for line := range strings.Lines(string(testenv.ReadFile(t, released("commands.txt")))) {
		if !slices.Contains(now, strings.TrimSpace(line)) {
			t.Errorf("gone: %s", line)
		}
	}
}

// jsonFields adds the path and the kind of every value in data.
func jsonFields(fields map[string]bool, path string, data json.RawMessage) {
	var object map[string]json.RawMessage
	var list []json.RawMessage
	switch {
	case json.Unmarshal(data, &object) == nil:
		for key, value := range object {
			jsonFields(fields, path+"."+key, value)
		}
	case json.Unmarshal(data, &list) == nil:
		fields[path+"[]"] = true
		for _, value := range list {
			jsonFields(fields, path+"[]", value)
		}
	case json.Unmarshal(data, new(string)) == nil:
		fields[path+" string"] = true
	case json.Unmarshal(data, new(bool)) == nil:
		fields[path+" bool"] = true
	default:
		fields[path+" number"] = true
	}
}

func expectFields(t *testing.T, was string, now []byte) {
	t.Helper()
	want, got := map[string]bool{}, map[string]bool{}
	jsonFields(want, "", testenv.ReadFile(t, was))
	jsonFields(got, "", now)
	for _, field := range slices.Sorted(maps.Keys(want)) {
		if !got[field] {
			t.Errorf("%s: %s is gone", filepath.Base(was), field)
		}
	}
}

// The commands run on what the release stored, so they also show that it still opens.
func TestReleasedJSONFieldsRemain(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(released("stored"))); err != nil {
		t.Fatal(err)
	}
	for _, c := range [][2]string{
		{"check", "check --listen --profile profile.txt books/bell"},
		{"check-many", "check books/bell books/bell/package.opf"},
		{"rules", "check --list-rules"},
		{"info", "info books/bell"},
		{"verify", "bookmark verify books/bell marks.bmk"},
		{"move", "bookmark move books/bell books/bell marks.bmk -o moved.bmk"},
		{"batch", "batch library -o books --decoder builtin --force"},
	} {
		cmd := exec.CommandContext(t.Context(), "dtb", append(strings.Fields(c[1]), "--format", "json")...)
		cmd.Dir, cmd.Env = folder, append(os.Environ(), "DTB_CACHE_DIR="+filepath.Join(folder, "cache"))
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("dtb %s: %v\n%s", c[1], err, out)
		}
		expectFields(t, released("printed", c[0]+".json"), out)
	}
	expectFields(t, released("stored", "books", "bell.report.json"), testenv.ReadFile(t, filepath.Join(folder, "books", "bell.report.json")))
}
