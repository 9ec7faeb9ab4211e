package check

import (
	"slices"
	"testing"

	"dtbkit/internal/finding"
)

func TestOneFaultyFileLeavesTheRestToBeHeard(t *testing.T) {
	silent := put("b.wav", sung(6, during(2, 4, func(float64) float64 { return 0 })))
	for format, start := range map[string]edit{"DAISY 3": remove(distName), "DAISY 2.02": as202()} {
		for fault, harm := range map[string]edit{
			"a missing recording": remove("a.wav"),
			"a missing SMIL file": remove("1.smil"),
			"a broken SMIL file":  inOne("</seq>", "</par>"),
			"letter case":         together(duplicate("2.smil", "2.SMIL"), remove("2.smil"), duplicate("b.wav", "B.wav"), remove("b.wav")),
		} {
			report := checked(t, Options{Listen: true, Ignore: finding.Names(textRules)}, start, put("a.wav", sung(5, asSung)), silent, harm)
			if !report.Fails(Error) || !slices.ContainsFunc(report.Findings, func(f Finding) bool { return f.Rule == "listen-silent" && f.Listen.Seconds == 2 }) {
				t.Errorf("%s with %s: found %v, skipped %v", format, fault, report.Findings, report.Skipped)
			}
		}
	}
}
