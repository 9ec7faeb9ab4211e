package daisy3

import (
	"fmt"
	"slices"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/smil"
)

// smilBudget bounds the body of a SMIL file, in bytes, so that the file stays under the 100 KB that small players load.
const smilBudget = 96_000

// spine is the time containers, dealt into files.
type spine struct {
	*composer
	files  []*smil.Node // the outermost seq of each
	places map[*smil.Node]place
}

// place is where a container ended up.
type place struct {
	ref  string // file.smil#id
	rank int    // in playing order
}

func smilName(index int) string { return fmt.Sprintf("%04d.smil", index+1) }

// sizeOf returns at least the bytes that n takes when written at a depth.
func sizeOf(n *smil.Node, depth int) int {
	size := ownSize(n, depth)
	for _, child := range n.Children {
		size += sizeOf(child, depth+1)
	}
	return size
}

func ownSize(n *smil.Node, depth int) int {
	const (
		containerTags = len(`<seq id="" class=""></seq>`)
		skipAndEscape = len(` customTest="annotation" end="DTBuserEscape;par12345678.end"`)
		leafTags      = len(`<text src="" type=""/>`)
		clipOrLink    = len(` clipBegin="100:00:00.000" clipEnd="100:00:00.000"`)
	)
	switch n.Kind {
	case smil.Seq:
		return 2*(depth+1) + containerTags + skipAndEscape + len(n.ID) + len(n.Class)
	case smil.Par:
		return 2*(depth+1) + containerTags + len(n.ID) + len(n.Class) + 3*len(n.CustomTest)
	case smil.Text:
		return depth + 1 + leafTags + len(n.Src) + len(n.Type)
	default:
		return depth + 1 + leafTags + clipOrLink + len(n.Clip.Src)
	}
}

// deal divides nodes into groups that each fit the budget, and starts a new one where breaks says so.
// A seq that is too large alone is divided into several of its kind.
func (s *spine) deal(nodes []*smil.Node, depth, budget int, breaks func(group []*smil.Node, next *smil.Node) bool) (groups [][]*smil.Node) {
	used := 0
	for _, whole := range nodes {
		for _, n := range s.divide(whole, depth, budget) {
			size := sizeOf(n, depth)
			if len(groups) == 0 || used+size > budget || breaks != nil && breaks(groups[len(groups)-1], n) || s.mixes(groups[len(groups)-1][0], n) {
				groups, used = append(groups, nil), 0
			}
			groups[len(groups)-1], used = append(groups[len(groups)-1], n), used+size
		}
	}
	return groups
}

// mixes reports whether nodes play several recordings and may not, as Thorium takes only the first of each file of an audio-only book.
func (s *spine) mixes(nodes ...*smil.Node) bool {
	if !s.audioOnly {
		return false
	}
	recordings := map[string]bool{}
	for n := range (&smil.Node{Children: nodes}).Walk() {
		if n.Kind == smil.Audio {
			recordings[n.Clip.Src] = true
		}
	}
	return len(recordings) > 1
}

func (s *spine) divide(n *smil.Node, depth, budget int) (parts []*smil.Node) {
	if n.Kind != smil.Seq || sizeOf(n, depth) <= budget && !s.mixes(n) {
		return []*smil.Node{n}
	}
	// The parts leave some room, so that the first can share a file with the heading before it.
	for i, group := range s.deal(n.Children, depth+1, (budget-ownSize(n, depth))*15/16, nil) {
		part := n
		if i > 0 {
			part = s.container(smil.Seq, n.Class)
		}
		if part.Children, part.CustomTest = group, n.CustomTest; n.End != "" {
			part.Escape()
		}
		parts = append(parts, part)
	}
	return parts
}

// newSpine starts a file at each top level, and more where one would grow too large, and points the text at them.
func newSpine(book *edition.Edition, play *edition.Play) *spine {
	doc := book.Text
	c := &composer{doc: doc, audioOnly: book.AudioOnly, containers: map[*dtbook.Node]*smil.Node{}, chapters: map[*smil.Node]bool{}, links: map[*smil.Node]string{}}
	s := &spine{composer: c, places: map[*smil.Node]place{}}
	const bodyDepth = 3
	seenChapter := false
	for _, group := range s.deal(c.steps(play.WithRepeats()), bodyDepth, smilBudget, func(group []*smil.Node, next *smil.Node) bool {
		// The title and any opening announcement stay with the first chapter.
		seenChapter = seenChapter || c.chapters[group[0]]
		starts := c.chapters[next] && seenChapter
		seenChapter = seenChapter || c.chapters[next]
		return starts
	}) {
		file := s.container(smil.Seq, "", group...)
		name := smilName(len(s.files))
		for n := range file.Walk() {
			if n.ID != "" {
				s.places[n] = place{name + "#" + n.ID, len(s.places)}
			}
		}
		s.files = append(s.files, file)
	}
	notes := map[string]string{}
	for _, e := range play.Elements {
		ref := s.places[c.containers[e]].ref
		if !book.AudioOnly {
			doc.SetSmilref(e, ref)
		}
		if dtbook.IsNote(e) {
			notes[e.Attr("id")] = ref
		}
	}
	for link, note := range c.links {
		link.Src = notes[note]
	}
	for n := range s.places {
		n.Children = slices.DeleteFunc(n.Children, func(child *smil.Node) bool { return child.Kind == smil.Link && child.Src == "" })
	}
	return s
}
