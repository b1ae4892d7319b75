package pipeline_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/parquet"
	"github.com/thetacut/thetacut/pipeline"
	"github.com/thetacut/thetacut/precision"
	"github.com/thetacut/thetacut/table"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// wide has a row for each sample, with its class and batch.
func wide(d pipeline.Data) table.Frame {
	frame := table.Frame{table.TextSeries("sample", d.Table.Samples)}
	for _, column := range d.Sheet.Columns[:2] {
		frame = append(frame, table.TextSeries(column.Name, column.Cells))
	}
	for g, gene := range d.Table.Genes {
		frame = append(frame, table.FloatSeries(gene, d.Table.Gene(g)))
	}
	return frame
}

// pieces is a reader of one record in slices, which counts how many it has given and may end in an error.
type pieces struct {
	whole, current arrow.Record
	rows, given    int64
	failure        error
}

func inPieces(frame table.Frame, rows int64) *pieces {
	return &pieces{whole: must(parquet.ToRecord(frame)), rows: rows}
}

func (p *pieces) Retain()               {}
func (p *pieces) Release()              {}
func (p *pieces) Schema() *arrow.Schema { return p.whole.Schema() }
func (p *pieces) Record() arrow.Record  { return p.current }
func (p *pieces) Err() error            { return p.failure }

func (p *pieces) Next() bool {
	if p.current != nil {
		p.current.Release()
		p.current = nil
	}
	if p.given*p.rows < p.whole.NumRows() {
		p.current = p.whole.NewSlice(p.given*p.rows, min(p.whole.NumRows(), (p.given+1)*p.rows))
		p.given++
	}
	return p.current != nil
}

func lastColumn(record arrow.Record) (cells []string) {
	for row := range int(record.NumRows()) {
		cells = append(cells, record.Column(0).ValueStr(row)+"="+record.Column(int(record.NumCols())-1).ValueStr(row))
	}
	return cells
}

func TestAStreamIsScoredRecordByRecordLikeATable(t *testing.T) {
	d := cohort(t, 30, 20, 23)
	model := must(pipeline.Train(t.Context(), d,
		pipeline.Options{Genes: 8, Edges: []int{4}, Adjust: []string{"batch"}})).Model
	whole, verdict, err := pipeline.Predict(t.Context(), model, d, pipeline.PredictOptions{})
	if err != nil {
		t.Fatal(err)
	}
	want := must(parquet.ToRecord(whole.Frame(model)))
	for _, rows := range []int64{1, 7, 100} {
		input := inPieces(wide(d), rows)
		stream := must(pipeline.PredictRecords(t.Context(), model, input, pipeline.PredictOptions{}))
		if !stream.Schema().Equal(want.Schema()) {
			t.Errorf("the schema is %v", stream.Schema())
		}
		var got []string
		for taken := int64(1); stream.Next(); taken++ {
			got = append(got, lastColumn(stream.Record())...)
			if input.given != taken {
				t.Fatalf("%d records were read to give %d", input.given, taken)
			}
		}
		if stream.Err() != nil || !slices.Equal(got, lastColumn(want)) ||
			encode(t, stream.Verdict().Metrics) != encode(t, verdict.Metrics) {
			t.Errorf("in records of %d rows: %v, %v", rows, got, stream.Err())
		}
		stream.Release()
	}
}

func TestAStreamMayHaveAnyLayout(t *testing.T) {
	d := cohort(t, 12, 10, 10)
	model := must(pipeline.Train(t.Context(), d, pipeline.Options{Edges: []int{4}})).Model
	whole, _, _ := pipeline.Predict(t.Context(), model, pipeline.Data{Table: d.Table}, pipeline.PredictOptions{})
	tall := table.Frame{table.TextSeries("gene", d.Table.Genes)}
	long := table.Frame{table.TextSeries("sample", nil), table.TextSeries("gene", nil), table.FloatSeries("value", nil)}
	for s, sample := range d.Table.Samples {
		var values []float64
		for g := range d.Table.Genes {
			values = append(values, d.Table.Gene(g)[s])
			long[0].Texts = append(long[0].Texts, sample)
		}
		tall = append(tall, table.FloatSeries(sample, values))
		long[1].Texts, long[2].Floats = append(long[1].Texts, d.Table.Genes...), append(long[2].Floats, values...)
	}
	for name, frame := range map[string]table.Frame{"genes in rows": tall, "long": long} {
		stream := must(pipeline.PredictRecords(t.Context(), model, inPieces(frame, 5), pipeline.PredictOptions{}))
		var got []string
		for stream.Next() {
			got = append(got, lastColumn(stream.Record())...)
		}
		if stream.Err() != nil || !slices.Equal(got, lastColumn(must(parquet.ToRecord(whole.Frame(model))))) {
			t.Errorf("%s: %v, %v", name, got, stream.Err())
		}
		stream.Release()
	}
}

