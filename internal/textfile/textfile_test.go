package textfile_test

import (
	"errors"
	"flag"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"dtbkit/internal/testenv"
	"dtbkit/internal/textfile"
)

// The property tests are seeded, so that a run can be repeated; -rapid.seed overrides it.
func init() { _ = flag.Set("rapid.seed", "1") }

// TestReadsWhatIconvWrites takes the bytes from another implementation of each encoding.
func TestReadsWhatIconvWrites(t *testing.T) {
	for _, c := range []struct{ encoding, declared, text string }{
		{"UTF-16", "", "<p>Zoë 𝄞</p>"},
		{"UTF-16LE", "UTF-16", "<p>Zoë 𝄞</p>"},
		{"UTF-16BE", "", "<p>Zoë 𝄞</p>"},
		{"UTF-32", "UTF-32", "<p>Zoë 𝄞</p>"},
		{"UTF-32BE", "UTF-32", "<p>Zoë 𝄞</p>"},
		{"UTF-32LE", "", "<p>Zoë 𝄞</p>"},
		{"WINDOWS-1252", "windows-1252", "“Zoë” – 5 €"},
		{"WINDOWS-1252", "ISO-8859-1", "“Zoë” – 5 €"},
		{"WINDOWS-1250", "cp1250", "Příliš žluťoučký"},
		{"ISO-8859-7", "iso-8859-7", "Καλημέρα"},
		{"WINDOWS-1251", "Windows-1251", "Добрый день"},
		{"KOI8-R", "KOI8-R", "Добрый день"},
		{"WINDOWS-1256", "windows-1256", "صباح الخير"},
		{"MACINTOSH", "macintosh", "Zoë café"},
		{"IBM850", "IBM850", "Zoë café"},
		{"SHIFT_JIS", "Shift_JIS", "表の画"},
		{"ISO-2022-JP", "ISO-2022-JP", "表の画"},
		{"GBK", "GB2312", "早上好"},
		{"BIG5", "Big5", "早安"},
		{"EUC-KR", "EUC-KR", "안녕하세요"},
	} {
		t.Run(c.encoding+" as "+c.declared, func(t *testing.T) {
			data := testenv.Run(t, "iconv", "-f", "UTF-8", "-t", c.encoding, testenv.WriteFile(t, filepath.Join(t.TempDir(), "in"), c.text))
			got, err := textfile.Decode(data, c.declared)
			if err != nil || got != (textfile.Text{Content: c.text}) {
				t.Errorf("got %+v, %v; want %q and no mismatch", got, err, c.text)
			}
		})
	}
}

func TestBytesWinOverTheDeclaration(t *testing.T) {
	for _, c := range []struct{ data, declared, want, mismatch string }{
		{"Zoë", "windows-1252", "Zoë", "declares windows-1252 but is UTF-8"},
		{"Zoe", "UTF-16", "Zoe", "declares UTF-16 but is UTF-8"},
		{"\xff\xfeZ\x00\xeb\x00", "UTF-8", "Zë", "declares UTF-8 but is UTF-16"},
		{"a\r\nZo\xeb \x93b\x94", "UTF-8", "a\nZoë “b”", "(line 2) and was read as windows-1252"},
		{"\xef\xbb\xbfZo\xeb", "", "Zoë", "read as windows-1252"},
		{"Zo\xeb", "US-ASCII", "Zoë", "read as windows-1252"},
		{"café\rZo\xeb é", "UTF-8", "café\nZoë é", "lone bytes (the first on line 2)"},
	} {
		got, err := textfile.Decode([]byte(c.data), c.declared)
		if err != nil || got.Content != c.want || !strings.Contains(got.Mismatch, c.mismatch) {
			t.Errorf("%q declared %s: got %+v, %v; want %q and %q", c.data, c.declared, got, err, c.want, c.mismatch)
		}
	}
}

func TestRefusesToGuess(t *testing.T) {
	for _, c := range []struct{ name, data, declared, want string }{
		{"undeclared Cyrillic", "a\n\xc4\xee\xe1\xf0\xfb\xe9", "", "line 2: byte 0xC4 is not UTF-8"},
		{"Cyrillic declared ASCII", "\xc4\xee\xe1\xf0\xfb\xe9", "us-ascii", "line 1: byte 0xC4"},
		{"UTF-8 with a damaged letter", "a\n\nДо\xd0рый", "UTF-8", "line 3: byte 0xD0"},
		{"unknown encoding", "\xeb", "klingon", `unknown encoding "klingon"`},
		{"unsupported encoding", "\x1b$)C", "ISO-2022-KR", "unknown encoding"},
		{"UTF-16 cut short", "\xff\xfea\x00\n\x00b", "", "line 2: bytes here are not valid UTF-16"},
		{"a byte that the code page lacks", "\n\xff", "ISO-8859-7", "line 2: bytes here are not valid ISO-8859-7"},
	} {
		got, err := textfile.Decode([]byte(c.data), c.declared)
		if _, ok := errors.AsType[*textfile.Error](err); !ok || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %+v, %v; want %q", c.name, got, err, c.want)
		}
	}
}

func TestEveryUnicodeFormAndLineEndGivesTheSameText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lines := rapid.SliceOfN(rapid.StringMatching(`[\pL\pN\pP ]+`), 1, 5).Draw(t, "lines")
		saved := "<p>" + strings.Join(lines, rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "end"))
		data, err := rapid.SampledFrom([]func(string) (string, error){
			unicode.UTF8.NewEncoder().String, unicode.UTF8BOM.NewEncoder().String,
			unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String,
			unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String,
		}).Draw(t, "form")(saved)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := textfile.Decode([]byte(data), ""); err != nil || got.Content != "<p>"+strings.Join(lines, "\n") {
			t.Fatalf("got %q, %v", got.Content, err)
		}
	})
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("Zo\xeb\r\n"), "")
	f.Add([]byte("\xff\xfea\x00\r\x00"), "UTF-8")
	f.Add([]byte("\x95\x5c"), "shift_jis")
	f.Fuzz(func(t *testing.T, data []byte, declared string) {
		got, err := textfile.Decode(data, declared)
		if err == nil && (!utf8.ValidString(got.Content) || strings.Contains(got.Content, "\r") || strings.HasPrefix(got.Content, "\ufeff")) {
			t.Errorf("%q is not plain UTF-8 with Unix line ends", got.Content)
		}
	})
}
