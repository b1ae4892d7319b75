package lapack_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/thetacut/thetacut/cgo/lapack"
	"github.com/thetacut/thetacut/internal/matrix"
	"github.com/thetacut/thetacut/internal/testcov"
)

// sizes lie on both sides of the edges of vectors, of OpenBLAS's blocks and of Gram's panels.
var sizes = []int{1, 2, 3, 7, 8, 9, 31, 33, 64, 65, 129, 257}

func normals(rng *rand.Rand, rows, columns int) *mat.Dense {
	x := mat.NewDense(rows, columns, nil)
	x.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, x)
	return x
}

func view(d matrix.Dense) *mat.Dense { return mat.NewDense(d.N, d.N, d.Data) }

// definite is made by gonum alone.
func definite(rng *rand.Rand, n int) matrix.Dense {
	x, a := normals(rng, n, n+5), matrix.NewDense(n)
	view(a).Mul(x, x.T())
	a.MirrorUpper()
	return a
}

func near(t *testing.T, what string, n int, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-9) {
		t.Errorf("%s differs from gonum's at n = %d", what, n)
	}
}

func TestFactorizationsAgreeWithGonum(t *testing.T) {
	for _, n := range sizes {
		rng := rand.New(rand.NewPCG(uint64(n), 1))
		a, b := definite(rng, n), normals(rng, n, 3)
		var want mat.Cholesky
		want.Factorize(mat.NewSymDense(n, a.Clone().Data))
		var upper mat.TriDense
		want.UTo(&upper)

		factor := a.Clone()
		logDet, ok := lapack.Cholesky(factor)
		if !ok || math.Abs(logDet-want.LogDet()) > 1e-9 {
			t.Errorf("n = %d: log det is %v, want %v", n, logDet, want.LogDet())
		}
		near(t, "the factor", n, mat.NewTriDense(n, mat.Upper, factor.Data), &upper)
		for i := range n {
			if !slices.Equal(factor.Row(i)[:i], a.Row(i)[:i]) {
				t.Fatalf("n = %d: the lower triangle, which the bounds go on reading, was overwritten", n)
			}
		}

		var product mat.Dense
		x := mat.Col(nil, 0, b)
		lapack.Solve(factor, x)
		product.Mul(view(a), mat.NewDense(n, 1, x))
		near(t, "the solution", n, &product, b.ColView(0))

		solved := mat.DenseCopyOf(b)
		lapack.SolveUpper(factor, solved.RawMatrix().Data, 3)
		product.Reset()
		product.Mul(&upper, solved)
		near(t, "the triangular solution", n, &product, b)

		inverse := a.Clone()
		var wantInverse mat.SymDense
		if got, ok := lapack.Invert(inverse); !ok || got != logDet || want.InverseTo(&wantInverse) != nil {
			t.Errorf("n = %d: the inversion gives log det %v, %v", n, got, ok)
		}
		near(t, "the inverse", n, view(inverse), &wantInverse)

		vectors := a.Clone()
		values, ok := lapack.Eigen(vectors)
		if !ok || !slices.IsSorted(values) {
			t.Fatalf("n = %d: the eigenvalues are %v", n, values)
		}
		if alone, ok := lapack.Eigenvalues(a.Clone()); !ok || !floats.EqualApprox(alone, values, 1e-9) {
			t.Errorf("n = %d: without vectors the eigenvalues are %v, not %v", n, alone, values)
		}
		product.Reset()
		product.Product(view(vectors).T(), mat.NewDiagDense(n, values), view(vectors))
		near(t, "the eigendecomposition", n, &product, view(a))
	}
}

func TestProductsAgreeWithGonum(t *testing.T) {
	for _, n := range sizes {
		rng := rand.New(rand.NewPCG(uint64(n), 2))
		x, y, a := normals(rng, n, 11), normals(rng, 5, 11), definite(rng, n)
		var want mat.Dense
		want.Mul(x, x.T())
		want.Scale(0.5, &want)
		gram := lapack.Gram(0.5, x.RawMatrix().Data, 11, 1)
		near(t, "the Gram matrix", n, view(gram), &want)
		if !slices.Equal(gram.Data, lapack.Gram(0.5, x.RawMatrix().Data, 11, 3).Data) {
			t.Errorf("n = %d: the Gram matrix depends on the threads", n)
		}

		sum := a.Clone()
		lapack.AddOuterProducts(sum, 0.5, mat.DenseCopyOf(x.T()).RawMatrix().Data)
		want.Add(&want, view(a))
		near(t, "the sum of outer products", n, view(sum), &want)

		sum = a.Clone()
		lapack.RankOne(sum, -2, mat.Col(nil, 0, x))
		want.RankOne(view(a), -2, x.ColView(0), x.ColView(0))
		near(t, "the update of rank one", n, view(sum), &want)

		products := mat.NewDense(n, 5, nil)
		lapack.Products(1, x.RawMatrix().Data, y.RawMatrix().Data, 11, products.RawMatrix().Data)
		want.Reset()
		want.Mul(x, y.T())
		near(t, "the products", n, products, &want)
	}
}

