package voice

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/cache"
	"dtbkit/internal/testenv"
	"dtbkit/produce/internal/dsp"
	"dtbkit/smil"
)

// TestMain makes this program an engine when it is asked to be: "engine LOG LANGUAGE". It notes what it reads, and hums for each letter.
func TestMain(m *testing.M) {
	if len(os.Args) < 4 || os.Args[1] != "engine" {
		os.Exit(m.Run())
	}
	data, _ := io.ReadAll(os.Stdin)
	text := strings.TrimSpace(string(data))
	log, _ := os.OpenFile(os.Args[2], os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	fmt.Fprintf(log, "%s %s\n", os.Args[3], text)
	samples := make([]float32, 16000+800*len(text))
	switch text {
	case "Fails.":
		fmt.Fprintln(os.Stderr, "loading\nno such model")
		os.Exit(3)
	case "Hangs.":
		time.Sleep(time.Hour)
	case "Babbles.":
		fmt.Print("hello")
		return
	case "Mute.":
		return
	case "Silent.", "→":
	default:
		for i := range 800 * len(text) {
			samples[8000+i] = float32(0.3 * math.Sin(float64(i)/8) * math.Sin(float64(i)*math.Pi/3200))
		}
	}
	header := wavHeader(16000, 0)
	binary.LittleEndian.PutUint32(header[40:], math.MaxUint32) // as a program writes to a pipe
	_, _ = os.Stdout.Write(dsp.AppendPCM(header, samples))
}

type fixture struct {
	*testing.T
	*edition.Edition
	Options
	log string
	ids map[string]*dtbook.Node
}

func newFixture(t *testing.T, sync dtbook.Granularity, body string) *fixture {
	text, err := dtbook.Read(strings.NewReader(`<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3"><head/><book><bodymatter>`+body+`</bodymatter></book></dtbook>`), "b.xml", nil)
	if err != nil {
		t.Fatal(err)
	}
	f := &fixture{T: t, log: filepath.Join(t.TempDir(), "said"), ids: map[string]*dtbook.Node{}}
	f.Edition = &edition.Edition{Text: text, Metadata: edition.Metadata{Title: "Book", Language: "en"}, Timeline: edition.NewTimeline()}
	for _, unit := range text.Split(sync) {
		if len(unit.Words) == 0 {
			f.Clips[unit.Element] = nil
		}
		for _, word := range unit.Words {
			f.Clips[word.Element] = nil
		}
	}
	for e := range text.Book().Walk() {
		f.ids[e.Attr("id")] = e
	}
	f.use("", fmt.Sprintf(`"%s" engine "%s" {lang}`, os.Args[0], f.log))
	return f
}

func (f *fixture) use(name, command string) {
	var err error
	if f.Engine, err = New(f.Context(), name, command); err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) read() *Result {
	f.Helper()
	f.Scratch = f.TempDir()
	result, err := Apply(f.Context(), f.Edition, f.Options)
	if err != nil {
		f.Fatal(err)
	}
	return result
}

// wantSaid compares all that the engine has read since the last call, in any order.
func (f *fixture) wantSaid(want ...string) {
	f.Helper()
	data, _ := os.ReadFile(f.log)
	os.Remove(f.log)
	got := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' })
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		f.Errorf("the engine read %q, want %q", got, want)
	}
}

// heard returns what ffmpeg finds in a clip.
func (f *fixture) heard(path string, c smil.Clip) dsp.Speech {
	raw := testenv.Run(f, "ffmpeg", "-v", "error", "-i", path, "-ss", fmt.Sprint(c.Begin.Seconds()), "-to", fmt.Sprint(c.End.Seconds()), "-ar", "16000", "-f", "f32le", "-")
	samples, envelope := make([]float32, len(raw)/4), dsp.Envelope{Rate: 16000, Channels: 1}
	_, _ = binary.Decode(raw, binary.LittleEndian, samples)
	envelope.Add(samples)
	power, _ := envelope.Finish()
	return dsp.SpeechOf(power)
}

