package recordings_test

import (
	"archive/zip"
	"bytes"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
	"dtbkit/produce/internal/recordings"
)

// layOut makes files that hold their own names, in a new working folder.
func layOut(t *testing.T, names string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name := range strings.SplitSeq(names, ",") {
		testenv.WriteFile(t, name, name)
	}
}

func zipOf(t *testing.T, names string) []byte {
	t.Helper()
	var data bytes.Buffer
	out := zip.NewWriter(&data)
	for name := range strings.SplitSeq(names, ",") {
		entry, _ := out.Create(name)
		_, _ = io.WriteString(entry, name)
	}
	if err := out.Close(); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

// found returns what the recordings hold and, after a semicolon, what was passed over; or else the error.
func found(t *testing.T, paths ...string) string {
	t.Helper()
	f, err := recordings.Find(paths)
	if err != nil {
		return err.Error()
	}
	defer func() { _ = f.Close() }() // only read
	var contents []string
	for _, source := range f.Sources {
		file, err := source.Open()
		if err != nil {
			t.Fatal(err)
		}
		content, _ := io.ReadAll(file)
		file.Close()
		contents = append(contents, string(content))
	}
	return strings.TrimSuffix(strings.Join(contents, ",")+";"+filepath.ToSlash(strings.Join(f.Passed, ",")), ";")
}

func TestEverySubFolderIsUsedOrNamed(t *testing.T) {
	for files, want := range map[string]string{
		"00 Opening.wav,CD1/01.wav,CD1/._01.wav,CD2/01.wav,notes/a.txt": "00 Opening.wav,CD1/01.wav,CD2/01.wav",
		"0.mp3,Disc 1/1.mp3,raw/1.wav":                                  "0.mp3,Disc 1/1.mp3;raw",
		"0.mp3,Часть 10/1.mp3,Часть 2/1.mp3":                            "0.mp3,Часть 2/1.mp3,Часть 10/1.mp3",
		"1.mp3,backup 2024/1.mp3,__MACOSX/1.mp3":                        "1.mp3;backup 2024",
		"a/1.mp3,a/old/1.mp3,b/1.mp3":                                   "a/1.mp3,b/1.mp3;a/old",
	} {
		if layOut(t, files); found(t, ".") != want {
			t.Errorf("%s: got %s, want %s", files, found(t, "."), want)
		}
	}
}

func TestZipsAndWildcards(t *testing.T) {
	layOut(t, "loose/10.mp3,loose/2.mp3,loose/._2.mp3,loose/cover.jpg,loose/notes.txt,broken.zip")
	testenv.WriteFile(t, "zips/1.zip", zipOf(t, "Book/10.mp3,Book/2.mp3,Book/cover.jpg,__MACOSX/Book/._2.mp3"))
	testenv.WriteFile(t, "zips/2.zip", zipOf(t, "3.mp3"))
	testenv.WriteFile(t, "loose/download.zip", zipOf(t, "2.mp3,10.mp3"))
	testenv.WriteFile(t, "pictures.zip", zipOf(t, "cover.jpg"))
	for paths, want := range map[string]string{
		"zips/1.zip":                "Book/2.mp3,Book/10.mp3",
		"zips":                      "Book/2.mp3,Book/10.mp3,3.mp3",
		"loose":                     "loose/2.mp3,loose/10.mp3;loose/download.zip",
		"loose/*.MP3":               "loose/2.mp3,loose/10.mp3",
		"loose/._2.mp3 loose/2.mp3": "loose/2.mp3",
		"loose/*.jpg":               "loose/*.jpg holds no recordings; expected files such as MP3, WAV or FLAC",
		"pictures.zip":              "pictures.zip holds no recordings; expected files such as MP3, WAV or FLAC",
		"broken.zip":                "broken.zip: not a whole zip file",
	} {
		if got := found(t, strings.Fields(paths)...); !strings.HasPrefix(got, want) || !strings.HasPrefix(paths, "broken") && got != want {
			t.Errorf("%s: got %s, want %s", paths, got, want)
		}
	}
}

func TestPlaylistsFromOtherMachines(t *testing.T) {
	layOut(t, "a b.mp3,100%.mp3,CD1/01.mp3,CD2/01.mp3,01.mp3")
	here, _ := filepath.Abs(".")
	here = "/" + strings.TrimPrefix(filepath.ToSlash(here), "/")
	for entries, want := range map[string]string{
		"file://" + here + "/a%20b.mp3":                          "a b.mp3",
		"FILE://localhost" + here + "/CD1/01.mp3":                "CD1/01.mp3",
		"file:///C:/Users/Zo%C3%AB/a%20b.mp3":                    "a b.mp3",
		`D:\Books\cd2\01.MP3` + "\n" + `\\server\share\100%.mp3`: "CD2/01.mp3,100%.mp3",
		"/Volumes/Studio/CD1/01.mp3\n._01.mp3\n../gone/a b.mp3":  "CD1/01.mp3,a b.mp3",
		"CD3/01.mp3":                   `list.m3u:1: cannot find the recording "CD3/01.mp3"`,
		"https://example.org/01.mp3":   `list.m3u:1: cannot find the recording "https://example.org/01.mp3"`,
		"/x/CD3/01.mp3\n/x/CD4/01.mp3": `list.m3u:2: the recordings "/x/CD3/01.mp3" and "/x/CD4/01.mp3" both lead to 01.mp3; is one of them missing?`,
	} {
		if got := found(t, testenv.WriteFile(t, "list.m3u", entries)); got != want {
			t.Errorf("%q: got %s, want %s", entries, got, want)
		}
	}
}

func TestPickupsDoNotRenameRecordings(t *testing.T) {
	sources := []recordings.Source{{Path: "main/1.mp3"}, {Path: "main/2.mp3"}, {Path: "again/1.mp3"}}
	if got := strings.Join(recordings.Names(sources, 2), ","); got != "1.mp3,2.mp3,again/1.mp3" {
		t.Errorf("got %s", got)
	}
}
