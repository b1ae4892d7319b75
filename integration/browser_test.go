//go:build integration

package integration

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/table/grid"
)

const desktop, phone = 1260, 360

const enter = "\ue007"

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
	cut := evaluate[[]string](b, `[...document.querySelectorAll("html, `+frames+`")]
		.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.outerHTML.slice(0, 200))`)
	if len(cut) > 0 {
		b.Errorf("too wide: %q", cut)
	}
	if outside := b.marksOutside(); outside > 0 {
		b.Errorf("%d marks lie outside the picture", outside)
	}
}

func (b browser) marksOutside() int {
	return evaluate[int](b, `[...document.querySelectorAll("#picture circle")].filter(e => {
		const mark = e.getBoundingClientRect(), frame = e.closest("#picture").getBoundingClientRect()
		return mark.left < frame.left || mark.right > frame.right ||
			mark.top < frame.top || mark.bottom > frame.bottom}).length`)
}

// modularTable writes and returns a table with a module in every twenty genes. The last four of the twenty are two
// pairs apart from it, and the first two also follow a signal that they share with the next module.
func modularTable(t *testing.T, path string, genes int) [][]string {
	const samples, block = 100, 20
	random := rand.New(rand.NewPCG(1, 2))
	rows := [][]string{{"sample"}}
	for gene := range genes {
		rows[0] = append(rows[0], fmt.Sprintf("G%03d", gene))
	}
	for sample := range samples {
		row := []string{fmt.Sprint("S", sample)}
		var module, pair, bridge float64
		for gene := range genes {
			if gene%block == 0 {
				module = random.NormFloat64()
			}
			if gene%2 == 0 {
				pair = random.NormFloat64()
			}
			value := module + 0.7*random.NormFloat64()
			switch place := gene % block; {
			case place < 2:
				if place == 1 {
					bridge = random.NormFloat64()
				}
				value = module + float64(1-2*place)*1.1*bridge
			case place >= block-4:
				value = pair + 0.3*random.NormFloat64()
			}
			row = append(row, fmt.Sprintf("%.3f", value))
		}
		rows = append(rows, row)
	}
	writeCSV(t, path, rows)
	return rows
}

func TestBrowserOpensAModuleWithoutEdgesAndAGeneWithoutAModule(t *testing.T) {
	dir := t.TempDir()
	modularTable(t, filepath.Join(dir, "table.csv"), 40)
	for _, edges := range []string{"0", "40"} {
		thetacut(t, dir, "fit", "table.csv", "--edges="+edges, "--gamma=8", "--no-certificate", "--format=tsv",
			"-o", edges)
	}
	inEachBrowser(t, func(b browser) {
		b.visit(filepath.Join(dir, "0"), desktop, func() {
			b.click(`[data-module="1"] .heading`)
			moduleOf := readNetwork(b.T, filepath.Join(dir, "0")).moduleOf
			maps.DeleteFunc(moduleOf, func(_, module string) bool { return module != "1" })
			if got := len(b.picture().Dots); got != len(moduleOf) {
				b.Errorf("the module has %d dots, want %d", got, len(moduleOf))
			}
		})
		b.visit(filepath.Join(dir, "40"), desktop, func() {
			b.search("G018")
			if facts := b.texts("#details .note")[0]; !strings.Contains(facts, "in no module") ||
				!slices.Contains(b.texts("#details tbody th"), "G019") {
				b.Errorf("a linked gene without a module has the facts %q", facts)
			}
		})
	})
}

