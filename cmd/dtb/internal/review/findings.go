package review

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/produce"
)

// findings is a report that is known to describe the open book.
type findings struct {
	*produce.Report
	units  map[string]int // an id's index in Units
	inNote map[string]bool
}

// matchReport checks every time in the report against the book: a fix made from another build's report would be wrong.
func matchReport(report *produce.Report, b *book.Book) (*findings, error) {
	if report.UID != b.UID() {
		return nil, fmt.Errorf("it is about the book %q, and this is %q", report.UID, b.UID())
	}
	f := &findings{report, make(map[string]int, len(report.Units)), map[string]bool{}}
	played := make(map[string][]produce.Clip, len(report.Units))
	for _, par := range b.Pars {
		if par.Element == nil {
			continue
		}
		id := par.Element.Attr("id")
		clips := played[id]
		for _, clip := range par.Clips {
			clips = append(clips, produce.Clip{Audio: path.Base(clip.Path), Begin: produce.Seconds(clip.Begin), End: produce.Seconds(clip.End)})
		}
		played[id] = clips
		for e := par.Element; e != nil; e = e.Parent {
			if name := dtbook.Name(e); name == "note" || name == "annotation" {
				f.inNote[id] = true
			}
		}
	}
	for i, unit := range report.Units {
		if clips, ok := played[unit.ID]; !ok || !slices.Equal(clips, unit.Clips) {
			return nil, fmt.Errorf("it is from another build, as it disagrees with the book about %s", unit.ID)
		}
		f.units[unit.ID] = i
	}
	return f, nil
}

type itemKind string

const (
	doubtfulItem itemKind = "doubtful"
	unreadItem   itemKind = "unread"
	extraItem    itemKind = "extra"
)

// item is a place to listen to: a doubtful unit, a run of unread ones, or speech with no text.
type item struct {
	Kind itemKind `json:"kind"`
	// Entries are its places in the timeline, one for each unit.
	Entries []int  `json:"entries"`
	Text    string `json:"text"`
	size    int64
}

// rank lists the doubtful units, least confident first, then unread text and extra speech, longest first.
func (f *findings) rank(t *timeline) []item {
	entryOf := make(map[string]int, len(f.Units))
	var unread, extra []item
	for i, id := range t.Unit {
		if _, seen := entryOf[id]; id != "" && !seen {
			entryOf[id] = i
		} else if t.Anchor[i] == none && t.Audio[i] != none {
			extra = append(extra, item{Kind: extraItem, Entries: []int{i}, size: t.End[i] - t.Begin[i]})
		}
	}
	items := []item{}
	for _, doubt := range f.Doubts() {
		it, first := item{Kind: doubtfulItem}, f.units[doubt.ID]
		for i := first; i == first || i < len(f.Units) && doubt.Sentence != "" && f.Units[i].Sentence == doubt.Sentence; i++ {
			it.add(entryOf[f.Units[i].ID], f.Units[i].Text)
		}
		items = append(items, it)
	}
	for i, unit := range f.Units {
		if unit.Status != produce.Unread {
			continue
		}
		if i == 0 || f.Units[i-1].Status != produce.Unread {
			unread = append(unread, item{Kind: unreadItem})
		}
		unread[len(unread)-1].add(entryOf[unit.ID], unit.Text)
	}
	for _, kind := range [][]item{unread, extra} {
		slices.SortStableFunc(kind, func(a, b item) int { return cmp.Compare(b.size, a.size) })
		items = append(items, kind...)
	}
	return items
}

func (it *item) add(entry int, text string) {
	it.Entries, it.size = append(it.Entries, entry), it.size+int64(len(text))
	it.Text = shorten(strings.TrimSpace(it.Text + " " + text))
}
