package accuracy

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

const studioRate = 22050

// studio assembles speech from pieces, so that the start of each is known to the sample.
type studio struct {
	t       *testing.T
	voice   string
	samples []int16
	voiced  map[string][]int16
}

func (s *studio) now() time.Duration { return time.Duration(len(s.samples)) * time.Second / studioRate }

// say appends text without the synthesiser's own silences, then a pause, and returns when the text starts.
func (s *studio) say(text string, pause time.Duration) time.Duration {
	if s.voiced[text] == nil {
		const header, audible = 44, 200
		sound := testenv.Samples(testenv.Run(s.t, "espeak-ng", "-v", s.voice, "--stdout", text)[header:])
		loud := func(sample int16) bool { return sample > audible || sample < -audible }
		for sound = sound[slices.IndexFunc(sound, loud):]; !loud(sound[len(sound)-1]); {
			sound = sound[:len(sound)-1]
		}
		s.voiced[text] = sound
	}
	start := s.now()
	s.samples = append(append(s.samples, s.voiced[text]...), make([]int16, pause*studioRate/time.Second)...)
	return start
}

func newStudio(t *testing.T, voice string) *studio {
	return &studio{t: t, voice: voice, samples: make([]int16, studioRate/4), voiced: map[string][]int16{}}
}

func (s *studio) save() string {
	data, err := binary.Append(nil, binary.LittleEndian, s.samples)
	if err != nil {
		s.t.Fatal(err)
	}
	raw := testenv.WriteFile(s.t, filepath.Join(s.t.TempDir(), "a.raw"), data)
	testenv.Run(s.t, "sox", "-r", fmt.Sprint(studioRate), "-e", "signed", "-b", "16", "-c", "1", raw, raw+".wav")
	return raw + ".wav"
}

const (
	breath  = 500 * time.Millisecond
	english = `morning river window garden little yellow quickly under father letter mountain paper between winter
		children silver kitchen music table open walked found carried heavy green old the and with from over house boat
		street light water before again people never always thought spoke cloud stone bright evening forest village`
)

func sentence(random *rand.Rand, vocabulary string) []string {
	all, words := strings.Fields(vocabulary), make([]string, 6+random.IntN(7))
	for i := range words {
		words[i] = all[random.IntN(len(all))]
	}
	return words
}

// started reports whether a unit's clip starts in the pause just before a time.
func started(unit produce.ReportUnit, at time.Duration) bool {
	return len(unit.Clips) > 0 && (time.Duration(unit.Clips[0].Begin)-at+breath/2).Abs() <= breath/2+50*time.Millisecond
}

func TestScriptsThatTheStarterNeverHeard(t *testing.T) {
	for voice, vocabulary := range map[string]string{
		"ru": "утро река окно сад маленький жёлтый быстро отец письмо гора бумага между зима дети серебро кухня музыка стол шёл нашёл старый дом лодка улица свет вода снова люди никогда",
		"el": "πρωί ποτάμι παράθυρο κήπος μικρός κίτρινο γρήγορα πατέρας γράμμα βουνό χαρτί χειμώνας παιδιά κουζίνα μουσική τραπέζι σπίτι βάρκα δρόμος φως νερό πάλι ποτέ",
		"ko": "아침 강물 창문 정원 작은 노란 빨리 아버지 편지 산길 종이 사이 겨울 아이들 부엌 음악 책상 걸었다 찾았다 오래된 집에서 거리 불빛 다시 사람들",
		"fr": "matin rivière fenêtre jardin petit jaune vite père lettre montagne papier entre hiver enfants argent cuisine musique marchaient vieux maison bateaux rue lumière eau toujours beaucoup",
		"bn": "সকাল নদী জানালা বাগান ছোট হলুদ বাবা চিঠি পাহাড় কাগজ শীত শিশুরা রান্নাঘর গান টেবিল পুরানো বাড়ি নৌকা রাস্তা আলো জল আবার মানুষ",
	} {
		t.Run(voice, func(t *testing.T) {
			random, s := rand.New(rand.NewPCG(1, 1)), newStudio(t, voice)
			var texts []string
			var starts []time.Duration
			for i := range 45 {
				text := strings.Join(sentence(random, vocabulary), " ")
				switch i % 15 {
				case 4:
					s.say(text, breath)
				case 9:
					texts, starts = append(texts, text), append(starts, -1)
				default:
					texts, starts = append(texts, text), append(starts, s.say(text, breath))
				}
			}
			right := 0
			for i, unit := range build(t, optionsFor(t, sourceOf(t, paragraphs(texts)), s.save())).Units {
				if starts[i] < 0 && unit.Status == produce.Unread || started(unit, starts[i]) {
					right++
				}
			}
			atLeast(t, "placed, or rightly unread", percent(right, len(texts)), 95)
		})
	}
}

