package convert_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

const sampleMarkdown = `---
title: The Keeper of the Ferry Bell
lang: en
---

PAGE1

# Fog on the River

Every morning the ferry crossed the river at seven. In summer the passengers could see
the far bank, with its willows and its little green landing. In autumn they could see
nothing at all.

That was why the village kept a bell.[^1] Mrs. Alder rang it from the landing, and the
ferryman steered toward the sound. She had been blind since childhood, and the fog made
_no difference_ to her.

[^1]: The bell came from a school that had closed.

![A brass bell hanging from a wooden post](bell.svg)

The bell stood at the end of the landing.

PAGE2

# The Morning the Rope Broke

One cold November day the rope snapped in her hand. Far out on the water, the engine
slowed and stopped. "Where are you?" called the ferryman. She thought for a moment, and
then she began to sing.

## What She Sang

Come over the water, come steady and slow,\
The kettle is singing, the fire is low.

The ferry arrived only four minutes late. Afterwards the council bought her three things:

- a stronger rope,
- a pair of warm gloves,
- and a book of songs in braille.
`

func TestTheSampleGetsTheSameClipsFromEverySource(t *testing.T) {
	folder := t.TempDir()
	testenv.WriteFile(t, filepath.Join(folder, "bell.svg"), testenv.ReadFile(t, testenv.Project("testdata", "sample", "bell.svg")))
	write := func(name, page string, changes ...string) string {
		changes = append(changes, "PAGE1", strings.ReplaceAll(page, "#", "1"), "PAGE2", strings.ReplaceAll(page, "#", "2"))
		return testenv.WriteFile(t, filepath.Join(folder, name), strings.NewReplacer(changes...).Replace(sampleMarkdown))
	}
	byPandoc := func(name, page string) string {
		path := filepath.Join(folder, name)
		testenv.Run(t, "pandoc", "--from=markdown-implicit_figures-smart", "--resource-path="+folder, "-o", path, write("for-pandoc.md", page))
		return path
	}
	build := func(source string) map[string]produce.ReportUnit {
		report, err := produce.Build(t.Context(), produce.Options{
			Source: source, Audio: []string{testenv.Project("testdata", "sample", "recordings")}, Output: filepath.Join(t.TempDir(), "book"), NoCache: true,
		})
		if err != nil {
			t.Fatal(err)
		}
		units := map[string]produce.ReportUnit{}
		for _, unit := range report.Units {
			if len(unit.Clips) > 0 && len(unit.Text) > len("[1]") {
				units[strings.TrimPrefix(unit.Text, "[1] ")] = unit
			}
		}
		return units
	}
	want := build(testenv.Project("testdata", "sample", "book.xml"))
	for _, source := range []string{
		write("book.md", `<span role="doc-pagebreak">#</span>`),
		write("book.txt", "[Page #]", "---\ntitle: ", "", "lang: en\n---\n", "", "## ", "", "# ", "", "[^1]:", "[1]", "[^1]", "[1]", "![", "", "](bell.svg)", ".", `\`, ""),
		byPandoc("book.docx", `[#]{custom-style="Page Number (DAISY)"}`), byPandoc("book.epub", `[#]{role="doc-pagebreak"}`),
	} {
		got := build(source)
		for text, unit := range want {
			other, ok := got[text]
			if !ok {
				other = got[text+"."]
			}
			if strings.HasPrefix(other.Text, "[1] ") {
				other.Clips[0].Begin = unit.Clips[0].Begin // in plain text a note has its number, which is read too
			}
			if !slices.Equal(other.Clips, unit.Clips) {
				t.Errorf("%s: %q has %v, want %v", filepath.Base(source), text, other.Clips, unit.Clips)
			}
		}
	}
	if len(want) < 20 {
		t.Errorf("the sample has only %d units with clips", len(want))
	}
}
