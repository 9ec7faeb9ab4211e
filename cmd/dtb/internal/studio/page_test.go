package studio

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"dtbkit/check"
	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/cmd/dtb/internal/web/webtest"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

const manuscript = `# Fog on the River

Every morning the ferry crossed the river at seven. In summer the passengers could see the far bank, with its willows and its
little green landing. In autumn they could see nothing at all.

That was why the village kept a bell. Mrs. Alder rang it from the landing, and the ferryman steered toward the sound. She had been
blind since childhood, and the fog made no difference to her.

The bell stood at the end of the landing. Visitors often asked whether they might photograph it.

# The Morning the Rope Broke

One cold November day the rope snapped in her hand. Far out on the water, the engine slowed and stopped. "Where are you?" called
the ferryman. She thought for a moment, and then she began to sing.

## What She Sang

Come over the water, come steady and slow, the kettle is singing, the fire is low.

The ferry arrived only four minutes late. Afterwards the council bought her three things: a stronger rope, a pair of warm gloves,
and a book of songs in braille.
`

func wordFile(t *testing.T, name, markdown string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	testenv.Run(t, "pandoc", "-o", path, testenv.WriteFile(t, path+".md", markdown))
	return path
}

// activate reaches a control with Tab, and presses Enter.
func activate(b *webtest.Tab, selector string) {
	b.T.Helper()
	b.TabTo(selector)
	b.Do(chromedp.KeyEvent("\r"))
}

// choose presses a button that opens the system's file dialog, and answers in the dialog's place.
func choose(b *webtest.Tab, button string, paths ...string) {
	b.T.Helper()
	webtest.Evaluate[bool](b, `window.asked = false; document.querySelector("#chooser").onclick = () => { asked = true }; true`)
	b.TabTo(button)
	b.Press("\r", "")
	b.Until("asked")
	b.Do(chromedp.SetUploadFiles(chromedp.CSS("#chooser"), paths))
	b.UntilText("#said", " added.")
}

func untilScreen(b *webtest.Tab, id string) {
	b.T.Helper()
	b.Until(`document.activeElement.closest("section")?.id === "` + id + `"`)
}

// reviewAll accepts every open place, and comes back to the studio.
func reviewAll(b *webtest.Tab) {
	b.T.Helper()
	activate(b, "#open-review")
	b.Until(`document.querySelector("#text > *") && document.querySelector("#said > *")`)
	for b.Text("#review-count") != "0" {
		b.Press("n", ". ")
		b.Press("c", "Saved")
	}
	b.Audit("the review in the studio")
	activate(b, "#home")
	b.UntilText("#build-lead", "Nothing is left to review")
}

