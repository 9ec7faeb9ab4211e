package epub

import (
	"cmp"
	"path"
	"regexp"
	"strings"
	"time"

	"dtbkit/internal/intake"
	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

// target is an id in a document.
type target struct{ path, id string }

// cue is a par whose text is yet to be found.
type cue struct {
	intake.Par
	target
	written string // the reference to the text
	extra   bool
}

// readOverlays reads the overlays in the order of the spine. One may serve several documents.
func (r *reader) readOverlays() error {
	read := map[*ocf.Item]bool{nil: true}
	var empty intake.Tally
	for _, ref := range r.book.Spine {
		if read[ref.Overlay] {
			continue
		}
		if read[ref.Overlay] = true; ref.Overlay.Missing || ref.Overlay.Remote {
			r.Lack(r.Main, ref.Overlay.Element.Line, "the overlay %.200q is missing, so %s has no narration", ref.Overlay.Href, ref.Href)
			continue
		}
		tree, err := r.book.Parse(ref.Overlay.Path)
		if err != nil {
			return err
		}
		if tree.Root.Child("body") == nil {
			return tree.Errorf(tree.Root, "<%s> has no <body>, so it is not a Media Overlay", tree.Root.Name)
		}
		if err := r.readSequence(tree, tree.Root.Child("body"), nil, &empty); err != nil {
			return err
		}
	}
	for _, item := range r.book.Items {
		if item.MediaType == ocf.TypeOverlay && !read[item] {
			r.Warn(r.Main, item.Element.Line, "the overlay %.200q belongs to no document of the reading order, and was left out", item.Href)
		}
	}
	r.Warnings = append(r.Warnings, empty.Warnings()...)
	return nil
}

// skippable has the DTBook name of what a reader can switch off, by its epub:type.
var skippable = map[string]string{
	"pagebreak": "pagenum", "footnote": "note", "endnote": "note", "rearnote": "note", "note": "note",
	"annotation": "annotation", "sidebar": "sidebar", "marginalia": "sidebar",
}

func (r *reader) readSequence(tree *xmltree.Document, parent *node, outer *intake.Aside, empty *intake.Tally) error {
	for e := range parent.Elements() {
		aside := outer
		for _, kind := range ocf.Types(e) {
			if skippable[kind] != "" {
				aside = &intake.Aside{Name: skippable[kind]}
			}
		}
		if e.Local() != "par" {
			if err := r.readSequence(tree, e, aside, empty); err != nil {
				return err
			}
			continue
		}
		c := cue{Par: intake.Par{Aside: aside, File: tree.Name, Line: e.Line}, written: e.Child("text").Attr("src")}
		c.path, c.id, _ = r.book.Resolve(tree.Name, c.written)
		c.extra = r.ours && strings.HasPrefix(e.Attr("id"), extraID+"-")
		for audio := range e.Walk() {
			if audio.Local() != "audio" {
				continue
			}
			clip, bounded, err := r.readClip(tree, audio)
			switch {
			case err != nil:
				return err
			case bounded && clip.End <= clip.Begin:
				empty.Add(tree.Name, audio.Line, "the clip ends at %s, which is not after its start; it was left out", smil.FormatClock(clip.End))
			default:
				c.Clips = append(c.Clips, clip)
			}
		}
		r.cues, r.targets[c.target] = append(r.cues, c), r.targets[c.target] || !c.extra
	}
	return nil
}

// readClip returns a clip, and whether it has an end before that of its recording.
func (r *reader) readClip(tree *xmltree.Document, audio *node) (clip smil.Clip, bounded bool, err error) {
	src := strings.TrimSpace(audio.Attr("src"))
	switch {
	case src == "":
		return clip, false, tree.Errorf(audio, "<audio> has no src")
	case ocf.IsRemote(src):
		return clip, false, tree.Errorf(audio, "the recording %.200q is on the web, and nothing is fetched; put it in the EPUB", src)
	}
	found, _, _ := r.book.Resolve(tree.Name, src)
	clip.Src = cmp.Or(found, path.Join(path.Dir(tree.Name), src))
	if clip.Begin, err = readClock(tree, audio, "clipBegin"); err == nil {
		clip.End, err = readClock(tree, audio, "clipEnd")
	}
	return clip, audio.Attr("clipEnd") != "", err
}

// shortField is a field of minutes or seconds that lacks its leading zero, as tools often write it.
var shortField = regexp.MustCompile(`^\d(\.\d+)?$`)

func readClock(tree *xmltree.Document, audio *node, attribute string) (time.Duration, error) {
	fields := strings.Split(strings.TrimSpace(cmp.Or(audio.Attr(attribute), "0")), ":")
	for i := range fields {
		if shortField.MatchString(fields[i]) {
			fields[i] = "0" + fields[i]
		}
	}
	at, err := smil.ParseClock(strings.Join(fields, ":"))
	if err != nil {
		return 0, tree.Errorf(audio, "%s is %.80q, expected a time such as 0:02:03.450 or 123.45s", attribute, audio.Attr(attribute))
	}
	return at, nil
}
