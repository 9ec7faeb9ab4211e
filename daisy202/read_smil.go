package daisy202

import (
	"cmp"
	"errors"
	"io/fs"
	"strings"
	"time"

	"dtbkit/dtbook"
	"dtbkit/internal/ncc"
	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

// smilFile has the index of the step at which each id starts. The id "" is the start of the file.
type smilFile struct{ steps map[string]int }

// step is a par, or a text or clip that stands in none.
type step struct {
	file     string
	line     int
	text     reference
	clips    []smil.Clip
	clipIDs  []string
	required string
	paired   bool // it is a note, in a seq with its reference

	element *dtbook.Node
	units   []*dtbook.Node // for each clip, if it is a note that we wrote
}

// readSMIL reads the SMIL files in the order in which the entries first name them.
func (r *reader) readSMIL() error {
	missing := map[string]bool{}
	for _, l := range r.lines {
		name := l.to.path
		if r.smils[name] != nil || missing[name] {
			continue
		}
		text, err := r.load(name)
		if errors.Is(err, fs.ErrNotExist) || !fs.ValidPath(name) {
			missing[name] = true
			r.Lack(l.ncc, l.element.Line, "the entry %.40q leads to %s, which is missing, and so is that part of the book", l.label().Text, name)
			continue
		}
		if err != nil {
			return err
		}
		doc, err := ncc.ParseSMIL(text, name)
		if err != nil {
			return err
		}
		r.smils[name] = &smilFile{steps: map[string]int{"": len(r.steps)}}
		if err := r.readContainer(doc, doc.Root.Child("body"), nil, ""); err != nil {
			return err
		}
	}
	return nil
}

// readContainer reads what e holds. within is the step that e is part of, if any, and required the switch around it.
func (r *reader) readContainer(doc *xmltree.Document, e *xmltree.Node, within *step, required string) error {
	for child := range e.Elements() {
		s, own := within, cmp.Or(strings.ToLower(strings.TrimSpace(child.Attr("system-required"))), required)
		if name := child.Local(); name == "par" && (s == nil || child.Child("text") != nil) || s == nil && (name == "text" || name == "audio") {
			s = &step{file: doc.Name, line: child.Line, required: own}
			s.paired = own == notesOn && e.Local() == "seq" && e.Parent.Local() == "seq" && e.Child("par") != child
			r.steps = append(r.steps, s)
		}
		r.note(doc.Name, child.Attr("id"), s != nil)
		switch child.Local() {
		case "text":
			if s.text.path == "" && child.Attr("src") != "" {
				s.text = r.resolve(doc.Name, child.Attr("src"))
			}
		case "audio":
			clip, err := r.readClip(doc, child)
			if err != nil {
				return err
			}
			if clip.Src != "" {
				s.clips, s.clipIDs = append(s.clips, clip), append(s.clipIDs, child.Attr("id"))
			}
		}
		if err := r.readContainer(doc, child, s, own); err != nil {
			return err
		}
	}
	return nil
}

// note records that an id starts at the present step, or else at the next. Old books spell ids in any case.
func (r *reader) note(file, id string, inStep bool) {
	if id == "" {
		return
	}
	steps, at := r.smils[file].steps, len(r.steps)
	if inStep {
		at--
	}
	if _, taken := steps[strings.ToLower(id)]; !taken {
		steps[strings.ToLower(id)] = at
	}
	steps[id] = at
}

// readClip returns the zero Clip for one that names no recording or is plainly empty.
func (r *reader) readClip(doc *xmltree.Document, audio *xmltree.Node) (clip smil.Clip, err error) {
	edge := func(names ...string) (time.Duration, bool) {
		for _, a := range audio.Attrs {
			if name := strings.ToLower(a.Name); (name == names[0] || name == names[1]) && strings.TrimSpace(a.Value) != "" {
				// Tools wrote the decimal mark of the machine that they ran on.
				at, fault := smil.ParseClock(strings.NewReplacer(",", ".", " ", "").Replace(strings.ToLower(a.Value)))
				if fault != nil {
					err = cmp.Or(err, error(doc.Errorf(audio, "%s is %.40q, expected a time such as npt=12.345s", a.Name, a.Value)))
				}
				return at, true
			}
		}
		return 0, false
	}
	clip.Begin, _ = edge("clip-begin", "clipbegin")
	end, hasEnd := edge("clip-end", "clipend")
	if clip.End = end; err != nil || audio.Attr("src") == "" || hasEnd && end == 0 {
		return smil.Clip{}, err
	}
	clip.Src = r.resolve(doc.Name, audio.Attr("src")).path
	return clip, nil
}
