package daisy3

import (
	"maps"
	"slices"
	"strconv"

	"dtbkit/edition"
	"dtbkit/internal/version"
	"dtbkit/ncx"
)

// navigation makes the NCX.
func navigation(e *edition.Edition, contents *edition.Contents, s *spine) *ncx.Document {
	count, byRank := 0, map[int][]*ncx.Target{}
	var targets func([]*edition.Entry) []*ncx.Target
	targets = func(entries []*edition.Entry) (made []*ncx.Target) {
		for _, entry := range entries {
			count++
			at := s.places[s.containers[entry.Start]]
			target := &ncx.Target{ID: "nav" + strconv.Itoa(count), Class: entry.Class, Label: entry.Label, Src: at.ref, Value: entry.Value, PageType: entry.PageType}
			target.Children = targets(entry.Children)
			made, byRank[at.rank] = append(made, target), append(byRank[at.rank], target)
		}
		return made
	}
	doc := &ncx.Document{
		UID: e.UID, Generator: version.Generator(), Language: e.Language, Tests: usageOf(s.files...).tests(e),
		Title: contents.Title, Authors: contents.Authors, Contents: targets(contents.Headings), Pages: targets(contents.Pages),
	}
	listed := targets(contents.Listed)
	for kind := range edition.Structures() {
		if own := slices.DeleteFunc(slices.Clone(listed), func(t *ncx.Target) bool { return t.Class != kind.Name }); len(own) > 0 {
			doc.Lists = append(doc.Lists, ncx.List{ID: kind.Name + "-list", Class: kind.Name, Label: e.Voiced(ncx.Label{Text: kind.List, Language: edition.LabelLanguage}), Targets: own})
		}
	}
	for i, rank := range slices.Sorted(maps.Keys(byRank)) {
		for _, target := range byRank[rank] {
			target.PlayOrder = i + 1
		}
	}
	return doc
}
