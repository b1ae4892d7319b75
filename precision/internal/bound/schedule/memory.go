package schedule

import "github.com/thetacut/thetacut/precision/internal/bound"

// Memory estimates the bytes that a proof holds beside S and one W, as the sum over the arguments that will run.
// The regularizer's strength is not known before the data are, so the estimate is the largest over all strengths.
func Memory(shape bound.Shape, limits Limits) float64 {
	strengths := []strength{weak}
	if !shape.Unregularized {
		strengths = append(strengths, strong)
	}
	if shape.Ridge && shape.Variables > veryWeakVariables {
		strengths = append(strengths, veryWeak)
	}
	most := 0.0
	for _, strength := range strengths {
		most = max(most, situation{Shape: shape, Limits: limits, strength: strength}.memory())
	}
	return most
}

func (s situation) memory() float64 {
	sum := 0.0
	for _, step := range s.steps() {
		bytes := step.Memory(s.Shape, s.budget(step))
		if step.lastResort { // it runs only if the others gave no bound, and so hold no evidence
			sum = max(sum, bytes)
		} else {
			sum += bytes
		}
	}
	return sum
}
