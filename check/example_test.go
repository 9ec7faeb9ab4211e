package check_test

import (
	"context"
	"fmt"
	"log"

	"dtbkit/check"
)

func ExamplePath() {
	// This book lacks its recording.
	report, err := check.Path(context.Background(), "testdata/book2002", check.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, finding := range report.Findings {
		fmt.Println(finding)
	}
	fmt.Println(report.Standard, report.Fails(check.Error))
	// Output:
	// package.opf:21: error opf-item-exists: a.wav is listed, but there is no such file
	// Z39.86-2002 true
}
