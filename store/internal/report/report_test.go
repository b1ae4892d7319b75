package report

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/simulate"
	"github.com/thetacut/thetacut/store/internal/report/plot"
	"github.com/thetacut/thetacut/table"
)

var awkwardNames = []string{"<b>x</b>", "a&b", "=1+1", "β-actin", `</script>"'`}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func simulatedData(t *testing.T, sizes ...int) pipeline.Data {
	study := simulate.NewStudy(must(simulate.NewModel(1, "banded", 12, 11, 0))(t), len(sizes), 6, 1)
	data := pipeline.Data{Table: study.Draw("<b>", sizes), Sheet: &study.Sheet}
	copy(data.Table.Genes, awkwardNames)
	for at, class := range data.Sheet.Columns[0].Cells {
		data.Sheet.Columns[0].Cells[at] = "<b>x</b>" + class
	}
	return data
}

// pageOf checks what holds for every report, and returns the page's text and the names of the files.
func pageOf(t *testing.T, files []File) (text string, names []string) {
	t.Helper()
	for _, file := range files {
		names = append(names, file.Name)
		if found := regexp.MustCompile(`NaN|Inf\b|%!|ZgotmplZ|<b>x|(src|href)="[^#d]`).
			Find(bytes.Replace(file.Data, []byte(d3Script), nil, 1)); found != nil {
			t.Errorf("%s holds %s", file.Name, found)
		}
		for decoder := xml.NewDecoder(bytes.NewReader(file.Data)); strings.HasSuffix(file.Name, ".svg"); {
			if _, err := decoder.Token(); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("%s: %v", file.Name, err)
			}
		}
	}
	return html.UnescapeString(string(files[0].Data)), names
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("the page does not say %q", phrase)
		}
	}
}

func TestEvaluationPage(t *testing.T) {
	for _, sizes := range [][]int{{30, 50}, {30, 30, 30}} {
		options := pipeline.Options{Splits: 4, Genes: 10, Solver: precision.Settings{NoCertificate: true}}
		e := must(pipeline.Evaluate(t.Context(), simulatedData(t, sizes...), options))(t)
		s := e.Summarize()
		text, names := pageOf(t,
			must(Evaluation(Run{Command: "thetacut <b>x", Warnings: []string{"a&b is odd"}}, e, s))(t))
		wantPhrases(t, text, fmt.Sprintf("with an MCC of %.2f", s.Estimators[0].MCC.Mean), "diagonal LDA",
			"4 stratified random splits", "We kept the 10 genes", "ℓ₀ norm", "1 warning", "a&b is odd", "<b>x</b>")
		if want := []string{"report.html", "plots/mcc.svg", "plots/auc.svg", "plots/roc.svg",
			"plots/calibration.svg"}; !slices.Equal(names, want) {
			t.Errorf("the files are %q", names)
		}

		e.Units = e.Units[:1]
		text, _ = pageOf(t, must(Evaluation(Run{Shard: "1/4"}, e, e.Summarize()))(t))
		wantPhrases(t, text, "This is shard 1/4. It has 1 of the 4 splits.", "the difference in MCC is")

		e.Units = nil
		text, _ = pageOf(t, must(Evaluation(Run{Interrupted: true}, e, e.Summarize()))(t))
		wantPhrases(t, text, "No split was finished", "interrupted")
		if file := MultiQC("none", e, e.Summarize()); !json.Valid(file.Data) ||
			bytes.Contains(file.Data, []byte("null")) {
			t.Errorf("MultiQC would get %s", file.Data)
		}
	}
}

