package kernels

// Vectors is one vector of single-precision numbers for each variable. The products of the vectors are the entries of a
// matrix that is too large to hold.
type Vectors struct {
	// Length is a multiple of vectorStep.
	Length int
	Data   []float32
}

// vectorStep is the most single-precision numbers that an instruction takes.
const vectorStep = 16

// NewVectors returns vectors of zeros that have at least the given length.
func NewVectors(count, length int) Vectors {
	length = (length + vectorStep - 1) / vectorStep * vectorStep
	return Vectors{Length: length, Data: make([]float32, count*length)}
}

// Range returns the vectors from..to-1, one after another.
func (v Vectors) Range(from, to int) []float32 { return v.Data[from*v.Length : to*v.Length] }

// At returns one vector.
func (v Vectors) At(i int) []float32 { return v.Range(i, i+1) }

func (v Vectors) requireIndices(indices []int) {
	require(v.Length%vectorStep == 0)
	for _, i := range indices {
		require(i >= 0 && (i+1)*v.Length <= len(v.Data))
	}
}

// Dots writes the product of each listed row's vector with each listed column's into out, row by row.
func (v Vectors) Dots(rows, columns []int, out []float64) {
	v.requireIndices(rows)
	v.requireIndices(columns)
	require(len(out) >= len(rows)*len(columns))
	active.dots(v, rows, columns, false, out)
}

// Gram is Dots of some variables with themselves, at half the work.
func (v Vectors) Gram(members []int, out []float64) {
	v.requireIndices(members)
	require(len(out) >= len(members)*len(members))
	active.dots(v, members, members, true, out)
}

// Mix replaces the vector of the first of some variables by a weighted sum of all their vectors.
func (v Vectors) Mix(members []int, weights []float32) {
	v.requireIndices(members)
	require(len(members) > 0 && len(weights) == len(members))
	active.mix(v, members, weights)
}

// Randomize fills a vector with numbers that are uniform from −1 to 1, and depend on nothing but the key.
// Keys must differ in many bits, as the outputs of a random generator do.
func (v Vectors) Randomize(i int, key uint64) {
	require(v.Length%vectorStep == 0)
	active.randomize(v.At(i), key)
}

// PairQuery asks what one variable would gain from an edge to each of some others. All are scaled to unit variance.
//
// The gain is (S − W)²/(UᵢⱼUⱼᵢ + the ridge). Uᵢⱼ approximates the variance of j given i's neighbours,
// by its variance given their prediction of i.
type PairQuery struct {
	Observed, Fitted []float32
	// Ends describes all variables. The one is Row, and the others follow each other from FirstColumn.
	Ends             *Ends
	Row, FirstColumn int
}

// Ends has what a pair's gain needs to know of each of its ends.
type Ends struct {
	// Variance is Wᵢᵢ, and Residual 1/θᵢᵢ. Reach is one over their difference, or 0 without neighbours.
	Variance, Residual, Reach []float32
	// A pair's ridge is the product of its ends'.
	Ridge []float32
}

// PairGains overwrites q.Observed with the gains.
func PairGains(q *PairQuery) {
	e := q.Ends
	p := len(e.Variance)
	require(len(q.Fitted) == len(q.Observed) && len(e.Residual) == p && len(e.Reach) == p && len(e.Ridge) == p)
	require(uint(q.Row) < uint(p) && q.FirstColumn >= 0 && q.FirstColumn+len(q.Observed) <= p)
	active.pairGains(q)
}

// Reaching lists the places at which a value's absolute size reaches floor or, unless floors is nil,
// floors at that place. It returns the part of out that it filled.
func Reaching(values []float32, floor float32, floors []float32, out []int32) []int32 {
	require(len(out) >= len(values) && (floors == nil || len(floors) == len(values)))
	return out[:active.reaching(values, floor, floors, out)]
}

// TwoLargest returns the largest of some values and the next, which may tie with it. Each is at least 0.
func TwoLargest(values []float32) (first, second float32) {
	require(len(values) > 0)
	largest := active.twoLargest(values)
	return largest[0], largest[1]
}
