package main

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/produce"
)

func init() { commands = append(commands, newBuildCommand) }

func newBuildCommand() *cobra.Command {
	var options produce.Options
	cmd := &cobra.Command{
		Use:   "build SOURCE [AUDIO...] -o OUT",
		Short: "Align a text with its narration and write a talking book",
		Long: `Build aligns SOURCE with the recordings and writes a talking book to OUT, and a
report of where to listen to OUT.report.json.

SOURCE is DTBook, EPUB, Word, HTML, Markdown or plain text, or a folder or zip
file of such texts. Several files with the same extension are joined in order.

AUDIO is a folder (in natural order: 2 before 10), a zip file, a playlist, files,
or a finished book. MP3 and WAV need nothing else; other formats need ffmpeg.
With no AUDIO the book is text-only.

OUT is a folder, or a file that ends in .zip or .epub.`,
		Example: `  dtb build book.docx recordings/ -o out
  dtb build book.epub recordings/ -o read-along.epub --narrator "A. Reader"
  dtb build book.xml recordings/ -o out.zip --to daisy202 --profile library
  dtb build book.xml recordings/ -o out --pickups retakes.wav --force
  dtb build book.xml -o spoken --voice espeak-ng`,
		Args: needArgs(true, "SOURCE"),
	}
	settle := addBuildFlags(cmd, &options)
	flags := cmd.Flags()
	addOutputFlags(cmd, &options)
	flags.StringVar(&options.Fixes, "fixes", "", "obey the pins, unread marks and cuts in `FILE`")
	flags.StringArrayVar(&options.Pickups, "pickups", nil, "take re-read sentences from `AUDIO`, in place of their earlier takes; may be repeated")
	flags.StringVar(&options.Metadata.Title, "title", "", "the title, in place of the source's")
	flags.StringVar(&options.Metadata.UID, "uid", "", "the unique identifier, in place of the source's")
	flags.StringVar(&options.Metadata.Language, "language", "", "the language `TAG`, such as en or pt-BR, in place of the source's")
	flags.StringVar(&options.Metadata.Publisher, "publisher", "", "the publisher, in place of the source's")
	flags.StringVar(&options.Metadata.Narrator, "narrator", "", "the narrator's name")
	cmd.MarkFlagsMutuallyExclusive("fixes", "no-fixes")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		settle()
		shown := newProgress(cmd)
		texts := countTexts(args)
		options.Source, options.MoreSources, options.Audio = args[0], args[1:texts], args[texts:]
		options.Progress = func(stage produce.Stage, done float64) { shown.show(string(stage), done) }
		report, err := produce.Build(cmd.Context(), options)
		if shown.clear(); report != nil {
			printWarnings(cmd.ErrOrStderr(), report, options)
			printSummary(cmd.OutOrStdout(), report, options)
		}
		return err
	}
	return cmd
}

// namesRecording matches a line by which a .txt file is a playlist.
var namesRecording = regexp.MustCompile(`(?im)\.(mp3|wav|flac|m4[ab]|aac|ogg|opus|aiff?|wma)"?\s*$`)

// countTexts returns how many of the arguments are the text: the first, and those after it with the same extension.
// A finished book and a playlist may have that too, and are AUDIO.
func countTexts(args []string) int {
	extension := strings.ToLower(filepath.Ext(args[0]))
	if !slices.Contains(strings.Fields(".xml .docx .md .markdown .html .htm .xhtml .txt"), extension) {
		return 1
	}
	for i, arg := range args[1:] {
		if !strings.EqualFold(filepath.Ext(arg), extension) || strings.EqualFold(filepath.Base(arg), "ncc"+extension) {
			return i + 1
		}
		if extension == ".txt" {
			if content, _ := os.ReadFile(arg); namesRecording.Match(bytes.ReplaceAll(content, []byte{0}, nil)) { // UTF-16 too
				return i + 1
			}
		}
	}
	return len(args)
}

// addBuildFlags adds the flags that say how any book is built. Call settle once they are parsed.
func addBuildFlags(cmd *cobra.Command, options *produce.Options) (settle func()) {
	options.Sync, options.Decoder = dtbook.Sentence, audio.Auto
	format := "keep"
	choiceFlag(cmd, &options.Sync, "sync", "the size of a clip", "paragraph", "sentence", "word")
	choiceFlag(cmd, &options.Decoder, "decoder", "what decodes MP3; auto aligns with the built-in decoder, so every machine gives the same book", "auto", "builtin", "ffmpeg")
	choiceFlag(cmd, &format, "audio-format", "mp3 encodes WAV recordings, with ffmpeg", "keep", "mp3")
	cmd.Flags().BoolVar(&options.Strict, "strict", false, "refuse missing metadata, images and style sheets; exit 1 if anything is doubtful, unread or extra")
	cmd.Flags().BoolVar(&options.NoCache, "no-cache", false, "neither read nor write the cache of analysed recordings")
	cmd.Flags().BoolVar(&options.NoFixes, "no-fixes", false, "do not use the fixes that a replaced book was built with")
	cmd.Flags().StringVar(&options.Voice, "voice", "", "have the synthetic voice `NAME` read what nobody read: espeak-ng or espeak-ng:VOICE")
	cmd.Flags().StringVar(&options.VoiceCommand, "voice-command", "", "as --voice, with any engine: `TEMPLATE` reads text on standard input or from {input}, and writes a WAV to {output} or standard output; {lang} is the language")
	addDeliveryFlags(cmd, options)
	return func() { options.EncodeMP3 = format == "mp3" }
}

// addOutputFlags adds the flags that say where one book goes.
func addOutputFlags(cmd *cobra.Command, options *produce.Options) {
	cmd.Flags().StringVarP(&options.Output, "output", "o", "", "the book, `OUT`: a folder, or a file that ends in .zip or .epub (required)")
	cmd.Flags().StringVar(&options.Report, "report", "", "write the report to `FILE` instead of OUT.report.json")
	cmd.Flags().BoolVar(&options.Force, "force", false, "replace OUT if it is a book that dtb built")
	cobra.CheckErr(cmd.MarkFlagRequired("output"))
}

// addDeliveryFlags adds the flags that say in what form a book is delivered.
func addDeliveryFlags(cmd *cobra.Command, options *produce.Options) {
	choiceFlag(cmd, &options.To, "to", "the book's format (default daisy3, or epub3 for a name that ends in .epub)", "daisy3", "daisy202", "epub3")
	cmd.Flags().BoolVar(&options.AudioOnly, "audio-only", false, "write sound and navigation, without the text")
	cmd.Flags().StringVar(&options.Profile, "profile", "", "master the sound, with ffmpeg, to the profile `NAME|FILE`: audiobook, library or your own")
}
