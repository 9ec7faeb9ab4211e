package produce_test

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/check"
	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func sampleOptions(t *testing.T) produce.Options {
	t.Helper()
	sample := testenv.Project("testdata", "sample")
	return produce.Options{
		Source: filepath.Join(sample, "book.xml"), Audio: []string{filepath.Join(sample, "recordings")},
		Output: filepath.Join(t.TempDir(), "out"), Decoder: audio.Builtin, NoCache: true,
	}
}

// editedSample returns the sample's options with pairs of old and new text replaced in its source.
func editedSample(t *testing.T, pairs ...string) produce.Options {
	t.Helper()
	options := sampleOptions(t)
	text := strings.NewReplacer(pairs...).Replace(string(testenv.ReadFile(t, options.Source)))
	options.Source = testenv.WriteFile(t, filepath.Join(t.TempDir(), "book.xml"), text)
	return options
}

func sampleChapter(number int) string {
	return testenv.Project("testdata", "sample", "recordings", fmt.Sprintf("chapter%d.mp3", number))
}

// buildValid builds a book, holds it to xmllint and to every rule, and opens it.
func buildValid(t *testing.T, options produce.Options) (*produce.Report, *book.Book) {
	t.Helper()
	report, err := produce.Build(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	testenv.ValidBook(t, options.Output)
	if checked, err := check.Path(t.Context(), options.Output, check.Options{}); err != nil || checked.Fails(check.Error) {
		t.Fatalf("check: %v %v", err, checked)
	}
	built, err := book.Open(os.DirFS(options.Output), "package.opf")
	if err != nil {
		t.Fatal(err)
	}
	return report, built
}

func unitWith(t *testing.T, report *produce.Report, text string) produce.ReportUnit {
	t.Helper()
	at := slices.IndexFunc(report.Units, func(u produce.ReportUnit) bool { return strings.HasPrefix(u.Text, text) })
	if at < 0 {
		t.Fatalf("no unit starts with %q", text)
	}
	return report.Units[at]
}

func allRead(t *testing.T, report *produce.Report) {
	t.Helper()
	if unread := report.Count(produce.Unread); unread > 0 || len(report.Extra) > 0 {
		t.Errorf("%d units are unread and %v is extra, want neither", unread, report.Extra)
	}
}

func warningsOf(report *produce.Report) string { return fmt.Sprint(report.Warnings) }

func TestSampleClipsFallInItsPauses(t *testing.T) {
	options := sampleOptions(t)
	options.Strict = true
	report, built := buildValid(t, options)
	// The sample has a pause before each line of narration.txt and silence nowhere else for as long.
	lines := bytes.Count(testenv.ReadFile(t, testenv.Project("testdata", "sample", "narration.txt")), []byte("\n"))
	if len(built.Pars) != lines {
		t.Errorf("the book has %d pars for %d spoken lines", len(built.Pars), lines)
	}
	var total time.Duration
	for chapter := 1; chapter <= 2; chapter++ {
		const rate = 22050
		samples := testenv.Samples(testenv.Run(t, "mpg123", "-q", "-s", sampleChapter(chapter)))
		total += time.Duration(len(samples)*1000/rate) * time.Millisecond
		for _, unit := range report.Units {
			if clip := unit.Clips[0]; clip.Audio == fmt.Sprintf("%03d.mp3", chapter) && clip.Begin > 0 {
				at := int(time.Duration(clip.Begin).Seconds() * rate)
				lead := slices.IndexFunc(samples[at:], func(s int16) bool { return s > 1500 })
				if slices.Max(samples[at-rate/20:at+rate/20]) > 1500 || lead > rate*45/100 {
					t.Errorf("%s starts in speech, or %d ms before it", unit.ID, lead*1000/rate)
				}
			}
		}
	}
	if built.Duration != total || time.Duration(report.Duration) != total {
		t.Errorf("the book lasts %v, and mpg123 makes its recordings %v", built.Duration, total)
	}
	// The note is printed after the paragraph and read after its reference.
	if note, next := unitWith(t, report, "The bell came"), unitWith(t, report, "Mrs. Alder"); note.Clips[0].End != next.Clips[0].Begin {
		t.Errorf("the note ends at %v and the next sentence begins at %v", note.Clips, next.Clips)
	}
}

func filesOf(t *testing.T, folder string) string {
	t.Helper()
	var all strings.Builder
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			fmt.Fprintf(&all, "%s\n%s\n", name, testenv.ReadFile(t, filepath.Join(folder, name)))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return all.String()
}

func TestSameBookForAnyCoreCountCacheOrRebuild(t *testing.T) {
	for _, sync := range []dtbook.Granularity{dtbook.Paragraph, dtbook.Sentence, dtbook.Word} {
		first := sampleOptions(t)
		first.Sync = sync
		buildValid(t, first)
		again := sampleOptions(t)
		again.Sync, again.Source = sync, filepath.Join(first.Output, "book.xml")
		cores := runtime.GOMAXPROCS(7)
		buildValid(t, again)
		runtime.GOMAXPROCS(cores)
		if filesOf(t, first.Output) != filesOf(t, again.Output) {
			t.Errorf("%s: building from the built text, on other cores, gave another book", sync)
		}
	}
}

func TestRebuildDecodesNothingUnlessTheCacheIsDamaged(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("DTB_CACHE_DIR", folder)
	books := map[string]bool{}
	decodes := func(noCache bool) (decoded bool) {
		options := sampleOptions(t)
		options.NoCache = noCache
		options.Progress = func(stage produce.Stage, _ float64) { decoded = decoded || stage == produce.Listening }
		buildValid(t, options)
		books[filesOf(t, options.Output)] = true
		return decoded
	}
	if cold, warm, bypassed := decodes(false), decodes(false), decodes(true); !cold || warm || !bypassed {
		t.Errorf("decoded with a cold cache: %v, a warm one: %v, with NoCache: %v", cold, warm, bypassed)
	}
	damage := func(entry string) {
		data := testenv.ReadFile(t, entry)
		data[len(data)/2] ^= 0xff
		testenv.WriteFile(t, entry, data)
	}
	entries, _ := filepath.Glob(filepath.Join(folder, "*"))
	for _, entry := range entries {
		damage(entry)
	}
	if !decodes(false) {
		t.Error("damaged entries were used")
	}
	// One damaged entry is made again from the others.
	for _, entry := range entries {
		damage(entry)
		decodes(false)
	}
	if len(books) != 1 {
		t.Errorf("the cache changed the book: %d versions", len(books))
	}
}

func TestRecordingsAsStudiosDeliverThem(t *testing.T) {
	want, _ := buildValid(t, sampleOptions(t))
	for _, c := range []struct {
		name, codec, ships, warning string
		encode                      bool
	}{
		{"-Chäpter 'one' $(x).WAV", "-c:a pcm_s24le -ar 96000 -ac 2", "001.wav", "", false},
		{"master.wav", "-c:a pcm_s16le -ar 8000", "001.wav", "", false},
		{"float.wav", "-c:a pcm_f32le", "001.wav", "rewritten as plain PCM", false},
		{"encoded.wav", "-c:a pcm_s16le", "001.mp3", "", true},
		{"concat:a.flac", "-c:a flac", "001.mp3", "converted from FLAC", false},
		{"a.m4b", "-c:a aac", "001.mp3", "converted from MPEG-4", false},
		{"a.ogg", "-c:a libvorbis", "001.mp3", "converted from Ogg", false},
		{"low.mp3", "-ar 11025", "001.mp3", "converted from MP3 at 11025 Hz", false},
		{"vbr.mp3", "-q:a 5 -ar 44100", "001.mp3", "players seek badly", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			options, path := sampleOptions(t), filepath.Join(t.TempDir(), c.name)
			testenv.Run(t, "ffmpeg", slices.Concat([]string{"-i", sampleChapter(1)}, strings.Fields(c.codec), []string{path})...)
			options.Audio, options.EncodeMP3 = []string{path, sampleChapter(2)}, c.encode
			report, _ := buildValid(t, options)
			allRead(t, report)
			if got := warningsOf(report); !strings.Contains(got, c.warning) || c.warning == "" && len(report.Warnings) > 0 || report.Recordings[0].Audio != c.ships {
				t.Errorf("ships as %s with warnings %s, want %s with %q", report.Recordings[0].Audio, got, c.ships, c.warning)
			}
			for i, unit := range report.Units {
				if off := time.Duration(unit.Clips[0].Begin - want.Units[i].Clips[0].Begin).Abs(); off > 250*time.Millisecond {
					t.Errorf("%s moved by %v", unit.ID, off)
				}
			}
		})
	}
}

