package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// book is a benchmark's input.
type book struct {
	name, source, audio string
	files               []string
}

// makeBooks joins every corpus book, repeats times over, once as its many files and once as one.
func makeBooks(corpus, work string, repeats int) (many, one book, err error) {
	folder := filepath.Join(work, fmt.Sprintf("x%d", repeats))
	many = book{name: "many files", source: filepath.Join(folder, "book.xml"), audio: filepath.Join(folder, "many")}
	one = book{name: "one file", source: many.source, audio: filepath.Join(folder, "one.mp3")}
	one.files = []string{one.audio}
	sources, _ := filepath.Glob(filepath.Join(corpus, "narrated", "*", "clean.xml"))
	if len(sources) == 0 {
		return many, one, fmt.Errorf("%s holds no narrated books", corpus)
	}
	if err := errors.Join(os.RemoveAll(many.audio), os.MkdirAll(many.audio, 0o755)); err != nil {
		return many, one, err
	}
	var head, body string
	var recordings []string
	for _, source := range sources {
		text, err := os.ReadFile(source)
		if err != nil {
			return many, one, err
		}
		var rest string
		head, rest, _ = strings.Cut(string(text), "<bodymatter>")
		levels, _, _ := strings.Cut(rest, "</bodymatter>")
		own, _ := filepath.Glob(filepath.Join(filepath.Dir(source), "audio", "*"))
		body, recordings = body+levels, append(recordings, own...)
	}
	for i := range repeats * len(recordings) {
		recording := recordings[i%len(recordings)]
		many.files = append(many.files, filepath.Join(many.audio, fmt.Sprintf("%05d%s", i, filepath.Ext(recording))))
		if err := os.Symlink(recording, many.files[i]); err != nil {
			return many, one, err
		}
	}
	joined, err := join(recordings, work)
	if err != nil {
		return many, one, err
	}
	return many, one, errors.Join(
		os.WriteFile(many.source, []byte(head+"<bodymatter>"+strings.Repeat(body, repeats)+"</bodymatter></book></dtbook>\n"), 0o644),
		os.WriteFile(one.audio, bytes.Repeat(joined, repeats), 0o644))
}

// join returns the recordings as one MP3 of bare frames in the commonest DAISY format, 22.05 kHz at 32 kbit/s.
// It keeps the file in work, as encoding takes longer than the benchmark.
func join(recordings []string, work string) ([]byte, error) {
	path := filepath.Join(work, "joined.mp3")
	if data, err := os.ReadFile(path); err == nil {
		return data, nil
	}
	var joined bytes.Buffer
	encoder := exec.Command("lame", "--quiet", "-r", "-s", "22.05", "-m", "m", "-b", "32", "--resample", "22.05", "-q", "7", "-t", "-", "-")
	encoder.Stdout = &joined
	samples, err := encoder.StdinPipe()
	if err == nil {
		err = encoder.Start()
	}
	for i := 0; err == nil && i < len(recordings); i++ {
		decoder := exec.Command("sox", "-R", "-V1", recordings[i], "-t", "raw", "-e", "signed", "-b", "16", "-c", "1", "-r", "22050", "-")
		decoder.Stdout = samples
		err = decoder.Run()
	}
	if err != nil {
		return nil, fmt.Errorf("joining the recordings needs lame and sox: %w", err)
	}
	if err := errors.Join(samples.Close(), encoder.Wait()); err != nil {
		return nil, err
	}
	return joined.Bytes(), os.WriteFile(path, joined.Bytes(), 0o644)
}

// repeatText writes a DTBook whose body stands in it so many times, each with ids of its own.
func repeatText(source, target string, times int) error {
	text, err := os.ReadFile(source)
	if err != nil {
		return err
	}
	start, end := bytes.Index(text, []byte("<bodymatter")), bytes.LastIndex(text, []byte("</bodymatter>"))
	start += bytes.IndexByte(text[start:], '>') + 1
	body := string(text[start:end])
	for i := 1; i < times; i++ {
		prefix := fmt.Sprintf("c%d-", i)
		body += strings.NewReplacer(` id="`, ` id="`+prefix, `="#`, `="#`+prefix, ` imgref="`, ` imgref="`+prefix).Replace(string(text[start:end]))
	}
	return os.WriteFile(target, []byte(string(text[:start])+body+string(text[end:])), 0o644)
}
