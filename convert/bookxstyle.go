package convert

import (
	"embed"
	"io/fs"

	"dtbkit/internal/xmltree"
)

//go:embed style/bookx.css
var styles embed.FS

// addBookXStyle gives the text the style sheet that its classes need, as BookX has none of its own.
func (r *reader) addBookXStyle() {
	const folder = "bookx-style"
	files, _ := fs.Sub(styles, "style") // the name is valid
	r.mount(folder, files)
	r.Document.Tree.Prolog = append(r.Document.Tree.Prolog,
		&node{Kind: xmltree.ProcInst, Name: "xml-stylesheet", Data: `type="text/css" href="` + folder + `/bookx.css"`})
}
