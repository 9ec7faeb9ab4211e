package voice

import (
	"cmp"
	"maps"
	"slices"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/ncx"
	"dtbkit/smil"
)

// labels returns the labels that have no sound: those of the contents, and the names of the book's structures.
func (r *reader) labels(play *edition.Play) (passages []*passage) {
	seen := map[edition.Phrase]bool{}
	add := func(label ncx.Label, unit *dtbook.Node) {
		key := edition.Phrase{Text: label.Text, Language: label.Language}
		if _, has := r.book.Labels[key]; !has && !seen[key] && label.Audio.Src == "" && !r.silenced(unit) {
			phrases := tidy([]phrase{{label.Text, cmp.Or(label.Language, r.book.Language)}})
			seen[key], passages = true, append(passages, &passage{label: key, phrases: phrases, pause: inSentence})
		}
	}
	contents, front := play.Contents(), r.book.Text.Book().Child("frontmatter")
	add(contents.Title, r.firstUnit(front.Child("doctitle")))
	for _, author := range contents.Authors {
		add(author, r.firstUnit(front.Child("docauthor")))
	}
	for entry := range edition.Flatten(slices.Concat(contents.Headings, contents.Pages, contents.Listed)) {
		add(entry.Label, r.firstUnit(cmp.Or(entry.Element, entry.Start)))
	}
	for _, e := range play.Elements {
		if s := edition.StructureOf(e); s.Skippable || s.Escapable {
			add(ncx.Label{Text: s.Label, Language: edition.LabelLanguage}, nil)
		}
	}
	for _, entry := range contents.Listed {
		add(ncx.Label{Text: edition.StructureOf(entry.Start).List, Language: edition.LabelLanguage}, nil)
	}
	if r.book.Labels = maps.Clone(r.book.Labels); r.book.Labels == nil {
		r.book.Labels = map[edition.Phrase]smil.Clip{}
	}
	return passages
}

func (r *reader) firstUnit(e *dtbook.Node) *dtbook.Node {
	for inner := range e.Walk() {
		if _, isUnit := r.book.Clips[inner]; isUnit {
			return inner
		}
	}
	return nil
}
