package voice

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"dtbkit/internal/prose"
)

// Engine is a program that reads text aloud.
type Engine struct {
	name string
	// command is the program and its arguments, with placeholders.
	command []string
	// identity changes when the engine would read differently.
	identity string
	espeak   *espeak // nil for a command of the user's
	patience time.Duration
}

// patience is how long an engine may take to load; each byte of text adds perByte.
const patience, perByte = 30 * time.Second, 100 * time.Millisecond

// New returns the engine of --voice or of --voice-command, having made sure that it is there. With neither it returns nil.
func New(ctx context.Context, name, command string) (*Engine, error) {
	switch {
	case name != "" && command != "":
		return nil, errors.New("--voice and --voice-command each choose the voice; give one of them")
	case name != "":
		return newEspeak(ctx, name)
	case command != "":
		return newCommand(command)
	}
	return nil, nil
}

// String returns the engine's name, without any path.
func (e *Engine) String() string { return e.name }

var placeholder = regexp.MustCompile(`\$?\{[a-z]+\}`)

func newCommand(template string) (*Engine, error) {
	words, err := splitWords(template)
	if err != nil {
		return nil, fmt.Errorf("--voice-command %w", err)
	}
	for _, found := range placeholder.FindAllString(template, -1) {
		if found[0] != '$' && found != "{input}" && found != "{output}" && found != "{lang}" {
			return nil, fmt.Errorf("--voice-command has %s, expected {output} for the WAV file, {lang} for the language, or {input} for a file that holds the text, which is also on standard input", found)
		}
	}
	program, err := exec.LookPath(words[0])
	if err != nil {
		return nil, fmt.Errorf("--voice-command cannot run %q: %w", words[0], errors.Unwrap(err))
	}
	// A new version of the program, or of a model that an argument names, is another voice.
	identity := fmt.Sprintf("%q", words)
	for _, word := range append([]string{program}, words[1:]...) {
		if info, err := os.Stat(word[strings.IndexByte(word, '=')+1:]); err == nil && info.Mode().IsRegular() {
			identity += fmt.Sprint(" ", info.Size(), info.ModTime().UnixNano())
		}
	}
	return &Engine{name: strings.TrimSuffix(filepath.Base(words[0]), ".exe"), command: words, identity: identity, patience: patience}, nil
}

// splitWords divides a command at spaces that are not in quotes. A backslash is itself, as in Windows' paths.
func splitWords(command string) (words []string, err error) {
	var quote rune
	between := true
	for _, r := range command {
		if quote == 0 && unicode.IsSpace(r) {
			between = true
			continue
		}
		if between {
			words, between = append(words, ""), false
		}
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote = r
		case quote == 0 && strings.ContainsRune("|<>", r):
			return nil, fmt.Errorf("has %c, but is not run by a shell; put the steps in a script, and name that", r)
		default:
			words[len(words)-1] += string(r)
		}
	}
	if quote != 0 {
		return nil, fmt.Errorf("has a %c that is never closed", quote)
	}
	if len(words) == 0 {
		return nil, errors.New("names no program")
	}
	return words, nil
}

// languageTag is all that a book may put on a command line.
var languageTag = regexp.MustCompile(`^[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*$`)

func sameLanguage(a, b string) bool {
	a, _, _ = strings.Cut(a, "-")
	b, _, _ = strings.Cut(b, "-")
	return strings.EqualFold(a, b)
}

// voiceFor returns what stands for {lang} with text in a language. For one that is not known it is the book's, or else English.
func (e *Engine) voiceFor(language, book string) (voice string, known bool) {
	for i, tag := range []string{language, book, "en"} {
		switch tag = strings.ReplaceAll(tag, "_", "-"); {
		case e.espeak != nil:
			voice, known = e.espeak.voiceFor(tag, book)
		case !e.uses("{lang}"):
			return "", true
		default:
			voice, known = tag, languageTag.MatchString(tag)
		}
		if known {
			return voice, i == 0
		}
	}
	return "en", false
}

func (e *Engine) uses(placeholder string) bool {
	return slices.ContainsFunc(e.command, func(word string) bool { return strings.Contains(word, placeholder) })
}

func (e *Engine) key(p phrase) string {
	return fmt.Sprintf("voice-%x", sha256.Sum256(fmt.Appendf(nil, "%q %q %q", e.identity, p.language, p.text)))
}

// run has the engine read a phrase into a file. The text is never part of its command line.
func (e *Engine) run(ctx context.Context, p phrase, path string) error {
	const mostSound, mostSaid = 1 << 30, 64 << 10 // bytes
	text := p.text + "\n"
	if e.espeak != nil {
		text = asWords(text)
	}
	path, err := filepath.Abs(path)
	if err == nil && e.uses("{input}") {
		err = os.WriteFile(path+".txt", []byte(text), 0o600)
	}
	if err != nil {
		return err
	}
	fill := strings.NewReplacer("{input}", path+".txt", "{output}", path, "{lang}", p.language)
	var args []string
	for _, word := range e.command[1:] {
		args = append(args, fill.Replace(word))
	}
	limit := e.patience + time.Duration(len(text))*e.patience/(patience/perByte)
	timed, stop := context.WithTimeout(ctx, limit)
	defer stop()
	var said bytes.Buffer
	cmd := exec.CommandContext(timed, e.command[0], args...)
	cmd.Stdin, cmd.Stderr, cmd.WaitDelay = strings.NewReader(text), &capped{&said, mostSaid}, 5*time.Second
	if endWithChildren(cmd); !e.uses("{output}") {
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		defer file.Close()
		cmd.Stdout = &capped{file, mostSound}
	}
	err = cmd.Run()
	lastLine := strings.TrimSpace(said.String())
	if lastLine = lastLine[strings.LastIndexByte(lastLine, '\n')+1:]; lastLine != "" {
		lastLine = fmt.Sprintf(", and said: %.300s", prose.Printable(lastLine))
	}
	switch info, missing := os.Stat(path); {
	case timed.Err() != nil:
		return cmp.Or(ctx.Err(), fmt.Errorf("it did not finish in %.0f seconds%s", limit.Seconds(), lastLine))
	case err != nil && !errors.Is(err, exec.ErrWaitDelay):
		return fmt.Errorf("it failed (%w)%s", err, lastLine)
	case !hasWord(p.text) || missing == nil && info.Size() > 0:
		return nil
	case e.uses("{output}"):
		return fmt.Errorf("it wrote no WAV file%s", lastLine)
	}
	return fmt.Errorf("it wrote no WAV to standard output, and its command has no {output}%s", lastLine)
}

// capped drops what a runaway engine writes beyond a limit.
type capped struct {
	to   io.Writer
	left int
}

func (c *capped) Write(p []byte) (int, error) {
	n, err := c.to.Write(p[:min(len(p), c.left)])
	c.left -= n
	return len(p), err
}
