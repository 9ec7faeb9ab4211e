package xmltree_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"dtbkit/internal/testenv"
	"dtbkit/internal/xmltree"
)

func wantRefusal(t *testing.T, err error, cause string) {
	t.Helper()
	if fault, ok := errors.AsType[*xmltree.Error](err); !ok || !fault.Refused || !strings.Contains(fault.Cause, cause) {
		t.Errorf("got %v, want a refusal that says %q", err, cause)
	}
}

// chain declares entities e1 to eN, each of which refers a number of times to the one before.
func chain(first string, length, times int) string {
	subset := `<!ENTITY e0 "` + first + `">`
	for i := range length {
		subset += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), times))
	}
	return "<!DOCTYPE a [" + subset + "]>"
}

func TestLimits(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat("<a>", depth) + strings.Repeat("</a>", depth) }
	var attributes, parameters strings.Builder
	for i := range 600 {
		fmt.Fprintf(&attributes, ` k%d=""`, i)
	}
	for i := range 12 {
		fmt.Fprintf(&parameters, `<!ENTITY %% p%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("%%p%d;", i), 10))
	}
	for name, c := range map[string]struct{ text, cause string }{
		"growth in text":         {chain("ha", 10, 10) + "<a>&e10;</a>", "limit of 16 MiB"},
		"growth in an attribute": {chain(strings.Repeat("ha", 50), 10, 10) + "<a k='&e10;'/>", "limit of 16 MiB"},
		"growth of nothing":      {chain("", 12, 10) + "<a>&e12;</a>", "limit of 16 MiB"},
		"growth of parameters":   {`<!DOCTYPE a [<!ENTITY % p0 "ha">` + parameters.String() + "]><a/>", "limit of 16 MiB"},
		"a long chain":           {chain("ha", 20, 1) + "<a>&e20;</a>", "entities nest deeper"},
		"a loop":                 {`<!DOCTYPE a [<!ENTITY b "&c;"><!ENTITY c "&b;">]><a>&b;</a>`, "refers to itself"},
		"depth":                  {nested(xmltree.MaxDepth + 1), "nest deeper than the limit of 256"},
		"attributes":             {"<a" + attributes.String() + "/>", "limit of 512 attributes"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := parse(c.text)
			wantRefusal(t, err, c.cause)
		})
	}
	if _, err := parse(chain("ha", 4, 10) + strings.Replace(nested(xmltree.MaxDepth), "</a>", "&e4;</a>", 1)); err != nil {
		t.Errorf("a document within the limits was refused: %v", err)
	}
}

// endless is a stream of spaces.
type endless struct{}

func (endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = ' '
	}
	return len(p), nil
}

func TestSizeLimit(t *testing.T) {
	_, err := xmltree.Parse(io.MultiReader(strings.NewReader("<a>"), endless{}), "in.xml", nil)
	wantRefusal(t, err, "size limit of 128 MiB")
}

func TestEntitiesStayInTheFolder(t *testing.T) {
	top := t.TempDir()
	outside := testenv.WriteFile(t, filepath.Join(top, "outside.txt"), "private")
	testenv.WriteFile(t, filepath.Join(top, "book", "parts", "in side.xml"), "\ufeff<?xml encoding='UTF-8'?><b>inside</b>")
	folder, err := os.OpenRoot(filepath.Join(top, "book"))
	if err != nil {
		t.Fatal(err)
	}
	defer folder.Close()
	read := func(system string) (*xmltree.Document, error) {
		return xmltree.Parse(strings.NewReader(`<!DOCTYPE a [<!ENTITY e SYSTEM "`+system+`">]><a>&e;</a>`), "in.xml", folder.FS())
	}
	for _, system := range []string{"parts/in%20side.xml", `parts\in side.xml`, "./parts/../parts/in side.xml"} {
		if d, err := read(system); err != nil || d.Root.Child("b").Text() != "inside" {
			t.Errorf("%s was not read: %v", system, err)
		}
	}
	for _, system := range []string{"../outside.txt", "parts/../../outside.txt", "%2e%2e/outside.txt", `..\outside.txt`, outside, "file://" + outside} {
		_, err := read(system)
		wantRefusal(t, err, "outside the document's folder")
	}
	if d, err := read("https://example.invalid/e"); err != nil || !strings.Contains(d.Faults[0].Message, "nothing is fetched") {
		t.Errorf("an entity on the web: got %v", err)
	}
	if err := os.Symlink(outside, filepath.Join(top, "book", "link")); err != nil {
		t.Skip("this system has no symbolic links:", err)
	}
	_, err = read("link")
	wantRefusal(t, err, "cannot be read")
}

func TestEntitiesDeclaredElsewhere(t *testing.T) {
	folder := fstest.MapFS{
		"dtd/a.dtd":    {Data: []byte(`<!ELEMENT a (broken> <!-- <!ENTITY one "no"> --> <!ENTITY bad %none;> <!ENTITY one SYSTEM "one.xml">`)},
		"dtd/one.xml":  {Data: []byte("1")},
		"implied.text": {Data: []byte("2")},
	}
	const text = `<!DOCTYPE a SYSTEM "dtd/a.dtd"><a>&one;&two;</a>`
	d, err := xmltree.ParseWith(strings.NewReader(text), "in.xml", xmltree.Options{Folder: folder, LocalDTD: true, Implied: func(string) string { return "implied.text" }})
	if err != nil || d.Root.Text() != "12" || len(d.Faults) > 0 {
		t.Errorf("got %+v, %v; want the text 12", d, err)
	}
	if _, err := xmltree.Parse(strings.NewReader(text), "in.xml", folder); err == nil {
		t.Error("Parse read the external subset unasked")
	}
}
