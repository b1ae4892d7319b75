//go:build integration

package integration

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/thetacut/thetacut/internal/format/grid"
)

const desktop, phone = 1260, 360

func (b browser) search(text string) {
	b.Helper()
	evaluate[string](b, `document.getElementById("search").value = ""`)
	b.typeInto("#search", text)
}

func (b browser) wantView(title string) {
	b.Helper()
	if got := b.texts("#view"); !slices.Equal(got, []string{title}) {
		b.Errorf("the page shows %q, want %q", got, title)
	}
}

// wantNothingCut looks for a table wider than its frame, and for marks outside the picture.
func (b browser) wantNothingCut(frames string) {
	b.Helper()
	if cut := evaluate[[]string](b, `[...document.querySelectorAll("html, `+frames+`")].filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.outerHTML.slice(0, 200))`); len(cut) > 0 {
		b.Errorf("too wide: %q", cut)
	}
	if outside := b.marksOutside(); outside > 0 {
		b.Errorf("%d marks lie outside the picture", outside)
	}
}

func (b browser) marksOutside() int {
	return evaluate[int](b, `[...document.querySelectorAll("#picture circle")].filter(e => {
		const mark = e.getBoundingClientRect(), frame = e.closest("#picture").getBoundingClientRect()
		return mark.left < frame.left || mark.right > frame.right || mark.top < frame.top || mark.bottom > frame.bottom}).length`)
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
	inEachBrowser(t, func(b browser) {
		b.visit(filepath.Join(dir, "fit"), desktop, func() {
			for _, gene := range awkwardGenes {
				b.search(gene)
				b.wantView(gene)
				want := slices.Sorted(slices.Values(neighbours[gene]))
				if got := slices.Sorted(slices.Values(b.texts("#details tbody th"))); !slices.Equal(got, want) {
					b.Errorf("%q has the neighbours %q, want %q", gene, got, want)
				}
				if got := len(b.texts("line.near")); got != len(want) {
					b.Errorf("%q lights up %d lines, want %d", gene, got, len(want))
				}
			}
			b.wantNothingCut(".scroll, #details")

			b.search("ACTIN")
			neighbour := b.texts("#details tbody th")[0]
			const enter = "\ue007"
			b.typeInto("#details tbody button", enter)
			b.wantView(neighbour)
			if focused := evaluate[string](b, "document.activeElement.id"); focused != "view" {
				b.Errorf("after a gene is chosen, the focus is on %q", focused)
			}

			b.search("no such gene")
			if len(b.texts("#details")) > 0 || b.texts("#matches")[0] == "" {
				b.Error("a search that finds nothing does not say so")
			}
			if got := b.texts("main b, main i"); len(got) > 0 {
				b.Errorf("names became the elements %q", got)
			}
		})
	})
}

func TestBrowserOpensAModuleOfTheMapAndPrintsItWhole(t *testing.T) {
	dir := t.TempDir()
	thetacut(t, dir, "simulate", "--genes=400", "--edges=500", "-o", "data")
	thetacut(t, dir, "fit", "data/expression.parquet", "--edges=500", "--gamma=8", "--no-certificate", "--format=tsv", "-o", "fit")
	rows := readRows(t, filepath.Join(dir, "fit", "nodes.tsv"), '\t')
	members := map[string][]string{}
	for _, row := range rows[1:] {
		module := row[slices.Index(rows[0], "module")]
		members[module] = append(members[module], row[0])
	}
	delete(members, "0")
	inEachBrowser(t, func(b browser) {
		for _, width := range []int{desktop, phone} {
			b.visit(filepath.Join(dir, "fit"), width, func() {
				b.wantNothingCut("#picture")
				b.click(`[data-module="2"] .heading`)
				b.wantView("Module 2")
				if got := slices.Sorted(slices.Values(b.texts("#details tbody th"))); !slices.Equal(got, members["2"]) {
					b.Errorf("the module has %q, want %q", got, members["2"])
				}
				for range 3 {
					b.click("#zoom-in")
				}
				if b.marksOutside() == 0 {
					b.Error("the picture does not zoom")
				}
				evaluate[bool](b, `dispatchEvent(new Event("beforeprint"))`)
				b.wantNothingCut("#details")
				b.click("#back")
				b.wantView(fmt.Sprintf("The network's %d modules", len(members)))
			})
		}
	})
}

func TestBrowserShowsEveryReportOnAPhone(t *testing.T) {
	dir := t.TempDir()
	cohort(t, dir, "table.csv", "samples.csv")
	thetacut(t, dir, "evaluate", "table.csv", "--samples=samples.csv", "--splits=4", "--node-limit=5", "-o", "evaluate")
	thetacut(t, dir, "train", "table.csv", "--samples=samples.csv", "--node-limit=5", "-o", "train")
	thetacut(t, dir, "predict", "train", "table.csv", "--samples=samples.csv", "-o", "predict")
	inEachBrowser(t, func(b browser) {
		for _, job := range []string{"evaluate", "train", "predict"} {
			b.visit(filepath.Join(dir, job), phone, func() {
				if len(b.texts("h1")) != 1 {
					b.Errorf("%s has no answer", job)
				}
				b.wantNothingCut("figure")
			})
		}
	})
}
