package main

import (
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/produce"
)

func init() { commands = append(commands, newBuildCommand) }

func newBuildCommand() *cobra.Command {
	var options produce.Options
	cmd := &cobra.Command{
		Use:   "build SOURCE [AUDIO...] -o DIR",
		Short: "Align a text with its narration and write a talking book",
		Long: `Build aligns SOURCE with the recordings and writes a DAISY 3 book to DIR, and a
report of where to listen to DIR.report.json.

AUDIO is a folder (in natural order: 2 before 10), a playlist, or files. MP3 and
WAV need nothing else; other formats need ffmpeg. With no AUDIO the book is text-only.`,
		Example: `  dtb build book.xml recordings/ -o out
  dtb build book.xml part1.wav part2.wav -o out --audio-format mp3 --narrator "A. Reader"
  dtb build book.xml recordings/ -o out --fixes fixes.json --force
  dtb build book.xml -o text-only`,
		Args: needArgs(true, "SOURCE"),
	}
	settle := addBuildFlags(cmd, &options)
	flags := cmd.Flags()
	flags.StringVarP(&options.Output, "output", "o", "", "the book's folder, `DIR` (required)")
	flags.StringVar(&options.Report, "report", "", "write the report to `FILE` instead of DIR.report.json")
	flags.StringVar(&options.Fixes, "fixes", "", "obey the pins, unread marks and cuts in `FILE`")
	flags.StringArrayVar(&options.Pickups, "pickups", nil, "take re-read sentences from `AUDIO`, in place of their earlier takes; may be repeated")
	flags.BoolVar(&options.Force, "force", false, "replace DIR if it is a book that dtb built")
	flags.StringVar(&options.Metadata.Title, "title", "", "the title, in place of the source's")
	flags.StringVar(&options.Metadata.UID, "uid", "", "the unique identifier, in place of the source's")
	flags.StringVar(&options.Metadata.Language, "language", "", "the language `TAG`, such as en or pt-BR, in place of the source's")
	flags.StringVar(&options.Metadata.Publisher, "publisher", "", "the publisher, in place of the source's")
	flags.StringVar(&options.Metadata.Narrator, "narrator", "", "the narrator's name")
	cobra.CheckErr(cmd.MarkFlagRequired("output"))
	cobra.CheckErr(cmd.MarkFlagDirname("output"))

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		settle()
		shown := newProgress(cmd)
		options.Source, options.Audio = args[0], args[1:]
		options.Progress = func(stage produce.Stage, done float64) {
			paceCollector(stage)
			shown.show(string(stage), done)
		}
		report, err := produce.Build(cmd.Context(), options)
		if shown.clear(); report != nil {
			printWarnings(cmd.ErrOrStderr(), report, options)
			printSummary(cmd.OutOrStdout(), report, options)
		}
		return err
	}
	return cmd
}

// paceCollector trades memory for time, unless GOGC does. While aligning, the heap is large and nearly
// free of pointers, so collecting often costs little. The rest of a build is the reverse.
func paceCollector(stage produce.Stage) {
	if os.Getenv("GOGC") != "" {
		return
	}
	if stage == produce.Aligning {
		debug.SetGCPercent(35)
	} else {
		debug.SetGCPercent(100)
	}
}

// addBuildFlags adds the flags that say how any book is built. Call settle once they are parsed.
func addBuildFlags(cmd *cobra.Command, options *produce.Options) (settle func()) {
	options.Sync, options.Decoder = dtbook.Sentence, audio.Auto
	format := "keep"
	choiceFlag(cmd, &options.Sync, "sync", "the size of a clip", "paragraph", "sentence", "word")
	choiceFlag(cmd, &options.Decoder, "decoder", "what decodes MP3; auto takes ffmpeg when it is installed and faster", "auto", "builtin", "ffmpeg")
	choiceFlag(cmd, &format, "audio-format", "mp3 encodes WAV recordings, with ffmpeg", "keep", "mp3")
	cmd.Flags().BoolVar(&options.Strict, "strict", false, "refuse missing metadata, images and style sheets; exit 1 if anything is doubtful, unread or extra")
	cmd.Flags().BoolVar(&options.NoCache, "no-cache", false, "neither read nor write the cache of analysed recordings")
	cmd.Flags().BoolVar(&options.NoFixes, "no-fixes", false, "do not use the fixes that a replaced book was built with")
	cmd.Flags().StringVar(&options.Voice, "voice", "", "have the synthetic voice `NAME` read what nobody read: espeak-ng or espeak-ng:VOICE")
	cmd.Flags().StringVar(&options.VoiceCommand, "voice-command", "", "as --voice, with any engine that reads text and writes a WAV, run as `TEMPLATE`")
	addDeliveryFlags(cmd, options)
	return func() { options.EncodeMP3 = format == "mp3" }
}

// addDeliveryFlags adds the flags that say in what form a book is delivered.
func addDeliveryFlags(cmd *cobra.Command, options *produce.Options) {
	choiceFlag(cmd, &options.To, "to", "the book's format (default daisy3, or epub3 for a name that ends in .epub)", "daisy3", "daisy202", "epub3")
	cmd.Flags().BoolVar(&options.AudioOnly, "audio-only", false, "write sound and navigation, without the text")
	cmd.Flags().StringVar(&options.Profile, "profile", "", "master the sound, with ffmpeg, to the profile `NAME|FILE`: audiobook, library or your own")
}