func TestTheWholeJobByKeyboard(t *testing.T) {
	text := wordFile(t, "Ferry bell.docx", manuscript)
	corrected := wordFile(t, "Ferry bell, corrected.docx", strings.Replace(manuscript, "Every morning", "This story is for my grandmother. Every morning", 1))
	pickup := filepath.Join(t.TempDir(), "pickup.wav")
	testenv.Run(t, "flite", "-voice", "slt", "-t", "In autumn they could see nothing at all.", "-o", pickup)
	testenv.Tool(t, "ffmpeg")
	s, downloads := serve(t, filepath.Join(t.TempDir(), "Talking books")), t.TempDir()
	b := webtest.Open(t)
	b.Do(chromedp.Navigate(s.url))
	b.Do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, dialogErr := chromedp.Call(ctx, cdppage.SetInterceptFileChooserDialog, cdppage.SetInterceptFileChooserDialogParams{Enabled: true})
		_, err := chromedp.Call(ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: downloads})
		return errors.Join(dialogErr, err)
	}))

	untilScreen(b, "shelf")
	b.TabTo("#new-name")
	b.Press("Ferry bell\r", "is begun")
	untilScreen(b, "files")
	choose(b, "#choose-text", text)
	choose(b, "#choose-folder", sample("recordings"))
	b.UntilText("#steps", "Text, 2 recordings")
	b.Survey("files")

	activate(b, "#to-details")
	b.UntilText("#text-has", "3 headings")
	b.TabTo("[name=title]")
	b.Do(chromedp.KeyEvent("The Keeper of the Ferry Bell\tEngl\tA. Reader"))
	b.Survey("details")
	b.Press("\r", "The book is built")
	b.Survey("build")
	reviewAll(b)

	choose(b, "#choose-pickups", pickup)
	choose(b, "#choose-correction", corrected)
	b.UntilText("#steps", "To build again")
	b.TabTo("#start-build")
	b.Press("\r", "The book is built")
	reviewAll(b)

	activate(b, "#to-finish")
	untilScreen(b, "finish")
	b.TabTo("[name=to]")
	b.Do(chromedp.KeyEvent(kb.ArrowDown + kb.ArrowDown + "\t\t" + kb.ArrowDown))
	b.TabTo("#start-finish")
	b.Press("\r", "The book is ready, and passed its check")
	b.Survey("finish")
	activate(b, "#download")
	book := filepath.Join(downloads, "Ferry bell library.epub")
	b.Await("the download", func() bool {
		_, err := os.Stat(book)
		return err == nil
	})
	if checked := testenv.Must(check.Path(t.Context(), book, check.Options{})); checked.Fails(check.Error) || checked.Title != "The Keeper of the Ferry Bell" {
		t.Errorf("the book that was saved is %q, and has %v", checked.Title, checked.Findings)
	}
	report := testenv.Must(produce.ReadReport(filepath.Join(s.folder, "Ferry bell", finishedFolder, "Ferry bell library.epub.report.json")))
	isCorrected := slices.ContainsFunc(report.Units, func(u produce.ReportUnit) bool { return strings.HasPrefix(u.Text, "This story is") })
	if len(report.Pickups) != 1 || len(report.Pickups[0].Replaced) != 1 || !isCorrected || report.Inputs.Metadata.Narrator != "A. Reader" {
		t.Errorf("the pick-up, the correction or the narrator is not in the book: %+v, %+v", report.Pickups, report.Inputs)
	}

	activate(b, "#to-shelf")
	b.UntilText("#books", "Finished")
	b.Survey("shelf")

	t.Run("dropped files begin a book, whose failure is told", func(t *testing.T) { testDropAndFailure(b.For(t), s) })
	activate(b, "#quit")
	untilScreen(b, "closed")
	b.Audit("closed")
}

func testDropAndFailure(b *webtest.Tab, s *site) {
	// The first answer about the new book arrives only after its files, as on a busy machine.
	webtest.Evaluate[bool](b, `const usual = fetch;
		window.fetch = async (url, options) => {
			if (!String(url).endsWith("books/Night")) return usual(url, options);
			window.fetch = usual;
			const answer = await usual(url, options);
			while (!document.querySelector("#said").textContent.includes("added")) await new Promise((resolve) => setTimeout(resolve, 20));
			return answer;
		}; true`)
	webtest.Evaluate[bool](b, `const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File(["Chapter 1\n\nIt was a dark night."], "Night.txt"));
		dataTransfer.items.add(new File(["This is no sound at all."], "01.mp3"));
		document.querySelector("main").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true})) || true`)
	b.UntilText("#said", "2 files added")
	b.UntilText("#steps", "Text, 1 recording")
	activate(b, "#steps [data-step=build]")
	untilScreen(b, "build")
	activate(b, "#start-build")
	b.UntilText("#alert", "01.mp3")

	d := testenv.Must(s.desk("Night"))
	if err := d.job.Start(buildTask, func(ctx context.Context, progress web.Progress) error {
		progress(produce.Aligning, 0.4)
		<-ctx.Done()
		return ctx.Err()
	}); err != nil {
		b.T.Fatal(err)
	}
	webtest.Evaluate[bool](b, `dispatchEvent(new Event("focus"))`)
	b.UntilText("#work-stage", "Aligning: 40%")
	b.Survey("working")
	b.TabTo("#stop")
	b.Press("\r", "The build was stopped")
	untilScreen(b, "build")
}
