package produce

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/version"
	"dtbkit/internal/xmltree"
	"dtbkit/ncx"
	"dtbkit/smil"
)

// navigator makes the NCX.
type navigator struct {
	*build
	spine *spine
	// targets has the entries that lead to each container, by its rank.
	targets map[int][]*ncx.Target
	count   int
}

func (b *build) navigation(s *spine) *ncx.Document {
	n := &navigator{build: b, spine: s, targets: map[int][]*ncx.Target{}}
	doc := &ncx.Document{UID: b.meta.uid, Generator: version.Generator(), Language: b.meta.language, Tests: usageOf(s.files...).tests()}
	front := b.doc.Book().Child("frontmatter")
	if doc.Title = n.label(front.Child("doctitle")); doc.Title.Text == "" || b.Metadata.Title != "" && doc.Title.Text != b.meta.title {
		doc.Title = ncx.Label{Text: b.meta.title}
	}
	for e := range front.Elements() {
		if dtbook.Name(e) == "docauthor" && dtbook.Label(e) != "" {
			doc.Authors = append(doc.Authors, n.label(e))
		}
	}
	for _, entry := range b.meta.dublinCore {
		if entry.Name == "dc:Creator" && front.Child("docauthor") == nil {
			doc.Authors = append(doc.Authors, ncx.Label{Text: entry.Value})
		}
	}
	if doc.Contents = n.points(b.doc.Book()); len(doc.Contents) == 0 {
		doc.Contents = []*ncx.Target{n.target(s.order[0], "doctitle", doc.Title)}
	}
	doc.Pages, doc.Lists = n.pages(), n.lists()
	for i, rank := range slices.Sorted(maps.Keys(n.targets)) {
		for _, target := range n.targets[rank] {
			target.PlayOrder = i + 1
		}
	}
	return doc
}

func (n *navigator) target(e *dtbook.Node, class string, label ncx.Label) *ncx.Target {
	n.count++
	at := n.spine.places[n.spine.containers[e]]
	target := &ncx.Target{ID: "nav" + strconv.Itoa(n.count), Class: class, Label: label, Src: at.ref}
	n.targets[at.rank] = append(n.targets[at.rank], target)
	return target
}

// label returns the words of e, and its sound as far as that is one unbroken clip.
func (n *navigator) label(e *dtbook.Node) ncx.Label {
	label := ncx.Label{Text: dtbook.Label(e)}
	var end smil.Clip
	for inner := range e.Walk() {
		aside := inner != e && structureOf(inner).skippable
		for _, clip := range n.timeline.clips[inner] {
			switch {
			case label.Audio.Src == "" && !aside:
				label.Audio = clip
			case label.Audio.Src == "":
			case clip.Src != end.Src || clip.Begin != end.End:
				return label
			case !aside:
				label.Audio.End = clip.End
			}
			end = clip
		}
	}
	return label
}

// firstPlayed returns the first element in e that has a container and passes the test, or nil.
// A note that plays elsewhere does not count.
func (n *navigator) firstPlayed(e *dtbook.Node, test func(*dtbook.Node) bool) *dtbook.Node {
	if n.spine.containers[e] != nil && (test == nil || test(e)) {
		return e
	}
	for child := range e.Elements() {
		if found := n.firstPlayed(child, test); found != nil && !n.timeline.displaced[child] {
			return found
		}
	}
	return nil
}

// opening returns a label made of the first words in e.
func (n *navigator) opening(e *dtbook.Node) ncx.Label {
	const longest = 60 // characters
	first := n.firstPlayed(e, func(inner *dtbook.Node) bool {
		_, isUnit := n.timeline.clips[inner]
		return isUnit && (inner == e || !dtbook.IsInline(inner) || !structureOf(inner).skippable) && dtbook.Label(inner) != ""
	})
	if dtbook.Name(first) == "w" {
		first = sentenceOf(first)
	}
	label := n.label(first)
	if runes := []rune(label.Text); len(runes) > longest {
		label.Text = string(runes[:longest])
		if space := strings.LastIndexByte(label.Text, ' '); space > longest/2 {
			label.Text = label.Text[:space]
		}
		label.Text += "…"
	}
	return label
}

func (n *navigator) points(parent *dtbook.Node) (points []*ncx.Target) {
	for e := range parent.Elements() {
		if !dtbook.IsLevel(e) {
			if parent == n.doc.Book() {
				points = append(points, n.points(e)...)
			}
			continue
		}
		if dtbook.HasClass(e, dtbook.ClassUnlisted) {
			points = append(points, n.points(e)...)
			continue
		}
		heading := dtbook.Heading(e)
		label, start := n.label(heading), n.firstPlayed(e, nil)
		if label.Text != "" {
			start = cmp.Or(n.firstPlayed(heading, func(inner *dtbook.Node) bool { return !structureOf(inner).skippable }), start)
		} else if label = n.opening(e); label.Text == "" {
			label = ncx.Label{Text: "Untitled section", Language: labelLanguage}
		}
		if title := xmltree.Collapse(e.Attr("title")); title != "" && dtbook.HasClass(e, dtbook.ClassTOCTitle) {
			label.Text, label.Language = title, "" // nobody read it, so the sound stays that of the heading
		}
		if start != nil {
			point := n.target(start, e.Local(), label)
			point.Children = n.points(e)
			points = append(points, point)
		}
	}
	return points
}

func (n *navigator) pages() (pages []*ncx.Target) {
	type number struct {
		kind  string
		value int
	}
	seen := map[number]bool{}
	for _, e := range n.spine.order {
		if dtbook.Name(e) != "pagenum" {
			continue
		}
		page := n.target(e, "pagenum", n.label(e))
		if page.Label.Text == "" {
			page.Label.Text, page.Label.Language = "Unnumbered", labelLanguage
		}
		// A number leads to its first page. A repeat keeps its label, and is reached by paging.
		kind, value := pageKind(e)
		if page.PageType = kind; !seen[number{kind, value}] {
			seen[number{kind, value}], page.Value = true, value
		}
		pages = append(pages, page)
	}
	return pages
}

func (n *navigator) lists() (lists []ncx.List) {
	references, targets := map[string]*dtbook.Node{}, map[string][]*ncx.Target{}
	for _, e := range slices.Backward(n.spine.order) {
		references[noteID(e)] = e
	}
	for _, e := range n.spine.order {
		s := structureOf(e)
		if s.list == "" || dtbook.HasClass(e, dtbook.ClassUnlisted) {
			continue
		}
		label := n.opening(e)
		if s.name == "img" && dtbook.HasClass(e, dtbook.ClassIllustration) {
			label = n.label(e)
		}
		if reference := references[e.Attr("id")]; isNote(e) && dtbook.Label(reference) != "" {
			label = n.label(reference)
		}
		if label.Text == "" {
			label = ncx.Label{Text: s.label + " " + strconv.Itoa(len(targets[s.name])+1), Language: labelLanguage}
		}
		target := n.target(e, s.name, label)
		if isNote(e) {
			target.Value = numberValue(label.Text)
		}
		targets[s.name] = append(targets[s.name], target)
	}
	for _, s := range structures {
		if len(targets[s.name]) > 0 {
			lists = append(lists, ncx.List{ID: s.name + "-list", Class: s.name, Label: ncx.Label{Text: s.list, Language: labelLanguage}, Targets: targets[s.name]})
		}
	}
	return lists
}
