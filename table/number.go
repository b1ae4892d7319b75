package table

import (
	"encoding/json"
	"math"
)

// Number is a figure that may be undefined. NaN is null in JSON.
type Number float64

// Defined reports whether the figure is a finite number.
func (n Number) Defined() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// MarshalJSON writes null for an undefined figure.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Defined() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON reads null as NaN.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Undefined()
	return json.Unmarshal(data, (*float64)(n))
}

// Undefined returns the figure that is undefined.
func Undefined() Number { return Number(math.NaN()) }

// DefinedValues leaves out the undefined figures.
func DefinedValues(numbers []Number) (values []float64) {
	for _, v := range numbers {
		if v.Defined() {
			values = append(values, float64(v))
		}
	}
	return values
}
