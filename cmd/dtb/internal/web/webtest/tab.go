// Package webtest drives the pages in headless Chromium, for tests.
package webtest

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"dtbkit/internal/testenv"
)

// patience is how long a test waits for the page, on a busy machine.
const patience = 90 * time.Second

// Tab is a page in headless Chromium. An uncaught exception in it fails the test.
type Tab struct {
	T   testing.TB
	ctx context.Context
}

// Open starts a browser, which ends with the test.
func Open(t testing.TB) *Tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.WindowSize(1360, 860), chromedp.DisableGPU,
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	allocator, stopBrowser := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	b := &Tab{t, ctx}
	b.Do(chromedp.EmulateViewport(1360, 860))
	var watching sync.WaitGroup
	messages := chromedp.Console(ctx)
	watching.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			if message.IsException() {
				t.Errorf("the page threw at %s:%d: %s", message.URL, message.Line+1, message.Text)
			}
		}
	})
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		watching.Wait()
	})
	return b
}

// For returns the same page for a sub-test.
func (b *Tab) For(t testing.TB) *Tab { return &Tab{t, b.ctx} }

// Do runs actions, which must succeed.
func (b *Tab) Do(actions ...chromedp.Action[chromedp.Void]) {
	b.T.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.T.Fatal(err)
	}
}

// Evaluate returns the value of a script, or of the promise that it gives.
func Evaluate[T any](b *Tab, script string) T {
	b.T.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	if err != nil {
		b.T.Fatalf("%.200s: %v", script, err)
	}
	return value
}

// Text returns the text of an element, or "" if there is none.
func (b *Tab) Text(selector string) string {
	b.T.Helper()
	return Evaluate[string](b, `document.querySelector(`+strconv.Quote(selector)+`)?.textContent ?? ""`)
}

// Await waits until something is done.
func (b *Tab) Await(what string, isDone func() bool) {
	b.T.Helper()
	for start := time.Now(); !isDone(); time.Sleep(40 * time.Millisecond) {
		if time.Since(start) > patience {
			b.T.Fatalf("waited in vain for %s\nthe page says %q and warns %q", what, b.Text("#said"), b.Text("#alert"))
		}
	}
}

// Until waits until a script is true. One that throws is false, as the page may still be the one that is being left.
func (b *Tab) Until(condition string) {
	b.T.Helper()
	b.Await(condition, func() bool {
		holds, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
		return holds
	})
}

// UntilText waits until an element holds the words.
func (b *Tab) UntilText(selector, text string) {
	b.T.Helper()
	b.Until(`document.querySelector(` + strconv.Quote(selector) + `)?.textContent.includes(` + strconv.Quote(text) + `)`)
}

// Press types keys, and waits until the page announces something that holds the words.
func (b *Tab) Press(keys, announced string, modifiers ...chromedp.Modifier) {
	b.T.Helper()
	Evaluate[bool](b, `document.querySelector("#said").replaceChildren() ?? true`)
	b.Do(chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...)))
	b.UntilText("#said", announced)
}

// Click clicks an element with the mouse.
func (b *Tab) Click(selector string) {
	b.T.Helper()
	b.Do(chromedp.Click(chromedp.CSS(selector)))
}

// TabTo presses Tab until the element has the focus.
func (b *Tab) TabTo(selector string) {
	b.T.Helper()
	for range 100 {
		if Evaluate[bool](b, `document.activeElement.matches(`+strconv.Quote(selector)+`)`) {
			return
		}
		b.Do(chromedp.KeyEvent("\t"))
	}
	b.T.Fatalf("Tab never reaches %s", selector)
}

// Audit runs every rule of axe-core that WCAG 2.2 AA or good practice asks for.
func (b *Tab) Audit(scene string) {
	b.T.Helper()
	if Evaluate[bool](b, `!window.axe`) {
		Evaluate[bool](b, string(testenv.ReadFile(b.T, filepath.Join(testenv.NodeModule(b.T, "axe-core"), "axe.min.js")))+";true")
	}
	violations := Evaluate[[]string](b, `axe.run({
		preload: false, resultTypes: ["violations"], runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"],
	}).then(({violations}) => violations.flatMap(({id, nodes}) => nodes.slice(0, 3).map((node) => id + " at " + node.target + ": " + node.failureSummary)))`)
	if len(violations) > 0 {
		b.T.Errorf("axe-core, %s:\n%s", scene, strings.Join(violations, "\n"))
	}
}

// Survey audits the page light and dark, wide and narrow. With $DTB_SCREENSHOTS, it saves a picture of each in that folder.
func (b *Tab) Survey(scene string) {
	b.T.Helper()
	for _, look := range []struct {
		theme         string
		width, height int64
	}{{"dark", 1360, 860}, {"dark", 320, 640}, {"light", 320, 640}, {"light", 1360, 860}} {
		name := fmt.Sprintf("%s-%s-%d", scene, look.theme, look.width)
		b.SetTheme(look.theme)
		b.Do(chromedp.EmulateViewport(look.width, look.height))
		b.Audit(name)
		if width := Evaluate[int64](b, `document.documentElement.scrollWidth`); width > look.width {
			b.T.Errorf("%s: the page is %d pixels wide", name, width)
		}
		if folder := os.Getenv("DTB_SCREENSHOTS"); folder != "" {
			picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			if err != nil {
				b.T.Fatal(err)
			}
			testenv.WriteFile(b.T, filepath.Join(folder, name+".png"), picture)
		}
	}
}

// SetTheme chooses "light" or "dark".
func (b *Tab) SetTheme(theme string) {
	b.T.Helper()
	Evaluate[bool](b, `Object.assign(document.querySelector("#theme"), {value: "`+theme+`"}).dispatchEvent(new Event("change"))`)
}