func TestAMatrixThatIsNotDefiniteIsReported(t *testing.T) {
	for _, entries := range [][]float64{{1, 2, 2, 1}, {1, 1, 1, 1}, {1, 0, 0, -1}, {math.NaN(), 0, 0, 1},
		{1, math.NaN(), math.NaN(), 1}, {math.Inf(1), 0, 0, 1}} {
		for name, factor := range map[string]func(matrix.Dense) (float64, bool){"Cholesky": lapack.Cholesky,
			"Invert": lapack.Invert, "LogDetBelow": lapack.LogDetBelow} {
			if _, ok := factor(matrix.Dense{N: 2, Data: slices.Clone(entries)}); ok {
				t.Errorf("%s takes %v", name, entries)
			}
		}
	}
}

func TestTheMostPredictableVariablesComeFirst(t *testing.T) {
	// Variable 1 is independent, and 2 is nearly the sum of 0 and 3.
	s := matrix.Dense{N: 4, Data: []float64{1, 0, 1, 0, 0, 1, 0, 0, 1, 0, 3.1, 2, 0, 0, 2, 2}}
	if order := lapack.PredictableFirst(s); order[3] != 1 || order[2] != 0 {
		t.Errorf("the order is %v", order)
	}
}

const bits = 400

func exact(v float64) *big.Float { return new(big.Float).SetPrec(bits).SetFloat64(v) }

// exactLog is 2·atanh((m−1)/(m+1)) for the mantissa m, with the exponent's part from the same series at ½.
func exactLog(x *big.Float) *big.Float {
	series := func(m *big.Float) *big.Float {
		z := exact(0).Quo(exact(0).Sub(m, exact(1)), exact(0).Add(m, exact(1)))
		sum, power := exact(0), exact(0).Mul(z, exact(2))
		for k := 1.0; k < 100; k += 2 {
			sum.Add(sum, exact(0).Quo(power, exact(k)))
			power.Mul(power, z).Mul(power, z)
		}
		return sum
	}
	mantissa := exact(0)
	exponent := x.MantExp(mantissa)
	return exact(0).Sub(series(mantissa), exact(0).Mul(exact(float64(exponent)), series(exact(0.5))))
}

// exactLogDet eliminates in rational numbers. It returns nil if the matrix is not positive definite.
func exactLogDet(a matrix.Dense) *big.Float {
	n, entries, determinant := a.N, []*big.Rat{}, big.NewRat(1, 1)
	for _, v := range a.Data {
		entries = append(entries, new(big.Rat).SetFloat64(v))
	}
	for k := range n {
		if entries[k*n+k].Sign() <= 0 {
			return nil
		}
		determinant.Mul(determinant, entries[k*n+k])
		for i := k + 1; i < n; i++ {
			ratio := new(big.Rat).Quo(entries[k*n+i], entries[k*n+k])
			for j := i; j < n; j++ {
				entries[i*n+j].Sub(entries[i*n+j], new(big.Rat).Mul(ratio, entries[k*n+j]))
			}
		}
	}
	return exactLog(exact(0).SetRat(determinant))
}

// Each margin has its own kind of matrix: the lowered diagonal the nearly singular ones, and the sum's the hugely
// scaled ones.
func TestLogDetBelowIsBelowTheExactValue(t *testing.T) {
	plainAbove, plainFooled := 0, 0
	for seed := range testcov.Count(1200) {
		rng := rand.New(rand.NewPCG(seed, 3))
		n, kind := 3+rng.IntN(5), testcov.Kinds[int(seed)%len(testcov.Kinds)]
		x, a := testcov.Samples(rng, n, kind), matrix.NewDense(n)
		view(a).Mul(x, x.T())
		a.MirrorUpper()
		if kind == "plain" {
			floats.Scale(math.Pow(10, 200*rng.Float64()-100), a.Data)
		}
		want := exactLogDet(a)
		got, ok := lapack.LogDetBelow(a.Clone())
		plain, plainOK := lapack.Cholesky(a.Clone())
		switch {
		case want == nil && ok:
			t.Errorf("seed %d: a %s matrix that is not positive definite passes", seed, kind)
		case want == nil && plainOK:
			plainFooled++
		case ok && exact(got).Cmp(want) > 0:
			t.Errorf("seed %d, %s: %.17g is above the exact %.20g", seed, kind, got, want)
		case ok && exact(plain).Cmp(want) > 0:
			plainAbove++
		}
		if kind == "plain" && !(ok && plain-got < 1e-6) {
			t.Errorf("seed %d: %v is far below %v", seed, got, plain)
		}
	}
	if plainAbove == 0 || plainFooled == 0 {
		t.Errorf("the matrices are too easy: a plain factorization overshoots %d, and takes %d that are not definite",
			plainAbove, plainFooled)
	}
}
