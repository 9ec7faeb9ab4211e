package epub

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/ocf"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
)

// dropOverlays takes out any narration that the book had, with the recordings that nothing else plays.
func (k *keeper) dropOverlays() {
	old := map[string]bool{}
	for _, item := range k.book.Items {
		if item.Element.RemoveAttr("media-overlay"); item.MediaType != ocf.TypeOverlay {
			continue
		}
		old[item.Path] = true
		if tree, err := k.book.Parse(item.Path); err == nil {
			k.eachSource(tree, func(name string) { old[name] = strings.HasPrefix(cmp.Or(k.book.Item(name), item).MediaType, "audio/") })
		}
	}
	if len(old) == 0 {
		return
	}
	sheet, ours := path.Join(path.Dir(k.book.Path), highlightFile), isOurs(k.book)
	old[sheet] = ours
	for _, d := range k.documents {
		k.eachSource(d.tree, func(name string) { delete(old, name) })
		for _, link := range slices.Collect(d.tree.Root.Child("head").Elements()) {
			if name, _, _ := k.book.Resolve(d.path, link.Attr("href")); name == sheet && ours {
				remove(link)
				d.changed = true
			}
		}
	}
	gone := map[string]bool{}
	for _, item := range k.book.Items {
		if old[item.Path] {
			remove(item.Element)
			gone["#"+item.ID], k.taken[strings.ToLower(item.Path)] = true, false
			k.files = slices.DeleteFunc(k.files, func(name string) bool { return name == item.Path })
		}
	}
	k.removeMetadata(func(e *node) bool {
		return gone[e.Attr("refines")] || e.Attr("property") == "media:narrator" || ours && e.Text() == activeClass
	})
	k.tell(k.book.Path, 0, "the book had narration already; the new one takes its place")
}

func (k *keeper) eachSource(tree *xmltree.Document, visit func(name string)) {
	for e := range tree.Root.Walk() {
		if name, _, ok := k.book.Resolve(tree.Name, e.Attr("src")); ok && name != tree.Name {
			visit(name)
		}
	}
}

// playInPlace returns the order of play, with each note that lies in another file than its reference left where it is printed.
func (k *keeper) playInPlace() *edition.Play {
	e := *k.edition
	e.NotesAfter = maps.Clone(e.NotesAfter)
	var distant []*dtbook.Node
	for _, unit := range k.edition.Play().Elements {
		e.NotesAfter[unit] = slices.DeleteFunc(slices.Clone(e.NotesAfter[unit]), func(note *dtbook.Node) bool {
			for inner := range note.Walk() {
				if at := k.places[inner]; at.document != nil && at.document != k.places[unit].document {
					distant = append(distant, note)
					return true
				}
			}
			return false
		})
	}
	if len(distant) > 0 {
		k.warn(distant[0], "EPUB can play a note at its reference only if both are in one file, so the narration of %s plays where the publisher printed it",
			prose.Plural(len(distant), "note"))
	}
	return e.Play()
}

const highlightFile = "narration.css"

// addHighlight links each narrated document to a style sheet that shows what is being read.
// A publisher's own class for that stays, and so does its look.
func (k *keeper) addHighlight() {
	own := k.book.Property("media:active-class")
	sheet := highlight(activeClass)
	if len(own) > 0 {
		sheet = strings.ReplaceAll(highlight(own[0]), " !important", "")
	} else {
		k.property("media:active-class", activeClass)
	}
	name := k.reserve(highlightFile)
	k.list("style", name, opf.TypeCSS)
	k.write(name, text(spanStyle+sheet))
	for _, d := range k.documents {
		head := d.tree.Root.Child("head")
		if d.item.Attr("media-overlay") == "" || head == nil {
			continue
		}
		link := xmltree.NewElement(strings.TrimSuffix(head.Name, head.Local())+"link", "rel", "stylesheet", "type", opf.TypeCSS, "href", href(d.path, name))
		at := slices.IndexFunc(head.Children, func(e *node) bool { return e.Local() == "link" || e.Local() == "style" })
		if at < 0 || len(own) == 0 {
			at = len(head.Children)
		}
		head.SetChildren(slices.Insert(head.Children, at, link))
		d.changed = true
	}
}

func (k *keeper) warnOfNonLinear() {
	for _, ref := range k.book.Spine {
		if !ref.Linear && ref.Element.Attr("media-overlay") != "" {
			k.tell(ref.Path, 0, "the publisher put this file outside the reading order, so a reading system may play its narration only when a link leads there")
		}
	}
}
