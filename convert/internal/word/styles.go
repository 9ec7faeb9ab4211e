package word

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// styles are a document's styles.
type styles struct {
	byID     map[string]*node
	normal   string // the id of the style of a paragraph that names none
	defaults *node  // the run properties of the whole document
	chains   map[string][]*node
	roles    map[string]string
}

func readStyles(root *node) *styles {
	s := &styles{byID: map[string]*node{}, chains: map[string][]*node{}, roles: map[string]string{}}
	s.defaults = root.Child("docDefaults").Child("rPrDefault").Child("rPr")
	for style := range root.Elements() {
		if id := attr(style, "styleId"); id != "" {
			if s.byID[id] = style; attr(style, "type") == "paragraph" && isTrue(attr(style, "default")) {
				s.normal = id
			}
		}
	}
	return s
}

// chain returns a style and those that it is based on, nearest first.
func (s *styles) chain(id string) []*node {
	const longest = 20 // styles may be based on each other
	chain, known := s.chains[id]
	if !known {
		for style := s.byID[id]; style != nil && len(chain) < longest; style = s.byID[val(style, "basedOn")] {
			chain = append(chain, style)
		}
		s.chains[id] = chain
	}
	return chain
}

// property returns a property from a style's group of them, pPr or rPr, or nil.
func (s *styles) property(id, group, name string) *node {
	for _, style := range s.chain(id) {
		if found := style.Child(group).Child(name); found != nil {
			return found
		}
	}
	return nil
}

// letters returns a style's name as it is compared: Save As DAISY spaces its names irregularly.
func letters(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// role returns the name, as letters, of the nearest style in a chain that means something here, or "".
func (s *styles) role(id string) string {
	role, known := s.roles[id]
	if !known {
		names := []string{}
		for _, style := range s.chain(id) {
			names = append(names, letters(val(style, "name")))
		}
		for _, name := range append(names, letters(id)) {
			if _, has := paragraphRoles[name]; has || characterRoles[name] != "" || matterRoles[strings.TrimSuffix(name, "char")] != "" || headingName.MatchString(name) {
				role = name
				break
			}
		}
		s.roles[id] = role
	}
	return role
}

// headingName matches the name of a heading's style, or of its twin for characters. Word keeps these in English; other programs do not.
var headingName = regexp.MustCompile(`^(?:heading|überschrift|berschrift|titre|título|ttulo|titolo|kop|rubrik|overskrift|otsikko|nagłówek|nadpis|címsor|başlık|` +
	`encabezado|заголовок|見出し|标题|標題|제목)([1-9])(?:char|car|zchn)?$|^heading$`)

// rank returns the rank of a heading that has a style, or 0.
func (s *styles) rank(id string) int {
	for _, style := range s.chain(id) {
		if level := style.Child("pPr").Child("outlineLvl"); level != nil {
			return outlineRank(level)
		} else if headingName.MatchString(letters(val(style, "name"))) {
			break
		}
	}
	if match := headingName.FindStringSubmatch(s.role(id)); match != nil {
		rank, _ := strconv.Atoi(cmp.Or(match[1], "1"))
		return rank
	}
	return 0
}

func outlineRank(level *node) int {
	const bodyText = 9
	if n, err := strconv.Atoi(attr(level, "val")); err == nil && n >= 0 && n < bodyText {
		return n + 1
	}
	return 0
}

// role is what paragraphs of a style become: an element, within a container that they share with their neighbours.
type role struct{ element, container, render string }

var paragraphRoles = map[string]role{
	"title": {element: "doctitle"}, "author": {element: "docauthor"}, "covertitledaisy": {element: "covertitle"},
	"authordaisy": {element: "author"}, "bylinedaisy": {element: "byline"}, "datelinedaisy": {element: "dateline"},
	"bridgeheaddaisy": {element: "bridgehead"}, "tocheading": {element: contentsHeading},
	"caption": {element: "caption"}, "imagecaption": {element: "caption"}, "imagecaptiondaisy": {element: "caption"},
	"tablecaption": {element: tableCaption}, "tablecaptiondaisy": {element: tableCaption}, "listheadingdaisy": {element: listHeading},

	"addressdaisy": {element: "line", container: "address"},
	"quote":        {element: "p", container: "blockquote"}, "intensequote": {element: "p", container: "blockquote"},
	"blocktext": {element: "p", container: "blockquote"}, "quotations": {element: "p", container: "blockquote"},
	"blockquotedaisy": {element: "p", container: "blockquote"}, "blockquoteauthordaisy": {element: "author", container: "blockquote"},
	"epigraphdaisy": {element: "p", container: "epigraph"}, "epigraphauthordaisy": {element: "author", container: "epigraph"},
	"poemdaisy": {element: "line", container: "poem"}, "verse": {element: "line", container: "poem"}, "poem": {element: "line", container: "poem"},
	"poemtitledaisy": {element: "title", container: "poem"}, "poemheadingdaisy": {element: "hd", container: "poem"},
	"poemauthordaisy": {element: "author", container: "poem"}, "poembylinedaisy": {element: "byline", container: "poem"},
	"definitionterm": {element: "dt", container: "dl"}, "definition": {element: "dd", container: "dl"},
	"definitiondatadaisy": {element: "dd", container: "dl"}, "divdaisy": {element: "p", container: "div"},

	"prodnoteoptionaldaisy": {"p", "prodnote", "optional"}, "prodnoterequireddaisy": {"p", "prodnote", "required"},
	"sidebaroptionaldaisy": {"p", "sidebar", "optional"}, "sidebarrequireddaisy": {"p", "sidebar", "required"},
	"sidebarheaderoptionaldaisy": {"hd", "sidebar", "optional"}, "sidebarheaderrequireddaisy": {"hd", "sidebar", "required"},
}

// These stand for paragraphs that belong to what follows them, until that is known.
const (
	contentsHeading = "contents-heading"
	tableCaption    = "table-caption"
	listHeading     = "list-heading"
)

var (
	characterRoles = map[string]string{
		"pagenumberdaisy": "pagenum", "linenumberdaisy": "linenum", "citationdaisy": "cite", "quotationdaisy": "q", "codedaisy": "code",
		"keyboardinputdaisy": "kbd", "sampledaisy": "samp", "definitiondaisy": "dfn", "definitiontermdaisy": "dfn", "verbatimchar": "code",
	}
	matterRoles = map[string]string{"frontmatterdaisy": "frontmatter", "bodymatterdaisy": "bodymatter", "rearmatterdaisy": "rearmatter"}
)