func TestTheNamesOfAStreamDoNotDependOnItsRecords(t *testing.T) {
	d := cohort(t, 12, 10, 10)
	model := must(pipeline.Train(t.Context(), d, pipeline.Options{Edges: []int{4}})).Model
	frame := wide(d)
	frame[0], frame[2] = table.TextSeries("tissue", frame[2].Texts), table.TextSeries("tube", d.Table.Samples)
	stream := must(pipeline.PredictRecords(t.Context(), model, inPieces(frame, 1), pipeline.PredictOptions{}))
	defer stream.Release()
	if !stream.Next() || stream.Record().Column(0).ValueStr(0) != d.Table.Samples[0] {
		t.Errorf("got %v, %v", stream.Record(), stream.Err())
	}
}

func TestMistakesOfACallerAreErrors(t *testing.T) {
	ctx, d := t.Context(), cohort(t, 6, 10, 10)
	model := must(pipeline.Train(ctx, d, pipeline.Options{Edges: []int{1}})).Model
	errs := make([]error, 5)
	_, _, errs[0] = pipeline.Predict(ctx, nil, d, pipeline.PredictOptions{})
	_, errs[1] = pipeline.PredictRecords(ctx, model, nil, pipeline.PredictOptions{})
	_, errs[2] = pipeline.FitCovariance(ctx, nil, nil, 5, pipeline.Options{})
	_, errs[3] = pipeline.Fit(ctx, pipeline.NewData(nil, nil), pipeline.Options{})
	_, errs[4] = pipeline.Fit(ctx, d, pipeline.Options{Custom: []pipeline.Estimator{nil}})
	for at, err := range errs {
		if !errors.Is(err, pipeline.ErrUsage) {
			t.Errorf("mistake %d gives %v", at, err)
		}
	}
	if _, err := parquet.ReadRecords(inPieces(wide(d), 9), table.ReadOptions{GenesIn: 7}); err == nil {
		t.Error("the orientation 7 was accepted")
	}
	_, verdict, err := pipeline.Predict(ctx, model, d,
		pipeline.PredictOptions{Where: []pipeline.Condition{{Column: "class", Value: "a"}}})
	if err != nil || !strings.Contains(fmt.Sprint(verdict.Warnings), "no sample meets") {
		t.Errorf("a condition that nothing meets gives %v, %v", verdict, err)
	}
}

func TestHowAStreamEnds(t *testing.T) {
	d := cohort(t, 12, 10, 10)
	model := must(pipeline.Train(t.Context(), d, pipeline.Options{Edges: []int{4}})).Model
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	lost := errors.New("the connection was lost")
	broken, empty, holed := inPieces(wide(d), 8), inPieces(wide(d), 8), wide(cohort(t, 12, 10, 10))
	broken.failure, empty.given, holed[5].Floats[17] = lost, 3, math.NaN()
	for name, example := range map[string]struct {
		ctx     context.Context
		input   parquet.RecordReader
		records int
		want    error
	}{
		"a failing reader": {t.Context(), broken, 3, lost},
		"no records":       {t.Context(), empty, 0, nil},
		"a missing value":  {t.Context(), inPieces(holed, 8), 2, pipeline.ErrData},
		"a missing gene":   {t.Context(), inPieces(wide(d)[:9], 8), 0, pipeline.ErrData},
		"an interruption":  {cancelled, inPieces(wide(d), 8), 0, context.Canceled},
	} {
		stream, records := must(pipeline.PredictRecords(example.ctx, model, example.input, pipeline.PredictOptions{})),
			0
		for stream.Next() {
			records++
		}
		if !errors.Is(stream.Err(), example.want) || records != example.records ||
			(stream.Verdict() == nil) != (example.want != nil) || !stream.Schema().HasField("predicted") {
			t.Errorf("%s: %d records, and then %v", name, records, stream.Err())
		}
		stream.Release()
	}
	input := inPieces(wide(d), 8)
	stream := must(pipeline.PredictRecords(t.Context(), model, input, pipeline.PredictOptions{}))
	stream.Next()
	stream.Release()
	if input.given != 1 || stream.Err() != nil {
		t.Errorf("a released stream read %d records: %v", input.given, stream.Err())
	}
}