func TestVerdictAgainstDiagonal(t *testing.T) {
	for want, mcc := range map[string]pipeline.Figure{"It beat": {Low: 0.01, High: 0.2},
		"It did worse": {Low: -0.2, High: -0.01}, "It did not clearly": {Low: -0.01, High: 0.2}} {
		if got := againstDiagonal([]pipeline.Difference{{Against: "glasso"},
			{Against: "diagonal", Figures: pipeline.Figures{MCC: mcc}}}, nil); !strings.HasPrefix(got, want) {
			t.Errorf("%+v gives %q", mcc, got)
		}
	}
	diagonalFirst := []pipeline.Difference{{Name: "diagonal", Against: "l0",
		Figures: pipeline.Figures{MCC: pipeline.Figure{Mean: -0.1, Low: -0.2, High: -0.01}}}}
	wantPhrases(t, againstDiagonal(diagonalFirst, []string{"diagonal", "l0"}), "the ℓ₀ network beat diagonal LDA",
		"+0.10 (95% interval 0.01 to 0.20)")
}

func TestTiedGenesAreOwnedUpTo(t *testing.T) {
	uses := slices.Concat(slices.Repeat([]pipeline.GeneUse{{Splits: 9}}, 10),
		slices.Repeat([]pipeline.GeneUse{{Splits: 8}}, 7))
	_, note := keptGenesListing(uses, 9)
	wantPhrases(t, note, "7 genes are tied at 8 of 9")
	if _, note := keptGenesListing(uses[:listedGenes], 9); strings.Contains(note, "tied") {
		t.Errorf("with every gene shown, the note is %q", note)
	}
}

func TestAnAxisStaysWithinWhatItsQuantityCanBe(t *testing.T) {
	chart := plot.Chart{X: plot.Axis{Least: -1, Most: 1}, Y: plot.Axis{Names: []string{""}},
		Series: []plot.Series{{Points: []plot.Point{{X: 1}}}}}
	ticks := regexp.MustCompile(`tick middle[^>]*>([^<]*)`).FindAllStringSubmatch(string(chart.Draw().Inline()), -1)
	if last := ticks[len(ticks)-1][1]; last != "1.0" {
		t.Errorf("the axis ends at %s", last)
	}
}

func TestTheRingMarksTheChosenValueAndNotTheLowest(t *testing.T) {
	n := &pipeline.Network{Estimator: pipeline.L0,
		Fitted: pipeline.Fitted{P: 9, Regularizer: pipeline.Regularizer{Kind: precision.Ridge, Value: 1}}}
	for at, score := range []pipeline.Number{0.51, 0.5, 0.6} {
		n.Path = append(n.Path, pipeline.Trial{Criterion: pipeline.LogLossCriterion,
			Value: pipeline.Number(math.Pow(4, float64(at))), Score: score, Genes: 9})
	}
	_, panel := tuningPanels(n)
	centres := regexp.MustCompile(`cx="[^r]*`).FindAllString(string(panel.Inline()), -1)
	if ring := centres[len(centres)-1]; len(centres) != 4 || ring != centres[0] {
		t.Errorf("the dots and the ring are at %q", centres)
	}
}

func TestTheOperatingPointIsThatOfTheCalls(t *testing.T) {
	j := labelledCalls{classes: []int{0, 0, 0, 0, 1, 1}, called: []int{0, 0, 0, 1, 1, 0},
		scores: slices.Repeat([][]float64{{0, 0}}, 6)}
	if got := j.curve("", 1, 2).operating; got != (plot.Point{X: 0.25, Y: 0.5}) {
		t.Errorf("the point is %v", got)
	}
}

func TestCurves(t *testing.T) {
	odds, hits := []float64{-2, 0, 0, 2}, []bool{false, false, true, true}
	if got, want := rocCurve(odds, hits).Points, []plot.Point{{X: 0, Y: 0}, {X: 0, Y: 0.5}, {X: 0.5, Y: 1},
		{X: 1, Y: 1}}; !slices.Equal(got, want) {
		t.Errorf("the ROC curve is %v, want %v", got, want)
	}
	if got := calibrationCurve(odds, hits).Points; len(got) != 1 || math.Abs(got[0].X-0.5) > 1e-12 || got[0].Y != 0.5 {
		t.Errorf("the calibration curve is %v", got)
	}
}

