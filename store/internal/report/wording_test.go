package report

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/lda"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table"
)

var uncertified = precision.Settings{NoCertificate: true}

func refusePhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if strings.Contains(text, phrase) {
			t.Errorf("the page says %q", phrase)
		}
	}
}

func columnOf(name string, samples int, cell func(sample int) string) table.Column {
	column := table.Column{Name: name}
	for sample := range samples {
		column.Cells = append(column.Cells, cell(sample))
	}
	return column
}

func TestCovariatesAreNotCountedAsGenes(t *testing.T) {
	data := simulatedData(t, 30, 50)
	options := pipeline.Options{Label: data.Sheet.Columns[0].Name, Covariates: []string{"age", "site"},
		Genes: 10, Edges: []int{0}, Solver: uncertified}
	data.Sheet.Columns = append(data.Sheet.Columns,
		columnOf("age", 80, func(sample int) string { return fmt.Sprint(30 + sample%37) }),
		columnOf("site", 80, func(sample int) string { return fmt.Sprint("s", sample%3) }))
	trained := must(pipeline.Train(t.Context(), data, options))(t)
	n := trained.Network
	// The one edge joins the first gene to the age.
	n.Estimate.Edges, n.Correlations = []precision.Edge{{I: 0, J: 10, Precision: 0.1}}, []float64{-0.1}
	n.QValues = []float64{0.01}
	n.Modules[0], n.Modules[10] = 1, 1
	text, _ := pageOf(t, must(Network(Run{}, n, trained.Model))(t))
	wantPhrases(t, text, "1 edge among 10 genes and 3 covariate terms.", "<b>10</b>and 3 covariate terms",
		"Not drawn: 9 genes and 2 covariate terms", "Module 1</th><td>1</td>", "site=s2</span> (covariate)",
		"among 10 genes and 3 covariate terms (k", `"geneCount":10`)
	refusePhrases(t, text, "13 genes")
	wantPhrases(t, NetworkText(Run{}, n), "among 10 genes and 3 covariate terms by")
	wantPhrases(t, string(NetworkMultiQC("x", n).Data), `"genes": 10,`)
}

func TestAGeneMayHaveTheNameOfACovariateWithLevels(t *testing.T) {
	n := &pipeline.Network{Genes: []string{"ESR1", "AR", "AR=low", "AR=none", "age"}}
	n.Protocol.Classifier = &pipeline.ClassifierProtocol{Covariates: []string{"AR", "age"}}
	if got := variablesOf(n).covariateTerms(); !slices.Equal(got, n.Genes[2:]) {
		t.Errorf("the covariate terms are %q", got)
	}
}

func TestAFactorIsSaidToGoWithNoColumnOnlyAfterATest(t *testing.T) {
	data := simulatedData(t, 40, 40)
	sheetOf := func(cell func(int) string) *table.Sheet {
		return &table.Sheet{IDs: data.Sheet.IDs, Columns: []table.Column{columnOf("day", 80, cell)}}
	}
	for name, c := range map[string]struct {
		sheet        *table.Sheet
		want, refuse string
	}{
		"no sheet":  {nil, "not tested", "no column"},
		"constant":  {sheetOf(func(int) string { return "monday" }), "not tested", "no column"},
		"unrelated": {sheetOf(func(sample int) string { return fmt.Sprint("d", sample%2) }), "no column", "not tested"},
	} {
		t.Run(name, func(t *testing.T) {
			options := pipeline.Options{Factors: 1, Edges: []int{3}, Solver: uncertified}
			n := must(pipeline.Fit(t.Context(), pipeline.Data{Table: data.Table, Sheet: c.sheet}, options))(t)
			text, _ := pageOf(t, must(Network(Run{}, n, nil))(t))
			wantPhrases(t, text, "<td>"+c.want+"</td>", "the plain correlation has them left in")
			refusePhrases(t, text, c.refuse, "likely technical", "less than its plain correlation")
		})
	}
}