func TestWhatIsReadAndInWhichLanguage(t *testing.T) {
	f := newFixture(t, dtbook.Sentence, `<level1><pagenum>7</pagenum><h1>One</h1>
		<p>She said <em xml:lang="fr-CA">bon jour</em>, twice. --help; $(touch x) {output}</p><p>* * *</p><p>→</p>
		<p xml:lang="de">Gut.<pagenum>8</pagenum></p><p xml:lang="--evil">Odd.</p><p>One</p>
		<img src="a.png" alt="A bell"/><img src="b.png" alt=""/><sidebar render="optional" id="secret"><p>Not this.</p></sidebar></level1>
		<level1><h1 id="quiet">Nor this</h1></level1>`)
	f.Silent = map[*dtbook.Node]bool{f.ids["secret"]: true, f.ids["quiet"]: true}
	f.Cache = &cache.Cache{Folder: t.TempDir(), Limit: 1 << 30}
	result := f.read()
	f.wantSaid("en Page 7", "en One", "en She said", "fr-CA bon jour", "en , twice. --help; $(touch x) {output}", "en →", "de Gut.", "de 8", "en Odd.", "en A bell",
		"en Book", "en Page", "en Sidebar", "en Sidebars", "en Images", "en Image 2")
	if len(result.Spoken) != 8 || len(f.Files) > 0 || len(result.Edition.Files) != 2 || !strings.Contains(fmt.Sprint(result.Remarks), `b.xml:3: voice.test has no voice for the language "--evil"`) {
		t.Errorf("%d units were read into %v, with the remarks %v", len(result.Spoken), result.Edition.Files, result.Remarks)
	}
	if contents := result.Edition.Play().Contents(); contents.Title.Audio.Src == "" || contents.Headings[0].Label.Audio.Src == "" || contents.Headings[1].Label.Audio.Src != "" {
		t.Errorf("the title is %v and the headings are %v and %v", contents.Title, contents.Headings[0], contents.Headings[1])
	}
	if other := result.Edition.Other; len(other) != 1 || other[0].Name != "dtb:narrator" || other[0].Value != "Synthetic voice (voice.test)" {
		t.Errorf("the metadata is %v", other)
	}

	first := testenv.ReadFile(t, filepath.Join(f.Scratch, "voice-0001.wav"))
	f.read()
	if f.wantSaid(); !slices.Equal(first, testenv.ReadFile(t, filepath.Join(f.Scratch, "voice-0001.wav"))) {
		t.Error("the cache gives other sound")
	}
}

func TestWordsAreReadAsASentence(t *testing.T) {
	f := newFixture(t, dtbook.Word, `<level1><h1>Book</h1><p>“Pay $5, <w id="skipped">please</w> do,” he whispered.</p></level1>`)
	f.Silent = map[*dtbook.Node]bool{f.ids["skipped"]: true}
	result := f.read()
	f.wantSaid("en Book", "en “Pay $5,", "en do,” he whispered.")
	var lengths []time.Duration
	var end time.Duration
	for step := range result.Edition.Play().Walk() {
		for _, c := range step.Clips {
			if c.Begin != end || c.End <= c.Begin {
				t.Errorf("%v follows %v", c, end)
			}
			lengths, end = append(lengths, c.Duration()), c.End
		}
	}
	if len(lengths) != 6 || lengths[5] < 2*lengths[4] || end != result.Edition.Files[0].Sound.Duration() {
		t.Errorf("the words last %v, and end at %v", lengths, end)
	}
}

