package screen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/internal/lists"
	"github.com/thetacut/thetacut/option"
	"github.com/thetacut/thetacut/table"
)

// Data is a table with what is known about its samples.
type Data struct {
	// Table has been through Transform.Apply. Raw is the table before that, and may be nil without MinCount.
	Table, Raw *table.Table
	Covariates []Covariate
	// Classes numbers each sample's class from 0, or is nil.
	Classes []int
}

// Options say which genes to keep and how to scale them.
type Options struct {
	// Genes is how many to keep: those with the smallest p-values or, without classes, the largest variances. 0 keeps
	// all.
	Genes int
	// Keep lists genes that are kept besides, unless they are constant.
	Keep []int
	// OnlyKept leaves out all genes but those.
	OnlyKept bool
	// Predictors counts the last columns of the table, which are covariates that predict beside the genes.
	// They are kept besides, and neither adjusted nor ranked.
	Predictors int
	Test       Test
	// MinCount drops the genes that reach it in fewer than a tenth of the samples.
	MinCount float64
	// DropMissing drops the genes with a missing value. Otherwise their mean fills in.
	DropMissing bool
	// Rank applies the Rank transform to the genes that are kept.
	Rank bool
	// NoScale centres the genes but leaves their variances.
	NoScale bool
}

// Dropped lists the genes that could not be used, by cause.
type Dropped struct{ Constant, Missing, Faint, Rare []int }

const (
	// mostSD has a square that is finite.
	mostSD = 1e150
	// A gene must reach MinCount in one sample of so many, which lets a small class have genes of its own.
	samplesPerExpressed = 10
	// roundingShare is what is left of a sum of squares when each value has kept only its last six digits.
	roundingShare = 1e-20
)

type learner struct {
	Data
	Options
	samples, positions []int
	// members lists each class by sample; places lists it by position among the samples.
	members, places [][]int
	terms, weights  [][]float64
	buffer, centred []float64
	groups          []moments
	// model is nil unless there are both classes and adjustments.
	model *classModel
	// kept marks the genes that need not pass screening.
	kept []bool
}

// Learn chooses and standardizes genes from the listed samples alone. Every class needs two of them.
func Learn(d Data, samples []int, o Options) (*Recipe, Dropped, error) {
	l, recipe, err := newLearner(d, samples, o)
	if err != nil {
		return nil, Dropped{}, err
	}
	chosen, dropped := l.choose()
	if len(chosen) == 0 {
		return nil, dropped,
			errs.Data("no gene is left: %d are constant or nearly so, %d have missing values and %d are below %s",
				len(dropped.Constant)+len(dropped.Rare), len(dropped.Missing), len(dropped.Faint), option.MinCount)
	}
	for _, g := range chosen {
		gene := l.describe(g)
		if !(gene.Scale > 0 && gene.SD < mostSD) {
			return nil, dropped, errs.Data("gene %q has values too large or too small to square: rescale them",
				d.Table.Genes[g])
		}
		recipe.Genes = append(recipe.Genes, gene)
	}
	return recipe, dropped, nil
}

// newLearner also returns the recipe so far, which has its adjustments.
func newLearner(d Data, samples []int, o Options) (*learner, *Recipe, error) {
	l := &learner{Data: d, Options: o, samples: samples, positions: lists.UpTo(len(samples)),
		buffer: make([]float64, len(samples)), centred: make([]float64, len(samples))}
	if err := l.group(); err != nil {
		return nil, nil, err
	}
	l.kept = make([]bool, len(d.Table.Genes))
	for _, g := range o.Keep {
		l.kept[g] = true
	}
	for g := len(l.kept) - o.Predictors; g < len(l.kept); g++ {
		l.kept[g] = true
	}
	recipe := &Recipe{}
	for _, c := range d.Covariates {
		recipe.Adjustments = append(recipe.Adjustments, learnAdjustment(c, samples))
	}
	l.terms = design(recipe.Adjustments, d.Covariates, samples)
	if l.terms != nil && l.Classes != nil {
		l.model = newClassModel(d.Covariates, samples, l.places)
	}
	var err error
	l.weights, err = leastSquares(l.terms)
	return l, recipe, err
}

func (l *learner) isPredictor(g int) bool { return g >= len(l.Table.Genes)-l.Predictors }

// usesModel reports whether a gene is tested in the linear model. A predictor is not, since it is not adjusted.
func (l *learner) usesModel(g int) bool { return l.model != nil && !l.isPredictor(g) }

// contrasts is the degrees of freedom between the classes in the test of a gene.
func (l *learner) contrasts() int {
	if l.model != nil {
		return len(l.model.contrasts)
	}
	return len(l.groups) - 1
}

func (l *learner) group() error {
	l.members = [][]int{l.samples}
	l.places = [][]int{l.positions}
	if l.Classes != nil {
		count := slices.Max(l.Classes) + 1
		l.members = make([][]int, count)
		l.places = make([][]int, count)
		for at, s := range l.samples {
			class := l.Classes[s]
			l.members[class] = append(l.members[class], s)
			l.places[class] = append(l.places[class], at)
		}
	}
	l.groups = make([]moments, len(l.members))
	if slices.ContainsFunc(l.members, func(m []int) bool { return len(m) < 2 }) {
		return errs.Data("at least two samples of each class are needed to learn from")
	}
	return nil
}