func TestNetworkPage(t *testing.T) {
	ridge := precision.Regularizer{Kind: precision.Ridge, Value: 0.5}
	for name, c := range map[string]struct {
		options pipeline.Options
		phrases []string
	}{
		"proven": {pipeline.Options{Edges: []int{3}, Regularizer: ridge}, []string{"by 3 edges", "γ = 0.5",
			"with at most 3 edges has an objective below", "How much of the gain is proven"}},
		"no tree": {pipeline.Options{Edges: []int{3}, Regularizer: precision.Regularizer{Kind: precision.None}},
			[]string{"block search", "The strongest edges"}},
		"tuned": {pipeline.Options{Stability: 4, Solver: precision.Settings{NoCertificate: true}},
			append([]string{"Nothing: ", "Stability", "Choosing the regularizer", "Choosing the number of edges"},
				awkwardNames...)},
		"no edges": {pipeline.Options{Edges: []int{0}, Regularizer: ridge}, []string{"The network has no edges"}},
		"baseline": {pipeline.Options{Estimators: []string{"glasso"}},
			[]string{"by the graphical lasso", "Penalty λ"}},
		"its graph": {pipeline.Options{Graph: [][2]string{{"a&b", "=1+1"}}, Regularizer: ridge},
			[]string{"links 2 of 12 genes by 1 edge.", "on a given graph"}},
	} {
		t.Run(name, func(t *testing.T) {
			n := must(pipeline.Fit(t.Context(), pipeline.Data{Table: simulatedData(t, 100, 100).Table}, c.options))(t)
			n.Result = nil
			text, _ := pageOf(t, must(Network(Run{}, n, nil))(t))
			wantPhrases(t, text, c.phrases...)
		})
	}
}

func TestModelAndPredictionPages(t *testing.T) {
	data := simulatedData(t, 30, 50)
	trained := must(pipeline.Train(t.Context(), data,
		pipeline.Options{Solver: precision.Settings{NoCertificate: true}}))(t)
	text, _ := pageOf(t, must(Network(Run{}, trained.Network, trained.Model))(t))
	wantPhrases(t, text, "The model tells", "The genes that decide the class", "Log loss in the inner folds")
	fresh := simulatedData(t, 30, 50)
	floats.AddConst(0.1, fresh.Table.Values)
	for phrase, data := range map[string]pipeline.Data{"On the 80 labelled samples": fresh,
		"no labels": {Table: fresh.Table}, "80 of the samples trained this model": data} {
		predictions, verdict, err := pipeline.Predict(t.Context(), trained.Model, data, pipeline.PredictOptions{})
		scoring := Scoring{Model: trained.Model, Verdict: must(verdict, err)(t)}
		scoring.Listed.Add(predictions)
		text, _ = pageOf(t, must(Prediction(Run{}, scoring))(t))
		last := len(predictions.Samples) - 1
		wantPhrases(t, text, "classified 80 samples", phrase,
			predictions.Samples[last]+"</th><td>"+trained.Model.Classes[predictions.Called[last]])
	}
}

func TestEachOfSeveralClassesHasItsGenes(t *testing.T) {
	trained := must(pipeline.Train(t.Context(), simulatedData(t, 20, 20, 20),
		pipeline.Options{Estimators: []string{"diagonal"}}))(t)
	text, _ := pageOf(t, must(Network(Run{}, trained.Network, trained.Model))(t))
	for _, class := range trained.Model.Classes {
		wantPhrases(t, text, "Weight for "+class)
	}
}

func TestAFactorIsDrawnAgainstItsColumn(t *testing.T) {
	factor := pipeline.Factor{Scores: []float64{-1, 5, 1, 2}, ClosestCells: []string{"x", "", "y", "y"}}
	factor.Columns = []pipeline.Association{{Column: "batch"}}
	chart := factorChart(factor)
	points := chart.Series[0].Points
	if !slices.Equal(chart.Y.Names, []string{"x", "y"}) || len(points) != 3 || points[1].X != 1 ||
		math.Round(points[1].Y) != 1 || math.Round(points[0].Y) != 0 {
		t.Errorf("the chart is %+v", chart)
	}
}

