package xhtml

import "testing"

func TestWebAddress(t *testing.T) {
	for reference, want := range map[string]string{
		" http://example.org/a b|c?é=100%#x#y ": "http://example.org/a%20b%7Cc?é=100%25#x%23y", "https://example.org/a%20b": "https://example.org/a%20b",
		"mailto:ada@example.org": "mailto:ada@example.org", "javascript:alert(1)": "", "http://": "", "http://a b/": "", "other.html": "", "file:///c/a": "",
	} {
		if got := webAddress(reference); got != want {
			t.Errorf("%q gives %q, want %q", reference, got, want)
		}
	}
}
