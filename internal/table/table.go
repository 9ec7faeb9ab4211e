// Package table writes a summary of many books: as text for a screen reader, and as CSV for a spreadsheet.
package table

import (
	"encoding/csv"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Table is rows of cells under named columns. The first column says what a row is about.
type Table struct {
	Columns []string
	Rows    [][]Cell
}

// Cell is one value. The zero Cell is empty.
type Cell struct {
	shown  string // in text
	stored string // in CSV
}

// Text is a cell that stays text, whatever it looks like.
func Text(text string) Cell {
	text = oneLine(text)
	if notPlainText.MatchString(text) {
		return Cell{text, "'" + text}
	}
	return Cell{text, text}
}

// Brief cuts what text shows of a cell to a number of characters. CSV keeps it all.
func (c Cell) Brief(limit int) Cell {
	if letters := []rune(c.shown); len(letters) > limit {
		c.shown = strings.TrimSpace(string(letters[:limit])) + "..."
	}
	return c
}

// Count is a cell that holds a whole number.
func Count(count int) Cell { return Number(float64(count), strconv.Itoa(count)) }

// Number is a cell that CSV holds as value, and that text gives in words, such as "3 minutes".
func Number(value float64, words string) Cell {
	return Cell{words, strconv.FormatFloat(value, 'f', -1, 64)}
}

// notPlainText matches what a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
var notPlainText = regexp.MustCompile(`(?i)^[=+\-@#＝＋－＠]|^(true|false)$|` +
	`^\PL*\d(\PL*|e[+-]?\d+|\s*[ap]m)$|^(\PL*\d\PL*` + month + `\PL*|` + month + `\PL*\d\PL*)$`)

const month = `(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)`

// oneLine keeps a value from starting a row of its own or from steering the terminal.
func oneLine(text string) string {
	breaks := func(r rune) bool { return unicode.IsControl(r) || unicode.In(r, unicode.Zl, unicode.Zp) }
	return strings.TrimSpace(strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "\ufffd"), breaks), " "))
}

// Add appends a row. Cells that are left off its end are empty.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// WriteText writes a line for each row. Every value follows the name of its column, as a listener
// cannot glance up at a heading, and empty cells are left out:
//
//	moby-dick: status built, length 23 minutes, doubtful 2
func (t *Table) WriteText(w io.Writer) error {
	var out strings.Builder
	for _, row := range t.Rows {
		separator := ": "
		for i, cell := range row {
			if i == 0 {
				out.WriteString(cell.shown)
			} else if cell.shown != "" {
				out.WriteString(separator + t.Columns[i] + " " + cell.shown)
				separator = ", "
			}
		}
		out.WriteByte('\n')
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// WriteCSV writes the names of the columns and then the rows, after the byte-order mark that tells Excel they are UTF-8.
func (t *Table) WriteCSV(w io.Writer) error {
	records := [][]string{t.Columns}
	for _, row := range t.Rows {
		record := make([]string, len(t.Columns))
		for i, cell := range row {
			record[i] = cell.stored
		}
		records = append(records, record)
	}
	if _, err := io.WriteString(w, "\ufeff"); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	return out.WriteAll(records)
}
