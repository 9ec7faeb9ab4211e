// Command benchmark times whole builds of long books beside a bare ffmpeg decode, and prints the
// tables of docs/performance.md. Run it from the source tree, on an idle Linux machine:
//
//	go run ./tools/benchmark -only 'x1$|text|table'
//
// The cases are 22k-many-x1, 22k-one-x1, 44k-many-x1 and 44k-one-x1, which are books of 3.5 hours; the
// same with x10; text-x1, text-x10 and table; and 22k-library, 22k-audiobook, 44k-library and 44k-audiobook, which
// are mastered. Their inputs are kept in the work folder for the next run.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
)

var (
	corpus  = flag.String("corpus", "../shared/corpus", "the corpus")
	work    = flag.String("work", filepath.Join(os.TempDir(), "dtb-benchmark"), "the folder for inputs and books, with room for 5 GB")
	only    = flag.String("only", "", "a regular expression for the names of the cases to run")
	dtb     = flag.String("dtb", "", "the program to time; by default it is built from this source tree")
	prepare = flag.Bool("prepare", false, "make the inputs, and time nothing")
)

func main() {
	flag.Parse()
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "benchmark:", err)
		os.Exit(1)
	}
}

func inWork(name ...string) string { return filepath.Join(*work, filepath.Join(name...)) }

// benchmark is one case. Its inputs are the file book.xml and, unless it is text only, the folder audio.
type benchmark struct {
	name, title string
	inputs      string // the case whose inputs it shares, if any
	profile     string // to master to, if any
	make        func(folder string) error
}

func (b benchmark) file(name string) string { return inWork(cmp.Or(b.inputs, b.name), name) }

const (
	narratedHead = "| Book | ffmpeg | Build | Ratio | Processor | Peak memory | Rebuild after a fix | Units read |\n|---|---|---|---|---|---|---|---|"
	textHead     = "| Text only | Size | Units | Build | Processor | Peak memory |\n|---|---|---|---|---|---|"
)

func run() error {
	wanted, err := regexp.Compile(*only)
	if err != nil {
		return err
	}
	unwanted := func(b benchmark) bool { return !wanted.MatchString(b.name) }
	narrated, texts := slices.DeleteFunc(narratedBooks(), unwanted), slices.DeleteFunc(textBooks(), unwanted)
	mastered := slices.DeleteFunc(masterings(), unwanted)
	all := slices.Concat(narrated, texts, mastered)
	if len(all) == 0 {
		return fmt.Errorf("no case matches %q", *only)
	}
	for _, path := range []*string{corpus, work} {
		if *path, err = filepath.Abs(*path); err != nil {
			return err
		}
	}
	for _, b := range all {
		if err := once(b.file(""), b.make); err != nil {
			return fmt.Errorf("making %s: %w", b.name, err)
		}
	}
	if *prepare {
		return nil
	}
	if *dtb == "" {
		*dtb = inWork("dtb")
		if out, err := exec.Command("go", "build", "-o", *dtb, "./cmd/dtb").CombinedOutput(); err != nil {
			return fmt.Errorf("building dtb: %w\n%s", err, out)
		}
	}
	if err := printTable(narratedHead, narrated, timeNarrated); err != nil {
		return err
	}
	return cmp.Or(printTable(textHead, texts, timeText), printTable(masteringHead, mastered, timeMastering), os.RemoveAll(inWork("run")))
}

// once has write make the file or folder at path, unless an earlier run finished doing so.
func once(path string, write func(path string) error) error {
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	part := path + ".part"
	if err := cmp.Or(os.RemoveAll(part), os.MkdirAll(filepath.Dir(path), 0o755)); err != nil {
		return err
	}
	if err := write(part); err != nil {
		return err
	}
	return os.Rename(part, path)
}

func printTable(head string, cases []benchmark, time func(benchmark) (row string, err error)) error {
	for i, b := range cases {
		if i == 0 {
			fmt.Printf("\n%s\n", head)
		}
		if err := cmp.Or(os.RemoveAll(inWork("run")), os.Mkdir(inWork("run"), 0o755)); err != nil {
			return err
		}
		row, err := time(b)
		if err != nil {
			return fmt.Errorf("%s: %w", b.name, err)
		}
		fmt.Println(row)
	}
	return nil
}
