package precision

import "github.com/thetacut/thetacut/precision/internal/bound/branch"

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
	switch {
	case s.NoCertificate || p > mostRepaired:
	case s.TimeLimit > 0:
		matrices += 120 // the search for repairs keeps every matrix that it tries
	case r.Kind == None || r.Kind == "":
		matrices += 45 // it makes the first few whatever the work, if there is no other bound
	}
	// One block of Θ is factored beside them, until it is so large that this is done in place.
	bytes := 8*square*matrices + 8*min(square, 4096*4096) + 4096*float64(p)
	if !s.NoCertificate {
		bytes += min(branch.WorkerBytes, 16*square*float64(threadsOrAll(s.Threads)-1))
	}
	return bytes
}
