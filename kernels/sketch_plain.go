package kernels

import "math"

func (plain) dots(v Vectors, rows, columns []int, _ bool, out []float64) {
	for a, i := range rows {
		for b, j := range columns {
			other := v.At(j)
			sum := float32(0)
			for at, value := range v.At(i) {
				sum += value * other[at]
			}
			out[a*len(columns)+b] = float64(sum)
		}
	}
}

func (plain) mix(v Vectors, members []int, weights []float32) {
	target := v.At(members[0])
	for at := range target {
		sum := float32(0)
		for m, i := range members {
			sum += weights[m] * v.Data[i*v.Length+at]
		}
		target[at] = sum
	}
}

// randomize hashes each place with the two halves of the key, by the finalizer of MurmurHash3.
func (plain) randomize(out []float32, key uint64) {
	for at := range out {
		h := uint32(at) + uint32(key)
		h = (h ^ h>>16) * 0x85ebca6b
		h ^= uint32(key >> 32)
		h = (h ^ h>>13) * 0xc2b2ae35
		out[at] = float32(int32(h^h>>16)) * 0x1p-31
	}
}

func (plain) pairGains(q *PairQuery) {
	e, i := q.Ends, q.Row
	for at, w := range q.Fitted {
		j := q.FirstColumn + at
		other := max(e.Variance[j]-w*w*e.Reach[i], e.Residual[j])
		own := max(e.Variance[i]-w*w*e.Reach[j], e.Residual[i])
		residual := q.Observed[at] - w
		q.Observed[at] = residual * residual / (own*other + e.Ridge[i]*e.Ridge[j])
	}
}

func (plain) reaching(values []float32, floor float32, floors []float32, out []int32) (count int) {
	for at, v := range values {
		size := float32(math.Abs(float64(v)))
		if size >= floor || floors != nil && size >= floors[at] {
			out[count] = int32(at)
			count++
		}
	}
	return count
}

func (plain) twoLargest(values []float32) (largest [2]float32) {
	for _, v := range values {
		largest = [2]float32{max(largest[0], v), max(largest[1], min(largest[0], v))}
	}
	return largest
}
