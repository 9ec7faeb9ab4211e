package convert_test

import (
	"strings"
	"testing"

	"dtbkit/convert"
	"dtbkit/dtbook"
)

const paragraph = "The ferry crossed the river at seven. In summer the passengers could see the far bank, with its\nwillows and its little green landing. In autumn they saw nothing at all."

func BenchmarkSplit(b *testing.B) {
	for name, body := range map[string]string{
		"prose": strings.Repeat("<p>"+paragraph+"</p>\n", 20_000),
		"table": "<table>" + strings.Repeat("<tr><td>Rope</td><td>12 yards</td><td>Two shillings.</td></tr>\n", 20_000) + "</table>",
	} {
		source := dtbookWith("", body)
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(source)))
			for b.Loop() {
				read, err := convert.Read(strings.NewReader(source), "in.xml", nil)
				if err != nil {
					b.Fatal(err)
				}
				read.Document.Split(dtbook.Sentence)
			}
		})
	}
}
