package precision

import (
	"context"

	"github.com/thetacut/thetacut/certificate"
	"github.com/thetacut/thetacut/internal/proof"
	"github.com/thetacut/thetacut/precision/internal/bound/completion"
)

func begin(ctx context.Context, problem Problem, settings Settings) (*job, *progress, error) {
	j, err := newJob(ctx, problem, settings)
	if err != nil {
		return nil, nil, err
	}
	best, err := j.find()
	return j, j.newProof(best), explain(err)
}

// ProveBy is Solve with one argument alone: "forests" or "blocks".
func ProveBy(ctx context.Context, argument string, problem Problem, settings Settings) (*Result, error) {
	j, p, err := begin(ctx, problem, settings)
	if err != nil {
		return nil, err
	}
	err = map[string]step{"forests": j.boundByForests, "blocks": j.boundByBlocks}[argument](p)
	return j.record(p), err
}

// RepairProofs returns every proof by repairs as the solver reckons it, and the problem as the verifier takes it.
func RepairProofs(ctx context.Context, problem Problem, settings Settings, work int) ([]completion.Proof, *proof.Certificate, error) {
	j, p, err := begin(ctx, problem, settings)
	if err != nil {
		return nil, nil, err
	}
	proofs := j.findRepairs(p, work)
	if j.problem.Gamma > 0 {
		proofs = append(proofs, completion.Shrink(j.problem)...)
	}
	return proofs, p.statement, nil
}

// Proven returns all that the verifier makes of a result's proof, which may be more than the result claims.
func (r *Result) Proven(ctx context.Context) (float64, error) {
	return certificate.Proven(ctx, r.certificate)
}
