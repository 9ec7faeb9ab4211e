package produce_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"dtbkit/produce"
)

func ExampleBuild() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer func() { _ = os.RemoveAll(folder) }()

	report, err := produce.Build(context.Background(), produce.Options{
		Source:  "../testdata/sample/book.xml",
		Audio:   []string{"../testdata/sample/recordings"},
		Output:  filepath.Join(folder, "book"),
		NoCache: true,
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s: %d units, %d unread\n", report.Title, len(report.Units), report.Count(produce.Unread))
	// Output: The Keeper of the Ferry Bell: 27 units, 0 unread
}
