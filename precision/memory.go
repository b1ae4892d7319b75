package precision

import "github.com/thetacut/thetacut/precision/internal/branch"

// MemoryNeeded estimates the bytes that fitting p variables takes at its peak, the covariance included.
// folds is the number of tuning folds.
func MemoryNeeded(p, folds int, r Regularizer, s Settings) float64 {
	square := float64(p) * float64(p)
	matrices := 2.05 + 3*float64(folds) // S, W and some sets of pairs
	if r.Auto || r.Bounds != nil {
		matrices += 2
	}
	if s.FitMethod != "" && s.FitMethod != "auto" {
		matrices += 4
	}
	if s.TimeLimit > 0 && !s.NoCertificate && p <= 1500 {
		matrices += 120 // the search for repairs keeps every matrix that it tries
	}
	// One block of Θ is factored beside them, until it is so large that this is done in place.
	bytes := 8*square*matrices + 8*min(square, 4096*4096) + 4096*float64(p)
	if !s.NoCertificate {
		bytes += min(branch.WorkerBytes, 16*square*float64(threadsOrAll(s.Threads)-1))
	}
	return bytes
}