func TestATruncatedRecordingIsRefusedWithItsPlace(t *testing.T) {
	options, path := sampleOptions(t), filepath.Join(t.TempDir(), "cut.flac")
	testenv.Run(t, "ffmpeg", "-i", sampleChapter(1), path)
	whole := testenv.ReadFile(t, path)
	options.Audio = []string{testenv.WriteFile(t, path, whole[:len(whole)*2/5])}
	if _, err := produce.Build(t.Context(), options); err == nil || !strings.Contains(err.Error(), "cut.flac: the file is damaged or cut short: ffmpeg reads 1") {
		t.Errorf("got %v, want about 16 of its 40 seconds named", err)
	}
}

func TestFoldersAndPlaylists(t *testing.T) {
	folder := t.TempDir()
	names := []string{"Part 2.mp3", "part 2b.MP3", "Part_10.wav", "part ١١.flac"}
	var want []string
	for _, name := range names {
		want = append(want, testenv.WriteFile(t, filepath.Join(folder, "disc", name), "x"))
	}
	testenv.WriteFile(t, filepath.Join(folder, "disc", "._Part 2.mp3"), "x")
	testenv.WriteFile(t, filepath.Join(folder, "disc", "cover.jpg"), "\xff\xd8\xff\xe0")
	want = append(want, testenv.WriteFile(t, filepath.Join(folder, "disc", "z without extension"), testenv.ReadFile(t, sampleChapter(1))))
	for _, path := range []string{
		folder, filepath.Join(folder, "disc"),
		testenv.WriteFile(t, filepath.Join(folder, "a.m3u"), "\ufeff#EXTM3U\r\ndisc\\Part 2.mp3\r\n\r\ndisc/part%202b.MP3\r\n"+strings.Join(want[2:], "\r\n")),
		testenv.WriteFile(t, filepath.Join(folder, "a.pls"), "[playlist]\nTitle1=x\nFile1="+strings.Join(want, "\nFile2=")),
	} {
		if got, err := produce.FindRecordings([]string{path}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", path, got, err)
		}
	}
	broken := testenv.WriteFile(t, filepath.Join(folder, "b.m3u"), "# list\ngone.mp3\n")
	if _, err := produce.FindRecordings([]string{broken}); err == nil || !strings.HasSuffix(err.Error(), `b.m3u:2: cannot find the recording "gone.mp3"`) {
		t.Errorf("got %v", err)
	}
}