func TestNotesRefrainsRetakesAndHesitations(t *testing.T) {
	random, s := rand.New(rand.NewPCG(2, 2)), newStudio(t, "en")
	fresh := func() string { return strings.Join(sentence(random, english), " ") }
	const refrain = "and the river ran down to the sea"
	var body, notes strings.Builder
	want := map[string]time.Duration{} // by id; -1 for unread
	var printed [][2]string
	for i := range 12 {
		id := func(part string) string { return fmt.Sprint(part, i) }
		opening, closing, note, last := fresh(), fresh(), fresh(), fresh()
		fmt.Fprintf(&body, `<pagenum id="page%d">%d</pagenum><p><sent><span id="a%[1]d">%[3]s</span><noteref idref="#n%[1]d">*</noteref> <span id="b%[1]d">%[4]s</span></sent>
<sent id="c%[1]d">%[5]s</sent></p><line id="r%[1]d">%[6]s</line>`, i, i+10, opening, closing, last, refrain)
		fmt.Fprintf(&notes, `<note id="n%d"><p id="note%[1]d">%s</p></note>`, i, note)
		if want[id("page")], want[id("note")] = -1, -1; i%3 > 0 {
			want[id("page")] = s.say(fmt.Sprint("page ", i+10), breath)
		}
		if want[id("a")] = s.say(opening, breath); i%4 == 0 {
			want[id("note")] = s.say(note, breath)
		}
		if want[id("b")] = s.say(closing, breath); i%4 == 1 {
			want[id("note")] = s.say(note, breath)
		} else if i%4 == 2 {
			printed = append(printed, [2]string{id("note"), note})
		}
		half := strings.LastIndex(last[:len(last)/2+4], " ")
		switch i % 6 {
		case 2:
			s.say(last[:half]+", sorry, once more", breath)
			want[id("c")] = s.say(last, breath)
		case 5:
			want[id("c")] = s.say(last[:half], 4*time.Second)
			s.say(last[half:], breath)
		default:
			want[id("c")] = s.say(last, breath)
		}
		if want[id("r")] = -1; i != 7 {
			want[id("r")] = s.say(refrain, breath)
		}
	}
	for _, note := range printed {
		want[note[0]] = s.say(note[1], breath)
	}
	for _, unit := range build(t, optionsFor(t, sourceOf(t, body.String()+notes.String()), s.save())).Units {
		if at, known := want[unit.ID]; known && (at < 0) != (unit.Status == produce.Unread) || at > 0 && !started(unit, at) {
			t.Errorf("%s is at %v, want %v", unit.ID, unit.Clips, at)
		}
	}
}

// wordErrors logs how far word starts lie from the truth, and returns the percentage within 100 ms.
func wordErrors(t *testing.T, errors []time.Duration) float64 {
	t.Helper()
	slices.Sort(errors)
	within := func(limit time.Duration) float64 {
		count, _ := slices.BinarySearch(errors, limit+1)
		return percent(count, len(errors))
	}
	t.Logf("%d words: median error %v, %.1f%% within 50 ms", len(errors), errors[len(errors)/2].Round(time.Millisecond), within(50*time.Millisecond))
	return within(100 * time.Millisecond)
}

func TestWordsOfKnownLength(t *testing.T) {
	random, s := rand.New(rand.NewPCG(3, 3)), newStudio(t, "en")
	var texts []string
	var starts []time.Duration // 0 for a sentence's first word, whose clip starts in the pause
	for range 60 {
		words := sentence(random, english)
		for i, word := range words {
			starts = append(starts, s.say(word, 0)*time.Duration(min(i, 1)))
		}
		s.samples, texts = append(s.samples, make([]int16, studioRate/2)...), append(texts, strings.Join(words, " "))
	}
	options := optionsFor(t, sourceOf(t, paragraphs(texts)), s.save())
	options.Sync = dtbook.Word
	var errors []time.Duration
	for i, word := range build(t, options).Units {
		if len(word.Clips) == 0 {
			t.Fatalf("%s is unread", word.ID)
		} else if starts[i] > 0 {
			errors = append(errors, (time.Duration(word.Clips[0].Begin) - starts[i]).Abs())
		}
	}
	atLeast(t, "words within 100 ms", wordErrors(t, errors), 95)
}
