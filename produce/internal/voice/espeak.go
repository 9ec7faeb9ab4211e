package voice

import (
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"path"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/language"
)

const espeakProgram = "espeak-ng"

// espeak is what eSpeak NG can speak.
type espeak struct {
	// chosen is the user's voice, such as en-us+f3, and variant its end from the plus sign.
	chosen, variant string
	// languages has the best voice for each tag in lower case.
	languages map[string]string
}

var (
	// espeakVoice is a name in eSpeak NG's own folder, and can be neither an option nor a path out of it.
	espeakVoice = regexp.MustCompile(`^(\w[\w-]*(/\w[\w-]*)?)?(\+\w[\w -]*)?$`)
	// alsoSpeaks finds the further languages in a line of the list of voices, each with its rank.
	alsoSpeaks = regexp.MustCompile(`\(([\w-]+) (\d+)\)`)
)

func newEspeak(ctx context.Context, name string) (*Engine, error) {
	program, chosen, _ := strings.Cut(name, ":")
	if program != espeakProgram || !espeakVoice.MatchString(chosen) {
		return nil, fmt.Errorf("--voice is %q, expected espeak-ng, or espeak-ng:VOICE such as espeak-ng:en-us; other engines need --voice-command", name)
	}
	if _, err := exec.LookPath(espeakProgram); err != nil {
		return nil, fmt.Errorf(`--voice needs %s, which is not installed; install it with "apt install espeak-ng", "brew install espeak-ng" or "winget install eSpeak-NG.eSpeak-NG"`, espeakProgram)
	}
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	var failure error
	ask := func(args ...string) string {
		cmd := exec.CommandContext(ctx, espeakProgram, args...)
		endWithChildren(cmd)
		out, err := cmd.Output()
		failure = cmp.Or(failure, err)
		return string(out)
	}
	version, list := ask("--version"), ask("--voices")
	if failure != nil {
		return nil, fmt.Errorf("--voice needs %s, which does not run: %w", espeakProgram, failure)
	}
	e := &espeak{chosen: chosen, languages: languagesIn(list)}
	base, variant, varied := strings.Cut(chosen, "+")
	if varied {
		e.variant = "+" + variant
	}
	if base == "" {
		e.chosen = ""
	} else if e.languages[strings.ToLower(base)] == "" && !strings.Contains(strings.ToLower(ask("--voices=all")), strings.ToLower(path.Base(base))+" ") {
		// It would take any word that starts with a language for that language, so its own verdict is no test.
		return nil, fmt.Errorf("%s has no voice %q; espeak-ng --voices lists them", espeakProgram, base)
	}
	if varied && !strings.Contains(ask("--voices=variant"), "/"+variant+" ") {
		return nil, fmt.Errorf("%s has no variant %q; espeak-ng --voices=variant lists them", espeakProgram, variant)
	}
	return &Engine{
		name: strings.TrimSuffix(name, ":"), identity: version, espeak: e, patience: patience,
		command: []string{espeakProgram, "--stdin", "-b", "1", "-v", "{lang}", "-w", "{output}"},
	}, nil
}

// languagesIn reads the list of voices, whose columns are rank, language, sex, name, file and other languages.
func languagesIn(list string) map[string]string {
	voices, ranks := map[string]string{}, map[string]int{}
	for line := range strings.Lines(list) {
		fields := strings.Fields(line)
		if len(fields) < 5 {
			continue
		}
		for _, spoken := range append(alsoSpeaks.FindAllStringSubmatch(line, -1), []string{"", fields[1], fields[0]}) {
			tag := strings.ToLower(spoken[1])
			if rank, err := strconv.Atoi(spoken[2]); err == nil && (voices[tag] == "" || rank < ranks[tag]) {
				voices[tag], ranks[tag] = fields[4], rank
			}
		}
	}
	return voices
}

// voiceFor gives the book's own language to the chosen voice, and any other to the voice that comes nearest.
func (e *espeak) voiceFor(tag, book string) (voice string, known bool) {
	if e.chosen != "" && sameLanguage(tag, book) {
		return e.chosen, true
	}
	if parsed, err := language.Parse(tag); err == nil && e.languages[strings.ToLower(tag)] == "" {
		tag = parsed.String() // eng and ger become en and de
	}
	for tag = strings.ToLower(tag); tag != ""; tag = tag[:max(0, strings.LastIndexByte(tag, '-'))] {
		if voice := e.languages[tag]; voice != "" {
			return voice + e.variant, true
		}
	}
	return "", false
}

// asWords keeps eSpeak NG from taking what stands in double brackets for phonemes.
func asWords(text string) string { return strings.ReplaceAll(text, "[", "[ ") }
