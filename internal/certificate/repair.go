package certificate

import (
	"math"
	"slices"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
)

// Repair is a matrix W near S with W ⪰ diag(Floor) ≻ 0. Mending it on a graph's edges gives that graph a dual point,
// at a cost that can be bounded for all graphs at once. docs/bounds.md has the proofs.
type Repair struct {
	Floor []float64 `json:"floor"`
	// Reach, under a regularizer, is the most that is mended of an entry, in units of √(Floorᵢ·Floorⱼ).
	// The regularizer pays for the rest. 0 mends everything.
	Reach float64 `json:"reach,omitempty"`
	// Order, if present, is a permutation of the variables, and makes the matrix count towards the bound by cycles.
	Order []int `json:"order,omitempty"`

	W matrix.Dense `json:"-"`
}

// up is a factor that outweighs the rounding of any one formula here.
const up = 1 + 1e-12

// LargestCycleTable limits p·k, the cases that the bound by cycles tells apart.
const LargestCycleTable = 4e6

// Repairs is the best bound that some repairs give together.
type Repairs struct {
	c      *Certificate
	edges  int
	degree int
	single float64 // the best bound from one matrix
	forest float64
	// cores[x][u] bounds the gain of graphs whose 2-core has u vertices and u + x edges; source names the repair behind it.
	cores        [][]float64
	source       [][]int
	added        int
	singleSource int
}

// NewRepairs starts with no bound.
func (c *Certificate) NewRepairs() *Repairs {
	limits := c.Rules.Limits(c.P, c.K)
	r := &Repairs{c: c, edges: limits.MaxEdges, degree: slices.Max(limits.Most), single: math.Inf(-1), singleSource: -1}
	if float64(c.P)*float64(r.edges) > LargestCycleTable {
		r.forest = math.Inf(1)
		return r
	}
	tree := matrix.HeaviestTree(c.P, func(i, j int) float64 { return pairGain(c.S, i, j) })
	for _, e := range matrix.Largest(tree, r.edges) {
		r.forest += e.Value * up
	}
	for x := 0; smallestCore(x)+x <= r.edges && smallestCore(x) <= c.P; x++ {
		row := slices.Repeat([]float64{math.Inf(1)}, min(c.P, r.edges-x)+1)
		clear(row[:smallestCore(x)])
		r.cores, r.source = append(r.cores, row), append(r.source, slices.Repeat([]int{-1}, len(row)))
	}
	return r
}

// pairGain is −log(1 − ρ²), what an edge on no cycle gains, with ρ² rounded up.
func pairGain(s matrix.Dense, i, j int) float64 {
	return -math.Log1p(-min(1, s.At(i, j)*s.At(i, j)/(s.At(i, i)*s.At(j, j))*(1+0x1p-50)))
}

// smallestCore is the fewest vertices that can hold x more edges than vertices.
func smallestCore(x int) int {
	u := 3
	for matrix.CountPairs(u) < u+x {
		u++
	}
	return u
}

// cliqueShare is 1 − 1/ω for the largest clique ω that so many edges, and the degrees, allow.
func (r *Repairs) cliqueShare(edges int) float64 {
	return 1 - 1/float64(min(r.degree+1, int((1+math.Sqrt(float64(1+8*edges)))/2+1e-9)))
}

// curvature is the least c with −log(1+μ) ≤ −μ + cμ² for all μ ≥ −τ, or +Inf unless τ < 1.
func curvature(tau float64) float64 {
	if tau = max(tau*up, 0.01); !(tau < 1-1e-6) {
		return math.Inf(1)
	}
	return (-tau - math.Log1p(-tau)) / (tau * tau) * (1 + 1e-9)
}

// Bound returns the lower bound on the objective, and whether counting cycles gave it.
func (r *Repairs) Bound() (bound float64, byCycles bool) {
	_, gain := r.Worst()
	cycles := r.c.BoundFromGain(max(r.forest, gain))
	single := r.single - 1e-13*(float64(r.c.P)+math.Abs(r.single))
	return max(single, cycles), cycles > single
}

