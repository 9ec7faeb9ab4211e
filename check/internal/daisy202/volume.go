package daisy202

import (
	"context"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/check/internal/inspect"
)

// volume is a book, or one disc of a set: whatever links reach from its NCC. Rules only read it.
type volume struct {
	*inspect.Book
	ncc, master *file
	version     string // such as "2.02"
	charset     string // the NCC's code page, for files that name none
	entries     []entry
	// order has the SMIL files that play, as the NCC first names them.
	order []*file
	// aside has those that ask for another disc, or repeat the title on a later one.
	aside map[*file]bool

	// synced has, for each text file, the elements that are shown with what plays, once each.
	synced map[*file][]*node

	number, of int       // from ncc:setInfo; 0 if that is absent or wrong
	set        []*volume // those that are checked together
}

// entry is a child of the NCC's body.
type entry struct {
	*node
	link   *node          // its first a, or nil
	target inspect.Target // where that leads
	par    *node          // the par that it leads to or into, or nil
	away   bool           // it says that it lies on another disc
}

func (v *volume) old() bool   { return v.version != "2.02" }
func (v *volume) split() bool { return v.of > 1 }

var (
	oldFormat = regexp.MustCompile(`(?i)^daisy\s*(2\.01?)$`)
	setInfo   = regexp.MustCompile(`^\s*(\d{1,4}) of (\d{1,4})\s*$`)
)

// parseSetInfo reads "K of N". It returns zeros unless 1 <= K <= N.
func parseSetInfo(value string) (number, of int) {
	if match := setInfo.FindStringSubmatch(value); match != nil {
		number, _ = strconv.Atoi(match[1])
		of, _ = strconv.Atoi(match[2])
	}
	if number < 1 || number > of {
		return 0, 0
	}
	return number, of
}

func (v *volume) load(ctx context.Context, name string) error {
	v.ncc, v.version, v.aside = v.Reach(name, nccFile), "2.02", map[*file]bool{}
	if master := path.Join(path.Dir(name), "master.smil"); v.Locate(master) != "" {
		v.master = v.Reach(master, masterFile)
	}
	v.read(v.ncc)
	v.addReferenced(v.ncc)
	if err := v.Grow(ctx, 1, v.read, v.addReferenced); err != nil {
		return err
	}
	for _, f := range v.All(smilFile) {
		v.MeasureClips(f, "clip-begin", "clip-end", true)
	}
	if !v.ncc.Readable() {
		v.WhyAlone = "the NCC cannot be read"
		return nil
	}
	if _, format := meta(v.ncc, "dc:format"); oldFormat.MatchString(format) {
		v.version = oldFormat.FindStringSubmatch(format)[1]
	}
	_, info := meta(v.ncc, "ncc:setInfo")
	v.number, v.of = parseSetInfo(info)
	v.findEntries()
	v.findOrder()
	v.findSynced()
	return nil
}

func (v *volume) addReferenced(f *file) {
	for _, r := range f.References {
		if r.Path != "" && r.Role != inspect.Mention {
			v.Reach(r.Path, guessKind(r))
		}
	}
}

func (v *volume) findEntries() {
	for n := range v.ncc.Root().Child("body").Elements() {
		e := entry{node: n}
		for inner := range n.Walk() {
			if inner.Local() == "a" {
				e.link = inner
				break
			}
		}
		if e.target = v.Follow(v.ncc, e.link.Attr("href")); e.target.Element != nil && e.target.File.Kind == smilFile {
			e.par = inspect.Enclosing(e.target.Element, "par")
			if e.par == nil { // d202-ncc-href's, but a seq starts with its first par
				e.par = e.target.Element.Child("par")
			}
		}
		number, _ := parseSetInfo(e.link.Attr("rel"))
		e.away = v.split() && number > 0 && number != v.number
		v.entries = append(v.entries, e)
	}
}

func (v *volume) findOrder() {
	played := map[*file]bool{}
	for i, e := range v.entries {
		switch f := e.target.File; {
		case f == nil || f.Kind != smilFile || played[f]:
		case e.away || i == 0 && v.number > 1:
			v.aside[f] = true
		default:
			delete(v.aside, f)
			played[f], v.order = true, append(v.order, f)
		}
	}
	for _, f := range v.All(smilFile) {
		f.Elsewhere = v.split() && f.Missing && !played[f]
	}
}

func (v *volume) findSynced() {
	v.synced = map[*file][]*node{}
	seen := map[*node]bool{}
	for _, f := range v.order {
		for _, text := range f.Each("text") {
			if t, ok := v.Into(f, text, "src", textFile); ok && !seen[t.Element] {
				seen[t.Element], v.synced[t.File] = true, append(v.synced[t.File], t.Element)
			}
		}
	}
}

// unplayed returns the SMIL files that the book links to, and that no entry names.
func (v *volume) unplayed() []*file {
	played := make(map[*file]bool, len(v.order))
	for _, f := range v.order {
		played[f] = true
	}
	return slices.DeleteFunc(v.All(smilFile), func(f *file) bool { return played[f] || v.aside[f] || f.Missing })
}

// soundOrder reports whether the order of play is known, and notes a skip if it is not.
func (p *pass) soundOrder() bool {
	lost := slices.ContainsFunc(p.entries, func(e entry) bool { return e.target.File == nil || e.target.File.Kind != smilFile })
	if lost = lost || len(p.order) == 0 || len(p.unplayed()) > 0; lost {
		p.Skip("the NCC does not give the whole order of play")
	}
	return !lost
}

// shown returns the element that the text of a par in f points at.
func (v *volume) shown(f *file, par *node) (inspect.Target, bool) {
	return v.Into(f, par.Child("text"), "src", htmlFiles)
}

// rank returns 1 for h1 and so on, and 0 for what is no heading.
func rank(n *node) int {
	if name := n.Local(); len(name) == 2 && name[0] == 'h' && '1' <= name[1] && name[1] <= '6' {
		return int(name[1] - '0')
	}
	return 0
}

func hasClass(n *node, class string) bool {
	return slices.Contains(strings.Fields(n.Attr("class")), class)
}

// spanClass returns the class of an entry that is a span, or "".
func (e entry) spanClass() string {
	if e.Local() != "span" {
		return ""
	}
	return strings.TrimSpace(e.Attr("class"))
}

func (e entry) String() string { return fmt.Sprintf("%.60q", inspect.TextOf(e.node)) }
