package version

import (
	"runtime/debug"
	"testing"
)

func TestOnlyOurOwnTagGivesTheNumber(t *testing.T) {
	for main, want := range map[debug.Module]string{
		{Path: Name, Version: "v1.2.3"}: "1.2.3", {Path: Name, Version: "v1.2.3-rc.1"}: "1.2.3-rc.1",
		{Path: Name, Version: "(devel)"}: inSource, {Path: Name, Version: "v1.2.3+dirty"}: inSource,
		{Path: Name, Version: "v0.0.0-20260102030405-0123456789ab"}: inSource, {Path: "example.org/user", Version: "v7.0.0"}: inSource,
	} {
		if got := numberOf(main); got != want {
			t.Errorf("%s %s: got %s, want %s", main.Path, main.Version, got, want)
		}
	}
}
