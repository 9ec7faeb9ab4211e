package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func textBooks() []benchmark {
	return []benchmark{
		{name: "text-x1", title: "A legal textbook", make: func(folder string) error { return repeatText(folder, 1) }},
		{name: "text-x10", title: "Ten copies of it", make: func(folder string) error { return repeatText(folder, 10) }},
		{name: "table", title: "A table of 50,000 rows", make: func(folder string) error { return writeTable(folder, 50_000) }},
	}
}

func writeSource(folder, text string) error {
	return cmp.Or(os.MkdirAll(folder, 0o755), os.WriteFile(filepath.Join(folder, "book.xml"), []byte(text), 0o644))
}

// repeatText writes a DTBook whose body stands in it so many times, each with ids of its own.
func repeatText(folder string, times int) error {
	text, err := os.ReadFile(filepath.Join(*corpus, "dtbooks", "braillenet-droit-notes-shuffled.xml"))
	if err != nil {
		return err
	}
	start, end := bytes.Index(text, []byte("<bodymatter")), bytes.LastIndex(text, []byte("</bodymatter>"))
	start += bytes.IndexByte(text[start:], '>') + 1
	body := string(text[start:end])
	for i := 1; i < times; i++ {
		prefix := fmt.Sprintf("c%d-", i)
		body += strings.NewReplacer(` id="`, ` id="`+prefix, `="#`, `="#`+prefix, ` imgref="`, ` imgref="`+prefix).Replace(string(text[start:end]))
	}
	return writeSource(folder, string(text[:start])+body+string(text[end:]))
}

func writeTable(folder string, rows int) error {
	var text strings.Builder
	text.WriteString(`<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3" xml:lang="en"><head><meta name="dtb:uid" content="table"/></head>
<book><frontmatter><doctitle>Stations</doctitle></frontmatter><bodymatter><level1><h1>Stations</h1><table>
`)
	for i := range rows {
		fmt.Fprintf(&text, "<tr><td>Station %d</td><td>%d metres</td><td>Open on weekdays</td></tr>\n", i+1, i*37%3000)
	}
	return writeSource(folder, text.String()+"</table></level1></bodymatter></book></dtbook>\n")
}