func TestRecordsRememberRepeatedGeneNames(t *testing.T) {
	frame := wide(cohort(t, 3, 20, 20))
	frame[3].Name, frame[4].Name, frame[5].Name = "A", "A", "B"
	read := func(frame table.Frame) pipeline.Data {
		expression, sheet, err := parquet.FromRecords(must(parquet.ToRecord(frame)))
		if err != nil {
			t.Fatal(err)
		}
		return pipeline.Data{Table: expression, Sheet: sheet}
	}
	model := must(pipeline.Train(t.Context(), read(frame), pipeline.Options{Edges: []int{1}})).Model
	if _, verdict, err := pipeline.Predict(t.Context(), model, read(frame), pipeline.PredictOptions{}); err != nil ||
		!strings.Contains(fmt.Sprint(verdict.Warnings), "share a name") {
		t.Errorf("in the training order: %v, %v", verdict, err)
	}
	if loaded := must(parquet.ReadRecords(inPieces(frame, 7),
		table.ReadOptions{})); !strings.Contains(fmt.Sprint(loaded.Warnings), "A.1") {
		t.Errorf("the reader warns only of %v", loaded.Warnings)
	}
	slices.Reverse(frame[3:])
	if _, _, err := pipeline.Predict(t.Context(), model, read(frame), pipeline.PredictOptions{}); !errors.Is(err,
		pipeline.ErrData) {
		t.Errorf("in another order: %v", err)
	}
	stream := must(pipeline.PredictRecords(t.Context(), model, inPieces(frame, 7), pipeline.PredictOptions{}))
	defer stream.Release()
	if stream.Next() || !errors.Is(stream.Err(), pipeline.ErrData) {
		t.Errorf("as a stream in another order: %v", stream.Err())
	}
}

func TestARecipeSurvivesJSON(t *testing.T) {
	d := cohort(t, 30, 10, 10)
	model := must(pipeline.Train(t.Context(), d, pipeline.Options{Genes: 5, Edges: []int{2}})).Model
	samples, stored := []int{0, 3, 11}, encode(t, model)
	want := model.Recipe.Clean(d.Table, nil, samples)
	var loaded pipeline.Model
	if err := json.Unmarshal([]byte(stored), &loaded); err != nil {
		t.Fatal(err)
	}
	if got := loaded.Recipe.Clean(d.Table, nil, samples); !mat.Equal(got, want) {
		t.Errorf("the values are %v, want %v", got.RawMatrix().Data, want.RawMatrix().Data)
	}
	if got := loaded.Recipe.Clean(&table.Table{Samples: d.Table.Samples}, nil, samples); !math.IsNaN(got.At(0, 0)) {
		t.Errorf("a gene that is not there is %v", got.At(0, 0))
	}
}

type renamed struct {
	identity
	name string
}

func (r renamed) Name() string { return r.name }

func TestACustomEstimatorMayTakeAnyName(t *testing.T) {
	d := cohort(t, 6, 10, 10)
	for _, name := range append(pipeline.Estimators(), "mine") {
		o := pipeline.Options{Label: "class", Custom: []pipeline.Estimator{renamed{name: name}}, Stability: 2}
		network := must(pipeline.Fit(t.Context(), d, o))
		if slices.Max(network.Estimate.Diagonal) != 1 || network.Fitted.Status != precision.Uncertified ||
			network.Result.Verify(t.Context()) != nil {
			t.Errorf("%s: the network is %+v", name, network.Fitted)
		}
		o.Stability, o.Blend, o.Calibration = 0, new(0.0), pipeline.Off
		if trained := must(pipeline.Train(t.Context(), d, o)); !slices.Equal(trained.Model.Rule.Weights[0],
			trained.Model.Rule.Means[0]) {
			t.Errorf("%s: the rule does not use the identity", name)
		}
		o.Splits = 2
		if e := evaluate(t, d, o); e.Units[0].Split.Outcomes[0].Reason != "a custom estimator has no certificate" {
			t.Errorf("%s: the split has %+v", name, e.Units[0].Split.Outcomes[0].Fitted)
		}
	}
}

func TestEverySpellingOfAMissingLabelCounts(t *testing.T) {
	d := cohort(t, 6, 10, 10)
	copy(d.Sheet.Columns[0].Cells, []string{"NA", `\N`, " null "})
	if network := must(pipeline.Fit(t.Context(), d, pipeline.Options{Label: "class",
		Edges: []int{1}})); len(network.Samples) != 17 || len(network.ClassNames) != 2 {
		t.Errorf("%d samples in the classes %q", len(network.Samples), network.ClassNames)
	}
}
