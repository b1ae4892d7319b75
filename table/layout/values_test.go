package layout

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/grid"
)

// draw makes a column's value from the gene's level, on the scale of log2, and the values to its left.
type draw func(rng *rand.Rand, level float64, left []float64) float64

func logged(rng *rand.Rand, level float64, _ []float64) float64 { return level + 0.4*rng.NormFloat64() }

func counted(depth float64) draw {
	return func(rng *rand.Rand, level float64, _ []float64) float64 {
		return math.Floor(depth*math.Exp2(logged(rng, level, nil)) + rng.Float64())
	}
}

func uniform(from, to float64) draw {
	return func(rng *rand.Rand, _ float64, _ []float64) float64 { return from + (to-from)*rng.Float64() }
}

func rounded(d draw) draw {
	return func(rng *rand.Rand, level float64, left []float64) float64 { return math.Round(d(rng, level, left)) }
}

func meanOf(columns ...int) draw {
	return func(_ *rand.Rand, _ float64, left []float64) (mean float64) {
		for _, c := range columns {
			mean += left[c] / float64(len(columns))
		}
		return math.Round(100*mean) / 100
	}
}

// drawn makes a table with genes in rows. A column has the usual draw unless it has a special one.
func drawn(seed uint64, genes int, names []string, usual draw, special map[string]draw) grid.Source {
	rng := rand.New(rand.NewPCG(seed, 1))
	g := &grid.Grid{Place: func(row int) string { return fmt.Sprint(row) },
		Columns: []*grid.Column{grid.TextColumn(grid.Field{Name: "gene", Kind: grid.Label}, numbered(1, genes))}}
	for _, name := range names {
		g.Columns = append(g.Columns, &grid.Column{Field: grid.Field{Name: name, Kind: grid.Number}})
	}
	for range genes {
		level := 8 + 2*rng.NormFloat64()
		var row []float64
		for at, name := range names {
			own := special[name]
			if own == nil {
				own = usual
			}
			row = append(row, own(rng, level, row))
			g.Columns[at+1].AddNumber(row[at])
		}
	}
	return grid.InMemory{Grid: g}
}

func TestTheValuesTellWhichColumnsAreSamples(t *testing.T) {
	const six, tissues, asks = "a1 a2 a3 b1 b2 b3", "liver lung heart kidney spleen", "Options.SampleColumns"
	type draws = map[string]draw
	counts, few := counted(1), counted(0.02)
	halved := func(column int) draw {
		return func(_ *rand.Rand, _ float64, left []float64) float64 { return left[column] / 2 }
	}
	intensity := func(rng *rand.Rand, level float64, _ []float64) float64 {
		return math.Exp2(logged(rng, level+9, nil))
	}
	for name, c := range map[string]struct {
		columns string
		usual   draw
		special draws
		o       Options
		// want is the samples, or part of the error. It is empty if all columns are samples.
		want string
	}{
		"spectra":      {"n " + six, logged, draws{"n": few}, Options{}, six},
		"many spectra": {"n " + six, logged, draws{"n": counts}, Options{}, six},
		"masses":       {"mz " + six, logged, draws{"mz": uniform(100, 900)}, Options{}, six},
		"an ID":        {six + " k2", counts, draws{"k2": rounded(uniform(1, 1e6))}, Options{}, six},
		"fold changes": {tissues + " change", counts, draws{"change": uniform(-2, 2)}, Options{}, tissues},
		"as many statistics": {"a1 a2 a3 pp qq rr", counts,
			draws{"pp": uniform(0, 1), "qq": uniform(0, 1), "rr": uniform(-3, 3)}, Options{}, "a1 a2 a3"},
		"doubt": {six + " size", counts, draws{"size": rounded(uniform(200, 3000))}, Options{}, asks},
		"the user's choice": {six + " size", counts, draws{"size": rounded(uniform(200, 3000))},
			Options{SampleColumns: `\d`}, six},
		"the sheet's choice": {"a1 a2 a3 mz", logged, draws{"mz": uniform(100, 900)},
			Options{Sheet: sheetOf("a1", "a2", "a3", "mz")}, ""},

		"a shallow sample": {six, counts, draws{"b2": counted(0.001)}, Options{}, ""},
		"a shallow tissue": {tissues, counts, draws{"lung": counted(0.002)}, Options{}, ""},
		"a blank array":    {six + " c1", logged, draws{"c1": uniform(2, 3)}, Options{}, ""},
		"a noisy array":    {six, logged, draws{"a1": uniform(0, 16)}, Options{}, ""},
		"an empty library": {six + " c1", intensity, draws{"c1": uniform(0, 0)}, Options{}, ""},
		"a shallow group": {"wt_1 wt_2 wt_3 ko_1 ko_2 ko_3", counts, draws{"ko_1": few, "ko_2": few, "ko_3": few},
			Options{}, ""},
		"pairs of samples": {"T_p1 T_p2 T_p3 N_p1 N_p2 N_p3", counts, nil, Options{}, ""},

		"group means": {six + " x y", logged, draws{"x": meanOf(0, 1, 2), "y": meanOf(3, 4, 5)}, Options{}, six},
		"means of interleaved groups": {"a1 b1 a2 b2 x", counts, draws{"x": rounded(meanOf(0, 2))}, Options{},
			"a1 b1 a2 b2"},
		"two measures": {"pep_u pep_v pep_w area_u area_v area_w", intensity,
			draws{"pep_u": few, "pep_v": few, "pep_w": few}, Options{}, "u v w"},
		"a rescaled measure": {"u.x v.x w.x u.y v.y w.y", intensity,
			draws{"u.y": halved(0), "v.y": halved(1), "w.y": halved(2)}, Options{}, "u v w"},
		"bounds of a measure": {"u_FPKM u_conf_lo v_FPKM v_conf_lo", intensity, nil, Options{}, "u v"},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := Read(drawn(1, 100, strings.Fields(c.columns), c.usual, c.special), c.o)
			if c.want == "" {
				c.want = c.columns
			}
			switch {
			case err != nil && (c.want != asks || !strings.Contains(err.Error(), asks)):
				t.Errorf("got %v, want %s", err, c.want)
			case err == nil && strings.Join(r.Table.Samples, " ") != c.want:
				t.Errorf("got %v, want %s", r.Table.Samples, c.want)
			}
		})
	}
}

