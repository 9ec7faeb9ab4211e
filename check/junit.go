package check

import (
	"encoding/xml"
	"io"
	"slices"
	"strings"

	"dtbkit/internal/finding"
)

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
	Skipped  int `xml:"skipped,attr"`
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string     `xml:"name,attr"`
	Class   string     `xml:"classname,attr"`
	Failure *junitNote `xml:"failure"`
	Error   *junitNote `xml:"error"`
	Skipped *junitNote `xml:"skipped"`
	Output  string     `xml:"system-out,omitempty"`
}

type junitNote struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

func (c *junitCounts) add(test junitCase) {
	switch c.Tests++; {
	case test.Failure != nil:
		c.Failures++
	case test.Error != nil:
		c.Errors++
	case test.Skipped != nil:
		c.Skipped++
	}
}

// WriteJUnit writes a test suite for each book, and in it a test case for each rule.
// Warnings that do not fail the book are their case's output.
func (s *Summary) WriteJUnit(w io.Writer) error {
	var all junitSuites
	for _, o := range s.Books {
		suite := junitSuite{Name: o.Book, Cases: o.junitCases(s.FailOn)}
		for _, test := range suite.Cases {
			suite.add(test)
			all.add(test)
		}
		all.Suites = append(all.Suites, suite)
	}
	data, err := xml.MarshalIndent(all, "", " ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(data)+"\n")
	}
	return err
}

func (o Outcome) junitCases(failOn Severity) (cases []junitCase) {
	if o.Status == Unopened {
		return []junitCase{{Name: "open", Class: o.Book, Error: &junitNote{Message: o.Problem}}}
	}
	failures, remarks, reasons := map[string][]string{}, map[string][]string{}, map[string][]string{}
	for _, f := range o.Findings {
		if fails(f, failOn) {
			failures[f.Rule] = append(failures[f.Rule], f.String())
		} else {
			remarks[f.Rule] = append(remarks[f.Rule], f.String())
		}
	}
	for _, skip := range o.Skipped {
		for _, rule := range skip.Rules {
			reasons[rule] = append(reasons[rule], skip.Reason)
		}
	}
	for _, rule := range finding.Names(Rules()) {
		test := junitCase{Name: rule, Class: o.Book, Output: strings.Join(remarks[rule], "\n")}
		switch {
		case failures[rule] != nil:
			test.Failure = &junitNote{failures[rule][0], strings.Join(failures[rule], "\n")}
		case reasons[rule] != nil:
			test.Skipped = &junitNote{Message: strings.Join(reasons[rule], "; ")}
		case remarks[rule] == nil && !slices.Contains(o.Passed, rule):
			continue
		}
		cases = append(cases, test)
	}
	return cases
}