func TestAFaultyEngineIsNamedWithTheSentence(t *testing.T) {
	for text, want := range map[string]string{
		"Fails.": "it failed (exit status 3), and said: no such model", "Hangs.": "it did not finish in 0 seconds", "Silent.": "it gave silence",
		"Babbles.": "it gave no sound that can be used (at byte 0: found no MP3 or WAV sound)", "Mute.": "it wrote no WAV to standard output",
	} {
		f := newFixture(t, dtbook.Sentence, "<level1>\n<p>"+text+"</p></level1>")
		if f.Scratch = t.TempDir(); text == "Hangs." {
			f.Engine.patience = 50 * time.Millisecond
		}
		want = fmt.Sprintf("b.xml:2: the voice voice.test could not read %q: %s", text, want)
		if _, err := Apply(t.Context(), f.Edition, f.Options); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestEspeakMatchesTheNarratorOfEachChapter(t *testing.T) {
	testenv.Tool(t, "espeak-ng")
	f := newFixture(t, dtbook.Paragraph, `<level1><p id="loud">Read.</p><p id="a">Nobody has read this sentence aloud.</p></level1>
		<level1><p id="b">Nobody has read this sentence aloud.</p><p id="soft">Read.</p><p id="c" xml:lang="fre">Nobody has read this sentence aloud.</p></level1>`)
	f.use("espeak-ng:en-us+f3", "")
	narrator := map[string]float64{}
	for id, volume := range map[string]string{"loud": "-3dB", "soft": "-23dB"} {
		path := filepath.Join(t.TempDir(), id+".wav")
		testenv.Run(t, "ffmpeg", "-v", "error", "-i", testenv.Project("testdata", "sample", "recordings", "chapter1.mp3"), "-t", "8", "-af", "volume="+volume, path)
		sound, err := audio.OpenFile(path)
		if err != nil {
			t.Fatal(err)
		}
		f.Files, f.Clips[f.ids[id]] = append(f.Files, edition.File{Name: id, Sound: sound}), []smil.Clip{{Src: id, End: sound.Duration()}}
		narrator[id] = f.heard(path, f.Clips[f.ids[id]][0]).Level
	}
	result, lengths := f.read(), map[string]float64{}
	for id, near := range map[string]string{"a": "loud", "b": "soft", "c": "soft"} {
		clip := result.Edition.Clips[f.ids[id]][0]
		got := f.heard(filepath.Join(f.Scratch, clip.Src), clip)
		if lengths[id] = clip.Duration().Seconds(); math.Abs(got.Level-narrator[near]) > 1 || got.Seconds < 0.8 {
			t.Errorf("%s is %+v beside a narrator at %.1f dB", id, got, narrator[near])
		}
	}
	if lengths["a"] != lengths["b"] || lengths["a"] == lengths["c"] || len(result.Remarks) > 0 || result.Spoken[f.ids["loud"]] {
		t.Errorf("the lengths are %v and the remarks %v", lengths, result.Remarks)
	}
}

func TestEspeakVoicesByLanguage(t *testing.T) {
	testenv.Tool(t, "espeak-ng")
	engine, err := New(t.Context(), "espeak-ng", "")
	if err != nil {
		t.Fatal(err)
	}
	for tag, want := range map[string]string{"en": "gmw/en", "en_US": "gmw/en-US", "pt-BR": "roa/pt-BR", "de-AT": "gmw/de", "no": "gmq/nb", "zh-Hans": "sit/cmn", "swe": "gmq/sv", "und": "roa/it", "../x": "roa/it"} {
		if got, known := engine.voiceFor(tag, "it"); got != want || known == (want == "roa/it") {
			t.Errorf("%s: got %s, %t; want %s", tag, got, known, want)
		}
	}
	for name, want := range map[string]string{"espeak-ng:english-ish": "has no voice", "espeak-ng:en+nobody": "has no variant", "espeak-ng:../../x": "expected espeak-ng", "espeak-ng:-w": "expected espeak-ng", "piper": "need --voice-command"} {
		if _, err := New(t.Context(), name, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func TestAnEngineThatReadsAndWritesFiles(t *testing.T) {
	testenv.Tool(t, "flite")
	f := newFixture(t, dtbook.Sentence, `<level1><h1 id="a">Read by another engine</h1></level1>`)
	f.use("", "flite -f {input} -o {output}")
	clip := f.read().Edition.Clips[f.ids["a"]][0]
	if got := f.heard(filepath.Join(f.Scratch, clip.Src), clip); math.Abs(got.Level-ownLevel) > 1 || got.Seconds < 0.5 {
		t.Errorf("got %+v", got)
	}
}

func TestCommandsThatCannotWork(t *testing.T) {
	for command, want := range map[string]string{
		"piper {text}": "has {text}, expected {output}", "piper | sox": "is not run by a shell", `piper "a`: "never closed", " ": "names no program", "no-such-engine": `cannot run "no-such-engine"`,
	} {
		if _, err := New(t.Context(), "", command); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", command, err, want)
		}
	}
}

func FuzzSplitWords(f *testing.F) {
	f.Add(`C:\Program Files\piper.exe`, "", "a|b")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		_, _ = splitWords(a)
		want, command := []string{a, b, c}, ""
		for i := range want {
			want[i] = string([]rune(want[i]))
			command += " '" + strings.ReplaceAll(want[i], "'", `'"'"'`) + "'"
		}
		if got, err := splitWords(command); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", command, got, err)
		}
	})
}
