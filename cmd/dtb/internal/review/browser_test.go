package review

import (
	"context"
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

// tab is a page in headless Chromium. An uncaught exception in it fails the test.
type tab struct {
	t   testing.TB
	ctx context.Context
}

func openTab(t testing.TB, url string) *tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.WindowSize(1360, 860), chromedp.DisableGPU,
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	allocator, stopBrowser := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	b := &tab{t, ctx}
	b.do(chromedp.EmulateViewport(1360, 860))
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
	b.open(url)
	return b
}

func (b *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
}

// open loads the page, and gives scripts of the test its state as "state".
func (b *tab) open(url string) {
	b.t.Helper()
	b.do(chromedp.Navigate(url))
	evaluate[bool](b, `import("/page/state.js").then((module) => Boolean(window.state = module.state))`)
	b.until(`document.querySelector("#text > *") && document.querySelector("#said > *")`)
}

func evaluate[T any](b *tab, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%.200s: %v", script, err)
	}
	return value
}

func (b *tab) text(selector string) string {
	b.t.Helper()
	return evaluate[string](b, `document.querySelector(`+strconv.Quote(selector)+`)?.textContent ?? ""`)
}

func (b *tab) until(condition string) {
	b.t.Helper()
	for start := time.Now(); !evaluate[bool](b, "Boolean("+condition+")"); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > patience {
			b.t.Fatalf("never true: %s\nthe page says %q and warns %q", condition, b.text("#said"), b.text("#alert"))
		}
	}
}

func (b *tab) untilText(selector, text string) {
	b.t.Helper()
	b.until(`document.querySelector(` + strconv.Quote(selector) + `)?.textContent.includes(` + strconv.Quote(text) + `)`)
}

// press types keys, and waits until the page announces something that holds the words.
func (b *tab) press(keys, announced string, modifiers ...chromedp.Modifier) {
	b.t.Helper()
	evaluate[bool](b, `document.querySelector("#said").replaceChildren() ?? true`)
	b.do(chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...)))
	b.untilText("#said", announced)
}

func (b *tab) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// tabTo presses Tab until the element has the focus.
func (b *tab) tabTo(selector string) {
	b.t.Helper()
	for range 100 {
		if evaluate[bool](b, `document.activeElement.matches(`+strconv.Quote(selector)+`)`) {
			return
		}
		b.do(chromedp.KeyEvent("\t"))
	}
	b.t.Fatalf("Tab never reaches %s", selector)
}

// audit runs every rule of axe-core that WCAG 2.2 AA or good practice asks for.
func (b *tab) audit(scene string) {
	b.t.Helper()
	if evaluate[bool](b, `!window.axe`) {
		evaluate[bool](b, string(testenv.ReadFile(b.t, filepath.Join(testenv.NodeModule(b.t, "axe-core"), "axe.min.js")))+";true")
	}
	violations := evaluate[[]string](b, `axe.run({
		preload: false, resultTypes: ["violations"], runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"],
	}).then(({violations}) => violations.flatMap(({id, nodes}) => nodes.slice(0, 3).map((node) => id + " at " + node.target + ": " + node.failureSummary)))`)
	if len(violations) > 0 {
		b.t.Errorf("axe-core, %s:\n%s", scene, strings.Join(violations, "\n"))
	}
}

func (b *tab) setTheme(theme string) {
	b.t.Helper()
	evaluate[bool](b, `Object.assign(document.querySelector("#theme"), {value: "`+theme+`"}).dispatchEvent(new Event("change"))`)
}
