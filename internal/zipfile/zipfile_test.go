package zipfile

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"math/bits"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
)

// zipOf returns a zip file of one entry that is packed already.
func zipOf(t testing.TB, header zip.FileHeader, packed, plain []byte) []byte {
	t.Helper()
	header.CRC32, header.CompressedSize64, header.UncompressedSize64 = crc32.ChecksumIEEE(plain), uint64(len(packed)), uint64(len(plain))
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	entry, err := w.CreateRaw(&header)
	if err == nil {
		_, err = entry.Write(packed)
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func mustRead(t testing.TB, data []byte) *Archive {
	t.Helper()
	a, err := Read(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestNamesInCodePages(t *testing.T) {
	for written, want := range map[string]string{
		"B\x81cher\\K\x9bbenhavn.txt":     "Bücher/København.txt",
		"Caf\xe9 \xe0 part.txt":           "Café à part.txt",
		"\x83\xab\xa0\xa2\xa0 1.mp3":      "Глава 1.mp3",
		"\x95\x5c\x8e\x86\\\x82\xa0.html": "表紙/あ.html",
		"\x82l\x82ment \x9dst.txt":        "élément Øst.txt",
		"Bücher.txt":                      "Bücher.txt",
	} {
		if _, err := fs.Stat(mustRead(t, zipOf(t, zip.FileHeader{Name: written, NonUTF8: true}, nil, nil)), want); err != nil {
			t.Errorf("%q: %v", written, err)
		}
	}
	sum := crc32.ChecksumIEEE([]byte("?.txt"))
	extra := append([]byte{0x75, 0x70, 11, 0, 1, byte(sum), byte(sum >> 8), byte(sum >> 16), byte(sum >> 24)}, "ł.txt"...)
	if _, err := fs.Stat(mustRead(t, zipOf(t, zip.FileHeader{Name: "?.txt", Extra: extra}, nil, nil)), "ł.txt"); err != nil {
		t.Error(err)
	}
}

// farAndLong returns one block with the fixed codes that has what only Deflate64 can say, and what it unpacks to.
func farAndLong() (packed, plain []byte) {
	count := 0
	put := func(value, n int) {
		for i := range n {
			if count%8 == 0 {
				packed = append(packed, 0)
			}
			packed[count/8] |= byte(value>>i&1) << (count % 8)
			count++
		}
	}
	code := func(value, n int) { put(int(bits.Reverse16(uint16(value))>>(16-n)), n) }
	put(3, 3)
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 12 {
		for range 66_000 >> min(round, 6) {
			plain = append(plain, byte(random.IntN(144)))
			code(0x30+int(plain[len(plain)-1]), 8)
		}
		length, symbol, extra := 3+random.IntN(1<<16), 30+round%2, random.IntN(1<<14)
		code(0xc0+lastLength-280, 8)
		put(length-3, 16)
		code(symbol, 5)
		put(extra, 14)
		for distance := (2+symbol%2)<<14 + extra + 1; length > 0; length-- {
			plain = append(plain, plain[len(plain)-distance])
		}
	}
	code(0, 7)
	return packed, plain
}

func TestDeflate64(t *testing.T) {
	packed, plain := farAndLong()
	data := zipOf(t, zip.FileHeader{Name: "a", Method: methodDeflate64, ReaderVersion: 21}, packed, plain)
	if got, err := fs.ReadFile(mustRead(t, data), "a"); err != nil || !bytes.Equal(got, plain) {
		t.Errorf("got %d of %d bytes, %v", len(got), len(plain), err)
	}
	cut := zipOf(t, zip.FileHeader{Name: "a", Method: methodDeflate64}, packed[:len(packed)/2], plain)
	if _, err := fs.ReadFile(mustRead(t, cut), "a"); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("half of the data gave %v", err)
	}
	if !bytes.Equal(testenv.Run(t, "unzip", "-p", testenv.WriteFile(t, filepath.Join(t.TempDir(), "a.zip"), data)), plain) {
		t.Error("unzip reads the test's data otherwise")
	}
}

// FuzzDeflate64 unpacks anything without a crash. Plain Deflate is Deflate64 too, unless it repeats 258 bytes at once.
func FuzzDeflate64(f *testing.F) {
	for level := range uint8(10) {
		f.Add(testenv.ReadFile(f, "deflate64.go"), level)
	}
	f.Fuzz(func(t *testing.T, data []byte, level uint8) {
		_, _ = io.CopyN(io.Discard, newInflater(bytes.NewReader(data)), 1<<20)
		var plain, packed bytes.Buffer
		for i, b := range data {
			if plain.WriteByte(b); i%100 == 0 {
				plain.Write([]byte{byte(i / 100), byte(i / 100 >> 8)})
			}
		}
		w, _ := flate.NewWriter(&packed, int(level%10))
		_, _ = w.Write(plain.Bytes())
		_ = w.Close()
		if got, err := io.ReadAll(newInflater(&packed)); err != nil || !bytes.Equal(got, plain.Bytes()) {
			t.Errorf("got %d of %d bytes, %v", len(got), plain.Len(), err)
		}
	})
}

func TestStoredEntrySeeksAndKeepsItsChecksum(t *testing.T) {
	plain := make([]byte, 3*longWay)
	_, _ = rand.NewChaCha8([32]byte{}).Read(plain)
	data := zipOf(t, zip.FileHeader{Name: "a"}, plain, plain)
	file, err := mustRead(t, data).Open("a")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for _, offset := range []int{len(plain) - 4, 9, 2 * longWay, 0, longWay} {
		got := make([]byte, 4)
		if _, err = file.(io.Seeker).Seek(int64(offset), io.SeekStart); err == nil {
			_, err = io.ReadFull(file, got)
		}
		if !bytes.Equal(got, plain[offset:][:4]) {
			t.Errorf("at %d read %x, %v", offset, got, err)
		}
	}
	data[2*longWay]++
	if _, err := fs.ReadFile(mustRead(t, data), "a"); !errors.Is(err, zip.ErrChecksum) {
		t.Errorf("a changed byte gave %v", err)
	}
}
