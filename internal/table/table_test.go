package table_test

import (
	"encoding/csv"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"dtbkit/internal/table"
)

func ExampleTable_WriteText() {
	books := table.Table{Columns: []string{"book", "status", "length", "doubtful", "error"}}
	books.Add(table.Text("emma"), table.Text("failed"), table.Cell{}, table.Cell{}, table.Text("no source\ndocument"))
	books.Add(table.Text("1984"), table.Text("built"), table.Number(180, "3 minutes"), table.Count(2))
	_ = books.WriteText(os.Stdout)
	// Output:
	// emma: status failed, error no source document
	// 1984: status built, length 3 minutes, doubtful 2
}

func records(t rapid.TB, books table.Table) [][]string {
	var out strings.Builder
	if err := books.WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	text, marked := strings.CutPrefix(out.String(), "\ufeff")
	all, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || !marked {
		t.Fatalf("%q: %v; byte-order mark %v", &out, err, marked)
	}
	return all
}

func TestTitlesStayText(t *testing.T) {
	for guard, titles := range map[string][]string{
		"'": {"=1+1", "+A1", "-A1", "@SUM(A1)", "＝1", "#N/A", "1984", "007", "9/11", "11.22.63", "1e5", "50%", "4 am", "TRUE", "March 1", "4 July 1776"},
		"":  {"Emma", "Catch-22", "2001: A Space Odyssey", `Say "when", dear`, "May", "Маугли", "1Q84", ""},
	} {
		for _, title := range titles {
			books := table.Table{Columns: []string{"title", "length", "error"}}
			books.Add(table.Text("\t "+title), table.Number(-1.5, "words"))
			if got := records(t, books)[1]; got[0] != guard+title || got[1] != "-1.5" || got[2] != "" {
				t.Errorf("%q is stored as %q", title, got)
			}
		}
	}
}

func TestBriefShortensOnlyText(t *testing.T) {
	books := table.Table{Columns: []string{"book", "title"}}
	books.Add(table.Text("abc").Brief(3), table.Text("Émile ou de l'éducation").Brief(6))
	var out strings.Builder
	if err := books.WriteText(&out); err != nil || out.String() != "abc: title Émile...\n" || records(t, books)[1][1] != "Émile ou de l'éducation" {
		t.Error(&out, err)
	}
}

func TestAnyTextIsOneHarmlessCell(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := table.Text(rapid.StringOf(rapid.RuneFrom([]rune("=+-@a1\",; \t\r\n\x1b\u00a0\u2028"))).Draw(t, "text"))
		books := table.Table{Columns: []string{"book", "title"}}
		books.Add(text, text)
		if all := records(t, books); len(all) != 2 || strings.IndexAny(strings.TrimSpace(all[1][1]), "=+-@") == 0 {
			t.Fatalf("CSV is %q", all)
		}
		var out strings.Builder
		if err := books.WriteText(&out); err != nil || strings.IndexAny(out.String(), "\r\n\x1b\u2028") != out.Len()-1 {
			t.Fatalf("text is %q, %v", &out, err)
		}
	})
}