func TestModulesCountTheirGenesAndEdges(t *testing.T) {
	n := randomNetwork(6, 0)
	n.Modules = []int{1, 1, 1, 2, 2, 0}
	for _, pair := range [][2]int{{0, 1}, {1, 2}, {3, 4}, {1, 4}, {2, 4}} {
		n.Estimate.Edges = append(n.Estimate.Edges, precision.Edge{I: pair[0], J: pair[1], Precision: 0.1})
		n.Correlations, n.QValues = append(n.Correlations, -0.1), append(n.QValues, 0.01)
	}
	want := []module{{pipeline.Module{Number: 1, Edges: 2, Genes: []int{1, 2, 0}}, map[int]int{2: 2}},
		{pipeline.Module{Number: 2, Edges: 1, Genes: []int{4, 3}}, map[int]int{1: 2}}}
	if got := rankEdges(n).withSharedEdges(n.ListModules()); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func randomNetwork(genes, edges int) *pipeline.Network {
	nan, random := pipeline.Number(math.NaN()), rand.New(rand.NewPCG(1, 2))
	n := &pipeline.Network{Estimator: pipeline.L0, Protocol: pipeline.Protocol{Stability: 1},
		Units:  []pipeline.Unit{{Subsample: &pipeline.Subsample{Found: []int{0}}}},
		Fitted: pipeline.Fitted{P: genes, EdgeCount: edges, LowerBound: nan, ProvenShare: nan}}
	for gene := range genes {
		n.Genes, n.Estimate.Diagonal = append(n.Genes, fmt.Sprintf("ENSG%011d", gene)), append(n.Estimate.Diagonal, 1)
		n.Modules = append(n.Modules, 1+gene%200)
	}
	for range edges {
		// Squaring gives hubs, so that the strongest edges form one large component.
		j := 1 + int(math.Pow(random.Float64(), 2)*float64(genes-1))
		n.Estimate.Edges = append(n.Estimate.Edges,
			precision.Edge{I: random.IntN(j), J: j, Precision: random.NormFloat64() / 10})
		n.LikelihoodLoss = append(n.LikelihoodLoss, 100*random.Float64())
		n.Correlations, n.QValues = append(n.Correlations, 0.1), append(n.QValues, 0.01)
	}
	return n
}

func TestLargeNetworkStaysSmallAndSaysSo(t *testing.T) {
	n := randomNetwork(10_000, 30_000)
	files := must(Network(Run{}, n, nil))(t)
	text, _ := pageOf(t, files)
	wantPhrases(t, text, "200 modules", "Only the largest 150", "network.graphml has them all")
	if size := len(files[0].Data); size > 2e6 {
		t.Errorf("the page has %d bytes", size)
	}
	if !reflect.DeepEqual(files, must(Network(Run{}, n, nil))(t)) {
		t.Error("a second report differs")
	}
}

func TestGenesAreGroupedByTheFirstCategoricalColumn(t *testing.T) {
	sheet := &table.Sheet{IDs: []string{"d", "c", "b", "a"}, Columns: []table.Column{
		{Name: "empty", Cells: []string{"", "", "", ""}}, {Name: "title", Cells: []string{"D", "C", "B", "A"}},
		{Name: "sector", Cells: []string{"y", "y", "x", ""}}}}
	if got, want := groupGenes(sheet, []string{"a", "b", "c", "d", "e"}),
		(geneGroups{"sector", []string{"y", "x"}, []int{-1, 1, 0, 0, -1}}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func BenchmarkNetwork(b *testing.B) {
	for _, size := range [][2]int{{1000, 5000}, {10_000, 30_000}} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			n, bytes := randomNetwork(size[0], size[1]), 0
			for b.Loop() {
				bytes = len(must(Network(Run{}, n, nil))(b)[0].Data)
			}
			b.ReportMetric(float64(bytes), "bytes")
		})
	}
}