func TestBrowserFindsGenesAndTheirNeighbours(t *testing.T) {
	dir := t.TempDir()
	cohort(t, dir, "table.csv", "samples.csv")
	thetacut(t, dir, "fit", "table.csv", "--edges=25", "--gamma=8", "--no-certificate", "--stability=4", "--format=tsv",
		"-o", "fit")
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

			b.search("β-ACTIN")
			neighbour := b.texts("#details tbody th")[0]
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
	modularTable(t, filepath.Join(dir, "table.csv"), 400)
	thetacut(t, dir, "fit", "table.csv", "--edges=500", "--gamma=8", "--no-certificate", "--format=tsv", "-o", "fit")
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
				got := slices.Sorted(slices.Values(b.texts("#details > table tbody th")))
				if !slices.Equal(got, members["2"]) {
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

// spot is a place on the screen.
type spot struct{ X, Y float64 }

// picture is what a reader sees of a network, measured on the screen. It relies on none of the page's own numbering.
type picture struct {
	// A dot's Name is its tooltip. A bubble's is its module's number, and its Genes are those written in it.
	Dots []struct {
		Name   string
		Genes  []string
		Centre spot
		Radius float64
	}
	Labels []struct {
		Text                     string
		Left, Right, Top, Bottom float64
	}
	Lines []struct {
		From, To   spot
		Tooltip    string
		IsNegative bool
	}
}

func (b browser) picture() picture {
	b.Helper()
	return evaluate[picture](b, `(() => {
		const all = (selector, root = document.querySelector("#picture")) => [...root.querySelectorAll(selector)]
		const spot = (e, x, y) => {
			const p = new DOMPoint(e[x].baseVal.value, e[y].baseVal.value).matrixTransform(e.getScreenCTM())
			return {x: p.x, y: p.y}
		}
		return {
			dots: all("circle:not(.backing)").map(e => ({
				name: e.textContent || e.parentNode.querySelector(".heading").textContent.split(":")[0],
				genes: all("text.gene", e.parentNode).map(text => text.textContent),
				centre: spot(e, "cx", "cy"), radius: e.r.baseVal.value * e.getScreenCTM().a})),
			labels: all(".labels text").filter(e => getComputedStyle(e).display != "none").map(e => {
				const {left, right, top, bottom} = e.getBoundingClientRect()
				return {text: e.textContent, left, right, top, bottom}}),
			lines: all("line").map(e => ({from: spot(e, "x1", "y1"), to: spot(e, "x2", "y2"),
				tooltip: e.textContent, isNegative: e.matches(".negative")}))}})()`)
}

func (p picture) nameAt(place spot) string {
	for _, dot := range p.Dots {
		if math.Hypot(dot.Centre.X-place.X, dot.Centre.Y-place.Y) < 0.01 {
			return dot.Name
		}
	}
	return "no dot"
}

func (p picture) nameOfRimAt(place spot) string {
	for _, dot := range p.Dots {
		if math.Abs(math.Hypot(dot.Centre.X-place.X, dot.Centre.Y-place.Y)-dot.Radius) < 1 {
			return dot.Name
		}
	}
	return "no rim"
}

type pair [2]string

func pairOf(a, b string) pair { return pair{min(a, b), max(a, b)} }

// network is what a result's tables say.
type network struct {
	isNegative map[pair]bool
	moduleOf   map[string]string
}

func readNetwork(t *testing.T, folder string) network {
	n := network{map[pair]bool{}, map[string]string{}}
	edges := readRows(t, filepath.Join(folder, "edges.tsv"), '\t')
	correlation := slices.Index(edges[0], "partial_correlation")
	for _, row := range edges[1:] {
		n.isNegative[pairOf(grid.Unguard(row[0]), grid.Unguard(row[1]))] = strings.HasPrefix(row[correlation], "-")
	}
	nodes := readRows(t, filepath.Join(folder, "nodes.tsv"), '\t')
	for _, row := range nodes[1:] {
		n.moduleOf[grid.Unguard(row[0])] = row[slices.Index(nodes[0], "module")]
	}
	return n
}

// wantNamesAtTheirDots wants each name just above or below its own dot, and over the centre of no other.
func (b browser) wantNamesAtTheirDots(p picture) {
	b.Helper()
	// In pixels, this is half the height of a name.
	const mostGap = 7
	if len(p.Labels) == 0 {
		b.Error("the picture shows no name")
	}
	for _, label := range p.Labels {
		var beside []string
		for _, dot := range p.Dots {
			if dot.Centre.X < label.Left || dot.Centre.X > label.Right {
				continue
			}
			if gap := max(label.Top-dot.Centre.Y, dot.Centre.Y-label.Bottom) - dot.Radius; gap < mostGap {
				beside = append(beside, dot.Name)
			}
			if math.Abs(dot.Centre.Y-(label.Top+label.Bottom)/2) < 2 {
				b.Errorf("the name %q covers the dot of %q", label.Text, dot.Name)
			}
		}
		if !slices.Contains(beside, label.Text) {
			b.Errorf("the name %q stands at the dots of %q", label.Text, beside)
		}
	}
}

// wantLinesOfEdges wants a line for each edge among the genes that are drawn, and no other.
func (b browser) wantLinesOfEdges(p picture, n network) {
	b.Helper()
	isDrawn := map[string]bool{}
	for _, dot := range p.Dots {
		isDrawn[dot.Name] = true
	}
	want := maps.Clone(n.isNegative)
	maps.DeleteFunc(want, func(ends pair, _ bool) bool { return !isDrawn[ends[0]] || !isDrawn[ends[1]] })
	got := map[pair]bool{}
	for _, line := range p.Lines {
		from, to := p.nameAt(line.From), p.nameAt(line.To)
		got[pairOf(from, to)] = line.IsNegative
		if !strings.HasPrefix(line.Tooltip, from+" – "+to+"\n") {
			b.Errorf("the line from %q to %q says %q", from, to, line.Tooltip)
		}
	}
	if len(want) == 0 || !maps.Equal(got, want) {
		b.Errorf("the lines are %v, want %v", got, want)
	}
}

// wantTrueMap wants each bubble to name genes of its module, and to be joined to the two that share most edges with it.
func (b browser) wantTrueMap(p picture, n network) {
	b.Helper()
	shared := map[pair]int{}
	for ends := range n.isNegative {
		shared[pairOf(n.moduleOf[ends[0]], n.moduleOf[ends[1]])]++
	}
	want, got := map[pair]bool{}, map[pair]bool{}
	for _, bubble := range p.Dots {
		isForeign := func(gene string) bool { return n.moduleOf[gene] != bubble.Name }
		if len(bubble.Genes) == 0 || slices.ContainsFunc(bubble.Genes, isForeign) {
			b.Errorf("the bubble of module %s names %q", bubble.Name, bubble.Genes)
		}
		var links []pair
		for _, other := range p.Dots {
			if link := pairOf(bubble.Name, other.Name); other.Name != bubble.Name && shared[link] > 0 {
				links = append(links, link)
			}
		}
		slices.SortStableFunc(links, func(a, b pair) int { return cmp.Compare(shared[b], shared[a]) })
		for _, link := range links[:min(2, len(links))] {
			want[link] = true
		}
	}
	for _, line := range p.Lines {
		got[pairOf(p.nameOfRimAt(line.From), p.nameOfRimAt(line.To))] = true
	}
	if len(want) == 0 || !maps.Equal(got, want) {
		b.Errorf("the map joins %v, want %v", got, want)
	}
}

// atEachZoom looks at the picture as it opens, zoomed in, and as it is printed.
func (b browser) atEachZoom(look func(picture)) {
	b.Helper()
	look(b.picture())
	b.click("#zoom-in")
	b.click("#zoom-in")
	look(b.picture())
	evaluate[bool](b, `dispatchEvent(new Event("beforeprint"))`)
	look(b.picture())
	evaluate[bool](b, `dispatchEvent(new Event("afterprint"))`)
}

func TestBrowserDrawsWhatTheTablesHoldInEveryView(t *testing.T) {
	dir := t.TempDir()
	for folder, size := range map[string]int{"whole": 80, "map": 450} {
		modularTable(t, filepath.Join(dir, folder+".csv"), size)
		thetacut(t, dir, "fit", folder+".csv", fmt.Sprint("--edges=", size), "--gamma=8", "--no-certificate",
			"--decorrelate=off", "--format=tsv", "-o", folder)
	}
	inEachBrowser(t, func(b browser) {
		for _, folder := range []string{"whole", "map"} {
			n := readNetwork(b.T, filepath.Join(dir, folder))
			wantTrueGenes := func(p picture) {
				b.wantNamesAtTheirDots(p)
				b.wantLinesOfEdges(p, n)
			}
			wantTrueOverview := wantTrueGenes
			if folder == "map" {
				wantTrueOverview = func(p picture) { b.wantTrueMap(p, n) }
			}
			for _, width := range []int{desktop, phone} {
				b.visit(filepath.Join(dir, folder), width, func() {
					b.atEachZoom(wantTrueOverview)
					b.click("#modules tbody button")
					b.wantView("Module 1")
					b.atEachZoom(wantTrueGenes)
					hub := b.texts("#details > table tbody th")[0]
					b.click("#details > table tbody button")
					b.wantView(hub)
					b.atEachZoom(wantTrueGenes)
					b.click("#back")
					b.atEachZoom(wantTrueOverview)
				})
			}
		}
	})
}

// travel goes through the browser's history as Back and Forward do, and waits until the page has heard of it.
func (b browser) travel(steps int) {
	b.Helper()
	evaluate[bool](b, fmt.Sprintf(`new Promise(done => {
		addEventListener("popstate", () => done(true), {once: true}); history.go(%d)})`, steps))
}

// fitWithMYCN fits a network that has MYCN, ESR1 and ESR10, but not MYC.
func fitWithMYCN(t *testing.T) (folder string) {
	dir := t.TempDir()
	rows := modularTable(t, filepath.Join(dir, "table.csv"), 40)
	copy(rows[0][1:], []string{"MYCN", "ESR1", "ESR10"})
	writeCSV(t, filepath.Join(dir, "table.csv"), rows)
	thetacut(t, dir, "fit", "table.csv", "--edges=19", "--gamma=8", "--no-certificate", "-o", "fit")
	return filepath.Join(dir, "fit")
}

func TestBrowserOpensAGeneOnlyByItsWholeName(t *testing.T) {
	folder := fitWithMYCN(t)
	inEachBrowser(t, func(b browser) {
		b.visit(folder, desktop, func() {
			b.search("MYC" + enter)
			b.wantView("The network")
			const want = "The network has no gene named “MYC”. Names that contain it:MYCN"
			if got := b.texts("#matches")[0]; got != want {
				b.Fatalf("the search says %q, want %q", got, want)
			}
			b.typeInto(":focus", enter)
			b.wantView("MYCN")
			b.search("esr1")
			b.wantView("ESR1")
		})
	})
}

func TestBrowserGoesBackThroughTheViews(t *testing.T) {
	folder := fitWithMYCN(t)
	inEachBrowser(t, func(b browser) {
		b.visit(folder, desktop, func() {
			b.click("#modules tbody button")
			b.search("ESR10")
			b.wantView("ESR10")
			b.travel(-1)
			b.wantView("Module 1")
			b.travel(-1)
			b.wantView("The network")
			b.travel(1)
			b.wantView("Module 1")
		})
	})
}

func TestBrowserOpensTheGenesThatTablesAndPicturesName(t *testing.T) {
	dir := t.TempDir()
	cohort(t, dir, "table.csv", "samples.csv")
	quick := []string{"table.csv", "--samples=samples.csv", "--edges=19", "--gamma=8", "--no-certificate"}
	thetacut(t, dir, slices.Concat([]string{"train", "-o", "train"}, quick)...)
	thetacut(t, dir, slices.Concat([]string{"fit", "--factors=1", "-o", "fit"}, quick)...)
	inEachBrowser(t, func(b browser) {
		for folder, names := range map[string][]string{
			"train": {".labels text:not(.crowded)", "#hubs button",
				"#edges span + span button", ".narrow button"},
			"fit": {"#factors button"},
		} {
			b.visit(filepath.Join(dir, folder), desktop, func() {
				for _, name := range names {
					gene := evaluate[string](b, `document.querySelector("`+name+`").textContent`)
					b.click(name)
					b.wantView(gene)
					top := evaluate[float64](b, `document.querySelector("#view").getBoundingClientRect().top`)
					if top < -1 {
						b.Errorf("after a click on %q, the picture's heading is %g pixels off the screen", name, -top)
					}
					b.click("#back")
				}
			})
		}
	})
}

func TestBrowserKeepsTheHeaderOfALongList(t *testing.T) {
	dir := t.TempDir()
	cohort(t, dir, "table.csv", "samples.csv")
	thetacut(t, dir, "train", "table.csv", "--samples=samples.csv", "--estimator=diagonal", "-o", "train")
	thetacut(t, dir, "predict", "train", "table.csv", "-o", "predict")
	inEachBrowser(t, func(b browser) {
		b.visit(filepath.Join(dir, "predict"), desktop, func() {
			if notes := strings.Join(b.texts("#samples .note"), " "); !strings.Contains(notes, "has 150 rows") {
				b.Errorf("the notes on the list are %q", notes)
			}
			offset := evaluate[float64](b, `(() => {
				const list = document.querySelector("#samples .long")
				list.scrollTop = list.scrollHeight
				return list.querySelector("th").getBoundingClientRect().top - list.getBoundingClientRect().top})()`)
			if math.Abs(offset) > 2 {
				b.Errorf("at the end of the list, its header is %g pixels from the top", offset)
			}
		})
	})
}