// The names here give no protection, or are crossed as those of two measures would be.
func TestCleanTablesKeepTheirSamples(t *testing.T) {
	const tables = 600
	centred := func(rng *rand.Rand, _ float64, _ []float64) float64 { return rng.NormFloat64() }
	headers := []string{"liver lung heart kidney", "HeLa MCF7 A549 Jurkat K562 HepG2 Raji",
		"a1 a2 a3 b1 b2 b3 pool", "T_p1 T_p2 T_p3 N_p1 N_p2 N_p3", "wt_1 wt_2 ko_1 ko_2 input"}
	acted := 0
	for seed := range uint64(tables) {
		rng := rand.New(rand.NewPCG(seed, 2))
		names := strings.Fields(headers[rng.IntN(len(headers))])
		kind := rng.IntN(4)
		draws := map[string]draw{}
		for _, name := range names {
			depth := math.Exp(0.5 * rng.NormFloat64())
			draws[name] = []draw{centred, logged, counted(depth), counted(depth / 100)}[kind]
		}
		genes := []int{10, 15, 30, 200}[rng.IntN(4)]
		r, err := Read(drawn(seed, genes, names, nil, draws), Options{})
		if err != nil || len(r.Table.Samples) != len(names) {
			acted++
			t.Log(names, kind, genes, err)
		}
	}
	if 100*acted >= tables {
		t.Errorf("the checks acted on %d of %d clean tables", acted, tables)
	}
}

func TestAFrameWithGenesInRowsIsRefused(t *testing.T) {
	frame := Options{GenesIn: table.SamplesInRows}
	for _, cells := range []string{"sample,a,b|1007_s_at,1,2|117_at,3,4", "sample,GSM1,GSM2|x,1,2", "gene,a,b|x,1,2",
		"index: symbol,a,b|x,1,2", "sample,a|KRT5,1|Col1a1,2|CXCL8,3|MMP9,4|SLC2A1,5"} {
		if _, err := Read(gridOf(cells), frame); err == nil || !strings.Contains(err.Error(), "transpose") {
			t.Errorf("%s: got %v", cells, err)
		}
	}
	if r, err := Read(gridOf("index: mouse,x,y|a,1,3|b,2,4"), frame); err != nil || show(r) != plain {
		t.Errorf("got %v, %v", r, err)
	}
}