func TestColumnsThatFitAFactorAlikeAreAllNamed(t *testing.T) {
	var confounded, clear pipeline.Factor
	confounded.Name, clear.Name = "factor_1", "factor_2"
	for at, column := range []string{"batch", "date", "kit", "cell type"} {
		confounded.Columns = append(confounded.Columns,
			pipeline.Association{Column: column, RSquared: 1 - 0.03*float64(at)})
		clear.Columns = append(clear.Columns, pipeline.Association{Column: column, RSquared: 0.9 / float64(1+at)})
	}
	want := "batch, date, kit and cell type fit factor_1 about equally well, so none can be singled out as its source."
	got := factorDoubts(&pipeline.Hidden{Factors: []pipeline.Factor{confounded, clear}})
	if !slices.Equal(got, []string{want}) {
		t.Errorf("the doubts are %q", got)
	}
	wantPhrases(t, columnsText(confounded), "cell type (R² 0.91)")
}

func TestAThresholdThatVariesBetweenSplitsIsGivenAsARange(t *testing.T) {
	options := pipeline.Options{Splits: 2, Estimators: []string{"diagonal"}}
	e := must(pipeline.Evaluate(t.Context(), simulatedData(t, 30, 50), options))(t)
	for at, threshold := range []float64{0.4, 0.2} {
		e.Units[at].Split.Outcomes[0].Decision.Cut = &lda.Cut{Class: e.Positive, LogOdds: lda.Logit(threshold)}
	}
	text, _ := pageOf(t, must(Evaluation(Run{}, e, e.Summarize()))(t))
	wantPhrases(t, text, "from a probability of 0.2 to 0.4, depending on the split.", "was 0.2 to 0.4, depending")
	wantPhrases(t, EvaluationText(Run{}, e, e.Summarize()), "from a probability of 0.2 to 0.4")
}

func TestAListThatIsCutSaysSo(t *testing.T) {
	text, _ := pageOf(t, must(Network(Run{}, randomNetwork(1000, 3000), nil))(t))
	wantPhrases(t, text, "These are the largest 150 of 200 modules", "The list has 150 rows")
	cut := driftListing(&pipeline.Verdict{Drift: make([]pipeline.Drift, 21)})
	wantPhrases(t, cut.Omission, "Of 21 batches, these 20")
	if got := driftListing(&pipeline.Verdict{Drift: make([]pipeline.Drift, 20)}).Omission; got != "" {
		t.Errorf("a whole list says %q", got)
	}
}

func TestRoundingKeepsALinesColourAndDashes(t *testing.T) {
	r := rankEdges(randomNetwork(2, 1))
	r.edges[0].correlation, r.edges[0].stability = -1e-5, 0.496
	var index searchIndex
	if err := json.Unmarshal([]byte(r.index(nil, geneGroups{})), &index); err != nil {
		t.Fatal(err)
	}
	if !(index.Correlations[0] < 0) || index.Stabilities[0] != 0.496 {
		t.Errorf("the page gets %+v", index)
	}
}

func TestTheSavedPictureHasEachNameAtItsOwnDot(t *testing.T) {
	n := randomNetwork(150, 300)
	for gene := range n.Genes {
		n.Genes[gene] = fmt.Sprint("gene", gene)
	}
	svg := string(rankEdges(n).overview(nil, geneGroups{}).File())
	number := func(text string) float64 { return must(strconv.ParseFloat(text, 64))(t) }
	dots := regexp.MustCompile(`cx="(\d+)" cy="(\d+)" r="([\d.]+)"><title>(\w+)`).FindAllStringSubmatch(svg, -1)
	labels := regexp.MustCompile(`"clear" x="(\d+)" y="(\d+)">(\w+)`).FindAllStringSubmatch(svg, -1)
	if len(labels) < 10 || len(dots) != rankEdges(n).linkedGenes() {
		t.Fatalf("the picture has %d names and %d dots", len(labels), len(dots))
	}
	// These are half the size of a name, in pixels.
	const halfWidth, halfHeight = 15, 4
	for _, label := range labels {
		for _, dot := range dots {
			across := math.Abs(number(label[1]) - number(dot[1]))
			gap := math.Abs(number(label[2])-halfHeight-number(dot[2])) - halfHeight - number(dot[3])
			isOwn := dot[4] == label[3]
			if isOwn && (across > halfWidth || gap > 5) || !isOwn && across < halfWidth && gap < 0 {
				t.Errorf("the name %s lies %g across from the dot of %s, with a gap of %g",
					label[3], across, dot[4], gap)
			}
		}
	}
}
