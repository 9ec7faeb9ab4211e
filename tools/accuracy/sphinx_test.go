package accuracy

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

const sphinxDictionary = "/usr/share/pocketsphinx/model/en-us/cmudict-en-us.dict"

// TestWordsAgainstPocketsphinx has a recogniser with a real dictionary align sentences of a human narrator.
func TestWordsAgainstPocketsphinx(t *testing.T) {
	dictionary, err := os.ReadFile(sphinxDictionary)
	if err != nil {
		testenv.Missing(t, sphinxDictionary)
	}
	entries := map[string]string{}
	for line := range strings.Lines(string(dictionary)) {
		entries[line[:strings.IndexAny(line, "( ")]] += line
	}
	options := optionsFor(t, narrated(t, "moby-dick-en", "clean.xml"), narrated(t, "moby-dick-en", "audio"))
	options.Sync = dtbook.Word
	var sentences [][]produce.ReportUnit
	for _, word := range build(t, options).Units {
		if last := len(sentences) - 1; last >= 0 && sentences[last][0].Sentence == word.Sentence {
			sentences[last] = append(sentences[last], word)
		} else {
			sentences = append(sentences, []produce.ReportUnit{word})
		}
	}
	var errors []time.Duration
	for _, words := range sentences[:60] {
		errors = append(errors, compareWithSphinx(t, options.Output, words, entries)...)
	}
	if len(errors) < 400 {
		t.Fatalf("pocketsphinx aligned only %d words", len(errors))
	}
	atLeast(t, "words within 100 ms", wordErrors(t, errors), 90)
}

// compareWithSphinx returns the error of each word that follows another without a pause.
// It returns none for a sentence with a word that the dictionary lacks.
func compareWithSphinx(t *testing.T, book string, words []produce.ReportUnit, entries map[string]string) (errors []time.Duration) {
	t.Helper()
	var spoken []string
	dictionary := ""
	for _, word := range words {
		text := strings.ToLower(word.Text)
		if entries[text] == "" || len(word.Clips) != 1 {
			return nil
		}
		if spoken = append(spoken, text); !strings.Contains("\n"+dictionary, "\n"+entries[text]) {
			dictionary += entries[text]
		}
	}
	folder, first := t.TempDir(), words[0].Clips[0]
	begin, end, wave := time.Duration(first.Begin), time.Duration(words[len(words)-1].Clips[0].End), filepath.Join(folder, "a.wav")
	testenv.Run(t, "sox", "-R", filepath.Join(book, first.Audio), "-r", "16000", "-b", "16", wave, "trim", fmt.Sprint(begin.Seconds()), fmt.Sprint("=", end.Seconds()))
	heard := testenv.Run(t, "pocketsphinx_continuous", "-infile", wave, "-time", "yes", "-remove_silence", "no", "-bestpath", "no",
		"-dict", testenv.WriteFile(t, filepath.Join(folder, "dict"), dictionary),
		"-jsgf", testenv.WriteFile(t, filepath.Join(folder, "gram"), "#JSGF V1.0; grammar g; public <s> = "+strings.Join(spoken, " ")+";"))
	next, afterPause := 0, true
	for line := range strings.Lines(string(heard)) {
		var word string
		var start, stop float64
		if _, err := fmt.Sscanf(line, "%s %f %f", &word, &start, &stop); err != nil || word == "(NULL)" {
			continue
		}
		word, _, _ = strings.Cut(word, "(")
		isWord := next < len(spoken) && word == spoken[next]
		if isWord {
			if !afterPause {
				errors = append(errors, (time.Duration(words[next].Clips[0].Begin) - begin - time.Duration(start*float64(time.Second))).Abs())
			}
			next++
		}
		afterPause = !isWord
	}
	return errors
}
