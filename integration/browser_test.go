//go:build integration

package integration

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/thetacut/thetacut/internal/format/grid"
)

// tab is a page in headless Chromium.
type tab struct {
	*testing.T
	ctx context.Context
}

func newTab(t *testing.T) tab {
	program, err := exec.LookPath("chromium")
	check(t, err)
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return tab{t, ctx}
}

func evaluate[T bool | int | string | []string](b tab, expression string) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	check(b.T, err)
	return value
}

func (b tab) texts(selector string) []string {
	b.Helper()
	return evaluate[[]string](b, `[...document.querySelectorAll("`+selector+`")].filter(e => e.checkVisibility()).map(e => e.textContent)`)
}

// visit opens a report, lets use work with it, and fails if anything reached the console meanwhile.
func (b tab) visit(folder string, use func()) {
	b.Helper()
	messages := chromedp.Console(b.ctx)
	check(b.T, chromedp.Do(b.ctx, chromedp.Navigate("file://"+filepath.Join(folder, "report.html"))))
	use()
	evaluate[bool](b, `console.log("end"), true`)
	for message, err := range messages {
		check(b.T, err)
		if message.Text == "end" {
			return
		}
		b.Errorf("%s: the console says %s", folder, message)
	}
}

func (b tab) search(text string) {
	b.Helper()
	evaluate[string](b, `document.getElementById("search").value = ""`)
	check(b.T, chromedp.Do(b.ctx, chromedp.SendKeys(chromedp.CSS("#search"), text)))
}

func TestBrowserFindsGenesAndTheirNeighbours(t *testing.T) {
	dir := t.TempDir()
	cohort(t, dir, "table.csv", "samples.csv")
	thetacut(t, dir, "fit", "table.csv", "--edges=25", "--gamma=8", "--no-certificate", "--stability=4", "--format=tsv", "-o", "fit")
	neighbours := map[string][]string{}
	for _, edge := range readRows(t, filepath.Join(dir, "fit", "edges.tsv"), '\t')[1:] {
		from, to := grid.Unguard(edge[0]), grid.Unguard(edge[1])
		neighbours[from], neighbours[to] = append(neighbours[from], to), append(neighbours[to], from)
	}
	b := newTab(t)
	b.visit(filepath.Join(dir, "fit"), func() {
		for _, gene := range awkwardGenes {
			b.search(gene)
			want := slices.Sorted(slices.Values(neighbours[gene]))
			if got := b.texts("#gene h3"); !slices.Equal(got, []string{gene}) {
				t.Errorf("a search for %q shows %q", gene, got)
			}
			if got := slices.Sorted(slices.Values(b.texts("#gene tbody th"))); !slices.Equal(got, want) {
				t.Errorf("%q has the neighbours %q, want %q", gene, got, want)
			}
			if got := len(b.texts("line.near")); got != len(want) {
				t.Errorf("%q lights up %d lines, want %d", gene, got, len(want))
			}
		}
		b.search("ACTIN")
		neighbour := b.texts("#gene tbody th")[0]
		check(t, chromedp.Do(b.ctx, chromedp.Click(chromedp.CSS("#gene button")), chromedp.Click(chromedp.CSS("#zoom-in"))))
		if got := b.texts("#gene h3"); !slices.Equal(got, []string{neighbour}) {
			t.Errorf("a click on %q shows %q", neighbour, got)
		}
		b.search("no such gene")
		if len(b.texts("#gene")) > 0 || b.texts("#matches")[0] == "" {
			t.Error("a search that finds nothing does not say so")
		}
		if got := b.texts("main b, main i"); len(got) > 0 {
			t.Errorf("names became the elements %q", got)
		}
	})
}

func TestBrowserShowsEveryReportOnAPhone(t *testing.T) {
	dir := t.TempDir()
	cohort(t, dir, "table.csv", "samples.csv")
	thetacut(t, dir, "evaluate", "table.csv", "--samples=samples.csv", "--splits=4", "--node-limit=5", "-o", "evaluate")
	thetacut(t, dir, "train", "table.csv", "--samples=samples.csv", "--node-limit=5", "-o", "train")
	thetacut(t, dir, "predict", "train", "table.csv", "--samples=samples.csv", "-o", "predict")
	b := newTab(t)
	check(t, chromedp.Do(b.ctx, chromedp.EmulateViewport(360, 740)))
	for _, job := range []string{"evaluate", "train", "predict"} {
		b.visit(filepath.Join(dir, job), func() {
			if len(b.texts("h1")) != 1 {
				t.Errorf("%s has no answer", job)
			}
			if width := evaluate[int](b, "document.documentElement.scrollWidth"); width > 360 {
				t.Errorf("%s is %d pixels wide", job, width)
			}
		})
	}
}