func FuzzPlaylist(f *testing.F) {
	f.Add([]byte("#EXTM3U\nFile1=a.m3u\n\"a.m3u\"\nfile://%zz"))
	f.Fuzz(func(t *testing.T, data []byte) {
		path := testenv.WriteFile(t, filepath.Join(t.TempDir(), "a.m3u"), data)
		if files, err := produce.FindRecordings([]string{path}); (err == nil) != (len(files) > 0) {
			t.Errorf("got %q and %v", files, err)
		}
	})
}

// thoriumLink is an entry of the contents or the page list that Thorium's importer makes.
type thoriumLink struct {
	Title, Href string
	Children    []thoriumLink
}

type thoriumOverlay struct {
	Audio     string
	Narration []thoriumOverlay
}

func (o thoriumOverlay) seconds() (total float64) {
	if _, times, ok := strings.Cut(o.Audio, "#t="); ok {
		from, to, _ := strings.Cut(times, ",")
		begin, _ := strconv.ParseFloat(from, 64)
		end, _ := strconv.ParseFloat(to, 64)
		total = end - begin
	}
	for _, child := range o.Narration {
		total += child.seconds()
	}
	return total
}

func TestThoriumFindsContentsPagesAndAllAudio(t *testing.T) {
	testenv.NodeModule(t, "r2-shared-js")
	// The title goes, so that the book opens with extra speech, and a recording ends inside a sentence.
	options, folder := editedSample(t, "<doctitle>The Keeper of the Ferry Bell</doctitle>", "", "<frontmatter>", "", "</frontmatter>", ""), t.TempDir()
	options.Audio = []string{filepath.Join(folder, "a.wav"), filepath.Join(folder, "b.wav"), sampleChapter(2)}
	testenv.Run(t, "sox", sampleChapter(1), options.Audio[0], "trim", "0", "12")
	testenv.Run(t, "sox", sampleChapter(1), options.Audio[1], "trim", "12")
	report, _ := buildValid(t, options)
	if spanning := unitWith(t, report, "In summer"); len(spanning.Clips) != 2 || len(report.Extra) != 1 || report.Extra[0].After != "" {
		t.Fatalf("want a sentence in two recordings and an opening announcement, got %v and %v", spanning, report.Extra)
	}

	converted, err := zip.OpenReader(strings.TrimSpace(string(testenv.Run(t, "node", testenv.Project("testdata", "node", "thorium.js"), options.Output, folder))))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = converted.Close() })
	var manifest struct{ TOC, PageList []thoriumLink }
	played := 0.0
	for _, file := range converted.File {
		var overlay thoriumOverlay
		data, err := fs.ReadFile(converted, file.Name)
		if file.Name == "manifest.json" {
			err = json.Unmarshal(data, &manifest)
		} else if strings.HasPrefix(file.Name, "smil-media-overlays") {
			err = json.Unmarshal(data, &overlay)
		}
		if played += overlay.seconds(); err != nil {
			t.Fatal(err)
		}
	}
	want := "{[{Fog on the River book.xhtml#s1 []} {The Morning the Rope Broke book.xhtml#s12 [{What She Sang book.xhtml#s17 []}]}] [{1 book.xhtml#page1 []} {2 book.xhtml#page2 []}]}"
	if got := fmt.Sprint(manifest); got != want {
		t.Errorf("Thorium finds %s\nwant %s", got, want)
	}
	var recorded produce.Seconds
	for _, r := range report.Recordings {
		recorded += r.Duration
	}
	if math.Abs(played-time.Duration(recorded).Seconds()) > 0.001 {
		t.Errorf("Thorium plays %.3f s of %v", played, time.Duration(recorded))
	}
}

