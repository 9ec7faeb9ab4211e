package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing/fstest"
	"time"

	"dtbkit/audio"
)

// narration is the body of a DTBook, and its recordings.
type narration struct {
	head, body string
	recordings []*audio.Recording
}

func (n narration) plus(more narration) narration {
	return narration{more.head, n.body + more.body, slices.Concat(n.recordings, more.recordings)}
}

func (n narration) duration() (total time.Duration) {
	for _, r := range n.recordings {
		total += r.Duration()
	}
	return total
}

func narratedBooks() (books []benchmark) {
	for _, times := range []int{1, 10} {
		for _, rate := range []struct {
			name, title string
			load        func() (narration, error)
		}{{"22k", "22.05 kHz", at22kHz}, {"44k", "44.1 kHz", at44kHz}} {
			for _, form := range [][2]string{{"many", "many files"}, {"one", "one file"}} {
				books = append(books, benchmark{name: fmt.Sprintf("%s-%s-x%d", rate.name, form[0], times), title: rate.title + ", " + form[1], make: func(folder string) error {
					n, err := rate.load()
					if err != nil {
						return err
					}
					return n.write(folder, times, form[0] == "one")
				}})
			}
		}
	}
	return books
}

// write repeats the narration, as links to its recordings or as one file of their frames.
func (n narration) write(folder string, times int, asOne bool) error {
	sound := filepath.Join(folder, "audio")
	err := cmp.Or(writeSource(folder, n.head+"<bodymatter>"+strings.Repeat(n.body, times)+"</bodymatter></book></dtbook>\n"), os.Mkdir(sound, 0o755))
	var joined []byte
	for i, r := range slices.Repeat(n.recordings, times) {
		if !asOne {
			err = cmp.Or(err, os.Symlink(r.Name, filepath.Join(sound, fmt.Sprintf("%05d.mp3", i))))
			continue
		}
		data, unread := os.ReadFile(r.Name)
		joined, err = append(joined, data...), cmp.Or(err, unread)
	}
	if err != nil || !asOne {
		return err
	}
	whole, err := audio.Open(fstest.MapFS{"joined": {Data: joined}}, "joined")
	if err != nil {
		return err
	}
	file, err := os.Create(filepath.Join(sound, "book.mp3"))
	if err != nil {
		return err
	}
	_, err = whole.WriteMended(context.Background(), file)
	return cmp.Or(err, file.Close())
}

// readCorpus returns each narrated book, and all of them in one.
func readCorpus() (books []narration, all narration, err error) {
	sources, _ := filepath.Glob(filepath.Join(*corpus, "narrated", "*", "clean.xml"))
	if len(sources) == 0 {
		return nil, all, fmt.Errorf("%s holds no narrated books", *corpus)
	}
	for _, source := range sources {
		text, err := os.ReadFile(source)
		if err != nil {
			return nil, all, err
		}
		var book narration
		book.head, book.body, _ = strings.Cut(string(text), "<bodymatter>")
		book.body, _, _ = strings.Cut(book.body, "</bodymatter>")
		if book.recordings, err = openAll(filepath.Join(filepath.Dir(source), "audio")); err != nil {
			return nil, all, err
		}
		books, all = append(books, book), all.plus(book)
	}
	return books, all, nil
}

func openAll(folder string) (recordings []*audio.Recording, err error) {
	files, err := os.ReadDir(folder)
	for _, file := range files {
		r, unread := audio.OpenFile(filepath.Join(folder, file.Name()))
		recordings, err = append(recordings, r), cmp.Or(err, unread)
	}
	return recordings, err
}

// at44kHz takes the books that were recorded at 44.1 kHz, in turn, until they are about as long as the whole corpus. Nothing is encoded.
func at44kHz() (n narration, err error) {
	books, all, err := readCorpus()
	books = slices.DeleteFunc(books, func(b narration) bool { return b.recordings[0].Rate != 44100 })
	if err != nil || len(books) == 0 {
		return n, cmp.Or(err, errors.New("the corpus has no book at 44.1 kHz"))
	}
	for i := 0; n.duration()+books[i].duration()/2 < all.duration(); i = (i + 1) % len(books) {
		n = n.plus(books[i])
	}
	n.recordings = slices.DeleteFunc(n.recordings, func(r *audio.Recording) bool { return r.Rate != 44100 || r.Format != audio.MP3 })
	return n, nil
}

// at22kHz is the whole corpus in the commonest DAISY format, 22.05 kHz at 32 kbit/s. It is encoded as one, and cut where its recordings end.
func at22kHz() (narration, error) {
	_, all, err := readCorpus()
	if err == nil {
		err = once(inWork("joined.mp3"), all.encode)
	}
	if err == nil {
		err = once(inWork("pieces"), all.cut)
	}
	if err == nil {
		all.recordings, err = openAll(inWork("pieces"))
	}
	return all, err
}

func (n narration) encode(path string) error {
	encoder := exec.Command("lame", "--quiet", "-r", "-s", "22.05", "-m", "m", "-b", "32", "--resample", "22.05", "-q", "7", "-t", "-", path)
	samples, err := encoder.StdinPipe()
	if err == nil {
		err = encoder.Start()
	}
	for i := 0; err == nil && i < len(n.recordings); i++ {
		decoder := exec.Command("sox", "-R", "-V1", n.recordings[i].Name, "-t", "raw", "-e", "signed", "-b", "16", "-c", "1", "-r", "22050", "-")
		decoder.Stdout = samples
		err = decoder.Run()
	}
	if err != nil {
		return fmt.Errorf("joining the recordings needs lame and sox: %w", err)
	}
	return errors.Join(samples.Close(), encoder.Wait())
}

func (n narration) cut(folder string) error {
	const frameSize, frameTime = 104, 576 * time.Second / 22050
	data, err := os.ReadFile(inWork("joined.mp3"))
	err = cmp.Or(err, os.Mkdir(folder, 0o755))
	var owed time.Duration
	for i, r := range n.recordings {
		size := 0
		for owed += r.Duration(); size+frameSize <= len(data) && (owed > 0 || i == len(n.recordings)-1); owed -= frameTime {
			size += frameSize + int(data[size+2]>>1&1) // and any byte of padding
		}
		err = cmp.Or(err, os.WriteFile(filepath.Join(folder, fmt.Sprintf("%03d.mp3", i)), data[:size], 0o644))
		data = data[size:]
	}
	return err
}