// Worst returns the excess of edges over vertices in the 2-core whose bound on the gain is weakest, and that bound.
func (r *Repairs) Worst() (x int, gain float64) {
	for at, row := range r.cores {
		if most := slices.Max(row); most > gain || math.IsInf(most, 1) {
			x, gain = at, most
		}
	}
	return x, gain
}

// Needed lists the repairs, by the order in which they were added, on which Bound rests.
func (r *Repairs) Needed() []int {
	if _, byCycles := r.Bound(); !byCycles {
		return []int{r.singleSource}[:min(1, r.singleSource+1)]
	}
	var needed []int
	for _, row := range r.source {
		for _, source := range row {
			if source >= 0 && !slices.Contains(needed, source) {
				needed = append(needed, source)
			}
		}
	}
	slices.Sort(needed)
	return needed
}

// Assessment is what one repair proves.
type Assessment struct {
	// Single is its own lower bound on the objective.
	Single float64
	// Cores bounds the gain for each excess x and each number of vertices u, or is nil.
	Cores [][]float64
}

// Add takes in an assessment.
func (r *Repairs) Add(a Assessment) {
	if a.Single > r.single {
		r.single, r.singleSource = a.Single, r.added
	}
	for x, row := range a.Cores {
		for u, gain := range row {
			if gain < r.cores[x][u] {
				r.cores[x][u], r.source[x][u] = gain, r.added
			}
		}
	}
	r.added++
}

// Assess checks a repair and computes its bounds. It changes nothing, so calls may run at once.
func (r *Repairs) Assess(repair Repair) (Assessment, error) {
	c, w := r.c, repair.W
	if w.N != c.P || len(repair.Floor) != c.P || !(repair.Reach >= 0) || slices.ContainsFunc(repair.Floor, func(l float64) bool { return !moderate(l, 1e100) }) {
		return Assessment{}, faultf("a repair has the wrong shape")
	}
	excess := w.Clone()
	for i, l := range repair.Floor {
		excess.Set(i, i, w.At(i, i)*(1-0x1p-51)-l*up)
		for j := range i {
			if w.At(i, j) != w.At(j, i) || !moderate(w.At(i, i), 1e100) {
				return Assessment{}, faultf("a repair is not symmetric")
			}
		}
	}
	if _, ok := lapack.LogDetBelow(excess); !ok {
		return Assessment{}, faultf("a repair does not lie above its floor")
	}
	a := Assessment{Single: r.mendEdges(repair)}
	if repair.Order == nil || len(r.cores) == 0 {
		return a, nil
	}
	var err error
	a.Cores, err = r.mendCores(repair)
	return a, err
}

// pairs lists a value for every pair.
func pairs(p int, value func(i, j int) float64) []matrix.Entry {
	list := make([]matrix.Entry, 0, matrix.CountPairs(p))
	for i := range p {
		for j := i + 1; j < p; j++ {
			list = append(list, matrix.Entry{Pair: matrix.Pair{I: i, J: j}, Value: value(i, j)})
		}
	}
	return list
}

// topSums returns, for each count up to the given one, the sum of that many of the largest positive values, rounded up.
func topSums(entries []matrix.Entry, count int) []float64 {
	if slices.ContainsFunc(entries, func(e matrix.Entry) bool { return math.IsNaN(e.Value) }) {
		return slices.Repeat([]float64{math.Inf(1)}, count+1)
	}
	entries = matrix.Largest(entries, count)
	matrix.SortDescending(entries)
	sums := make([]float64, count+1)
	for at := range count {
		if sums[at+1] = sums[at]; at < len(entries) && !(entries[at].Value <= 0) {
			sums[at+1] = (sums[at] + entries[at].Value*up) * (1 + 0x1p-51)
		}
	}
	return sums
}

// distance is |Sᵢⱼ − Wᵢⱼ| in units of the floor.
func (r *Repairs) distance(repair Repair, i, j int) float64 {
	return math.Abs(r.c.S.At(i, j)-repair.W.At(i, j)) / math.Sqrt(repair.Floor[i]*repair.Floor[j])
}
