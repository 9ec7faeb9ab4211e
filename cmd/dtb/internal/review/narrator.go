package review

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
)

// forNarrator returns, in book order, the departures that were kept for the narrator and the unread text that is still open.
func (e *edition) forNarrator(laid *overlay) (items []item) {
	for i, it := range e.overview.Items {
		if laid.Settled[i] == narratorFix || it.Kind == unreadItem && laid.Settled[i] == "" {
			items = append(items, it)
		}
	}
	slices.SortStableFunc(items, func(a, b item) int { return cmp.Compare(a.Entries[0], b.Entries[0]) })
	return items
}

// serveNarratorsList sends what is to be read again, as a text file.
func serveNarratorsList(w http.ResponseWriter, _ *http.Request, e *edition) error {
	if err := e.refuseIfPlayOnly(); err != nil {
		return err
	}
	file, err := e.store.read()
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="pick-ups.txt"`)
	fmt.Fprintf(w, "Pick-ups for %s\n\nPlease read each passage whole, with a pause between them.\n", e.overview.Title)
	for i, it := range e.forNarrator(e.lay(file)) {
		fault, text := "Not read", e.findings.wholeText(it.units)
		if d := it.Departure; d != nil {
			fault = fmt.Sprintf("Words %s at %s", d.Kind, quote(d.Words))
			if len(it.sound) > 0 {
				fault += fmt.Sprintf(", %s in %s", clock(it.sound[0].Begin), it.sound[0].Audio)
			}
		}
		fmt.Fprintf(w, "\n%d. %s%s.\n%s\n", i+1, e.overview.namePlace(it.Entries[0]), fault, text)
	}
	return nil
}

// wholeText returns the text of units, with whole sentences for words.
func (f *findings) wholeText(units []int) string {
	var ids []string
	for _, i := range units {
		ids = append(ids, cmp.Or(f.Units[i].Sentence, f.Units[i].ID))
	}
	var texts []string
	for _, id := range slices.Compact(ids) {
		texts = append(texts, f.textOf(id))
	}
	return strings.Join(texts, " ")
}

// namePlace returns the heading and the page of an entry, each as a sentence.
func (o *overview) namePlace(entry int) (place string) {
	for i, landmarks := range [][]landmark{o.Headings, o.Pages} {
		if after, _ := slices.BinarySearchFunc(landmarks, entry+1, func(l landmark, entry int) int { return cmp.Compare(l.Entry, entry) }); after > 0 {
			place += []string{"", "Page "}[i] + strings.TrimRight(landmarks[after-1].Label, ".") + ". "
		}
	}
	return place
}