// choose returns the genes to keep, in the table's order.
func (l *learner) choose() (chosen []int, dropped Dropped) {
	genes := make([]ranked, 0, len(l.Table.Genes))
	for g, kept := range l.kept {
		if l.OnlyKept && !kept {
			continue
		}
		entry, usable := l.rank(g, &dropped)
		if usable && kept {
			chosen = append(chosen, g)
		}
		if usable && !l.isPredictor(g) {
			genes = append(genes, entry)
		}
	}
	if l.Genes > 0 {
		genes = mostSignificant(genes, l.Genes, l.contrasts())
	}
	for _, g := range genes {
		chosen = append(chosen, g.gene)
	}
	slices.Sort(chosen)
	return slices.Compact(chosen), dropped
}

// rank returns a gene's statistic, and leaves the classes' moments in l.groups.
// A gene that is not usable joins the dropped.
func (l *learner) rank(g int, dropped *Dropped) (entry ranked, usable bool) {
	if !l.kept[g] && l.isFaint(g) {
		dropped.Faint = append(dropped.Faint, g)
		return entry, false
	}
	variance, complete := l.summarize(g)
	switch {
	case !complete && l.DropMissing && !l.kept[g]:
		dropped.Missing = append(dropped.Missing, g)
		return entry, false
	case !(variance > 0):
		dropped.Constant = append(dropped.Constant, g)
		return entry, false
	case !l.kept[g] && l.isRare(g):
		dropped.Rare = append(dropped.Rare, g)
		return entry, false
	}
	entry = ranked{gene: g, statistic: variance}
	if l.usesModel(g) {
		entry.statistic = l.model.statistic(l.buffer, variance*float64(len(l.samples)))
		entry.freedom = l.model.freedom
	} else if len(l.groups) > 1 {
		entry.statistic, entry.freedom = l.Test.statistic(l.groups)
	}
	if math.IsNaN(entry.statistic) {
		entry.statistic, entry.freedom = 0, 1
	}
	return entry, true
}

func (l *learner) isFaint(g int) bool {
	if l.MinCount <= 0 {
		return false
	}
	values := l.Raw.Gene(g)
	reached := 0
	for _, s := range l.samples {
		if values[s] >= l.MinCount {
			reached++
		}
	}
	return samplesPerExpressed*reached < len(l.samples)
}

// summarize sets the classes' moments for a gene, and returns its variance and whether it has every value.
func (l *learner) summarize(g int) (variance float64, complete bool) {
	for k, members := range l.members {
		l.groups[k] = momentsOf(l.Table.Gene(g), members)
	}
	raw, _ := pool(l.groups)
	complete = !math.IsNaN(raw.mean)
	if complete && (l.terms == nil || raw.squares == 0) {
		return raw.squares / raw.count, true
	}
	_, before := l.clean(g)
	for k, places := range l.places {
		l.groups[k] = momentsOf(l.buffer, places)
	}
	// What the covariates explain entirely leaves only rounding behind.
	if after, _ := pool(l.groups); before > 0 && after.squares > roundingShare*before {
		return after.squares / after.count, complete
	}
	return 0, complete
}

// clean leaves a gene's imputed and adjusted values in the buffer. It also returns its squares before adjustment.
func (l *learner) clean(g int) (gene Gene, squares float64) {
	values := l.Table.Gene(g)
	gene.Column = g
	m := momentsOf(values, l.samples)
	if math.IsNaN(m.mean) {
		m = moments{}
		present := slices.DeleteFunc(slices.Clone(l.samples), func(s int) bool { return math.IsNaN(values[s]) })
		if len(present) > 0 {
			m = momentsOf(values, present)
		}
	}
	gene.Fill, squares = m.mean, m.squares
	gene.clean(l.buffer, values, l.samples, nil)
	if l.isPredictor(g) && l.terms != nil {
		gene.Effects = make([]float64, len(l.terms))
		return gene, squares
	}
	if l.terms != nil {
		copy(l.centred, l.buffer)
		floats.AddConst(-gene.Fill, l.centred)
		gene.Effects = lists.Map(l.weights, func(weights []float64) float64 { return floats.Dot(weights, l.centred) })
		gene.adjust(l.buffer, l.terms)
	}
	return gene, squares
}

func (l *learner) describe(g int) Gene {
	gene, _ := l.clean(g)
	m := momentsOf(l.buffer, l.positions)
	gene.Mean = m.mean
	gene.SD = math.Sqrt(m.squares / m.count)
	if l.Rank && !l.isPredictor(g) {
		gene.Sorted = slices.Sorted(slices.Values(l.buffer))
		gene.rank(l.buffer)
		m = momentsOf(l.buffer, l.positions)
	}
	gene.Center = m.mean
	gene.Scale = math.Sqrt(m.squares / m.count)
	if l.NoScale {
		gene.Scale = 1
	}
	return gene
}