func TestOddStructureGivesUsableNavigation(t *testing.T) {
	var pages strings.Builder
	for i, label := range []string{"", "iv", "8a", "0", "7", "7"} {
		fmt.Fprintf(&pages, `<pagenum id="odd%d">%s</pagenum>`, i, label)
	}
	options := editedSample(t, "</bodymatter>", `<level1>`+pages.String()+`<p>No heading stands here. None.</p><level2><table><tr><td/></tr></table></level2></level1>
<level1><h1>Long</h1><list type="ul">`+strings.Repeat(`<li>An item <noteref idref="#note1">1</noteref></li>`, 1500)+`</list></level1></bodymatter>`)
	options.Audio = nil
	_, built := buildValid(t, options)
	var got []string
	for _, page := range built.NCX.Pages[2:] {
		got = append(got, fmt.Sprint(page.Label.Text, " ", page.PageType, " ", page.Value))
	}
	for point, depth := range built.NCX.Points() {
		got = append(got, fmt.Sprint(depth, " ", point.Label.Text))
	}
	want := "Unnumbered special 0|iv front 4|8a special 0|0 special 0|7 normal 7|7 normal 0|" +
		"1 Fog on the River|1 The Morning the Rope Broke|2 What She Sang|1 No heading stands here.|2 Untitled section|1 Long"
	if strings.Join(got, "|") != want {
		t.Errorf("got  %s\nwant %s", strings.Join(got, "|"), want)
	}
	files, _ := filepath.Glob(filepath.Join(options.Output, "*.smil"))
	for _, file := range files {
		if size := len(testenv.ReadFile(t, file)); size >= 100_000 {
			t.Errorf("%s has %d bytes", file, size)
		}
	}
}
