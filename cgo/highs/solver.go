//go:build !nohighs

package highs

/*
#cgo LDFLAGS: -lhighs
#include <stdint.h>
#include <stdlib.h>
// This header defines constants, so only one file may include it.
#include <interfaces/highs_c_api.h>

// Go cannot link to a static constant, so each has a function.
static HighsInt kMatrixFormatRowwise(void) { return kHighsMatrixFormatRowwise; }
static HighsInt kModelStatusInfeasible(void) { return kHighsModelStatusInfeasible; }
static HighsInt kModelStatusOptimal(void) { return kHighsModelStatusOptimal; }
static HighsInt kObjSenseMinimize(void) { return kHighsObjSenseMinimize; }
static HighsInt kSolutionStatusFeasible(void) { return kHighsSolutionStatusFeasible; }
static HighsInt kStatusError(void) { return kHighsStatusError; }
static HighsInt kStatusOk(void) { return kHighsStatusOk; }
static HighsInt kVarTypeContinuous(void) { return kHighsVarTypeContinuous; }
static HighsInt kVarTypeInteger(void) { return kHighsVarTypeInteger; }

extern int thetacutHighsEvent(uintptr_t handle, double *solution);

static void on_event(int type, const char *message, const HighsCallbackDataOut *out, HighsCallbackDataIn *in,
		void *handle) {
	if (type == kHighsCallbackMipImprovingSolution) {
		thetacutHighsEvent((uintptr_t)handle, out->mip_solution);
	} else if (in) {
		// Always assigned, because HiGHS keeps the flag from one run to the next.
		in->user_interrupt = thetacutHighsEvent((uintptr_t)handle, NULL);
	}
}

static void listen_to(void *highs, uintptr_t handle) {
	Highs_setCallback(highs, on_event, (void *)handle);
	Highs_startCallback(highs, kHighsCallbackSimplexInterrupt);
	Highs_startCallback(highs, kHighsCallbackIpmInterrupt);
	Highs_startCallback(highs, kHighsCallbackMipInterrupt);
	Highs_startCallback(highs, kHighsCallbackMipImprovingSolution);
}
*/
import "C"

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/cgo"
	"strconv"
	"unsafe"
)

// Available says whether this build has HiGHS.
const Available = true

// Version returns the library's version.
func Version() string { return C.GoString(C.Highs_version()) }

// solver is a model inside HiGHS.
type solver struct {
	highs         unsafe.Pointer
	columns, rows int
	integer       bool
}

func doubles(s []float64) *C.double { return (*C.double)(unsafe.SliceData(s)) }

// Solve solves a model. When ctx ends it returns what it has, unfinished.
func Solve(ctx context.Context, m *Model, o Options) (Solution, error) {
	if err := m.check(); err != nil {
		return Solution{}, err
	}
	s := &solver{highs: C.Highs_create(), columns: len(m.Columns), rows: len(m.rows)}
	defer C.Highs_destroy(s.highs)
	// Instances can run side by side only if all of them have one thread.
	if err := errors.Join(s.set("output_flag", "false"), s.set("threads", "1"), s.pass(m)); err != nil {
		return Solution{}, err
	}
	return s.run(ctx, o)
}

func (s *solver) pass(m *Model) error {
	var cost, lower, upper, rowLower, rowUpper, values []float64
	var kinds, starts, indices []C.HighsInt
	for _, c := range m.Columns {
		cost, lower, upper = append(cost, c.Cost), append(lower, c.Lower), append(upper, c.Upper)
		kind := C.kVarTypeContinuous()
		if c.Integer {
			kind, s.integer = C.kVarTypeInteger(), true
		}
		kinds = append(kinds, kind)
	}
	for _, r := range m.rows {
		rowLower, rowUpper = append(rowLower, r.Lower), append(rowUpper, r.Upper)
		starts = append(starts, C.HighsInt(len(values)))
		for _, t := range r.Terms {
			indices, values = append(indices, C.HighsInt(t.Column)), append(values, t.Value)
		}
	}
	if !s.integer {
		kinds = nil
	}
	return failure("take the model", C.Highs_passMip(s.highs, C.HighsInt(s.columns), C.HighsInt(s.rows),
		C.HighsInt(len(values)), C.kMatrixFormatRowwise(), C.kObjSenseMinimize(), 0, doubles(cost), doubles(lower),
		doubles(upper), doubles(rowLower), doubles(rowUpper), unsafe.SliceData(starts), unsafe.SliceData(indices),
		doubles(values), unsafe.SliceData(kinds)))
}

func failure(action string, status C.HighsInt) error {
	if status == C.kStatusError() {
		return fmt.Errorf("HiGHS failed to %s", action)
	}
	return nil
}

// set takes an option of any type as text, which HiGHS parses.
func (s *solver) set(name, value string) error {
	cName, cValue := C.CString(name), C.CString(value)
	defer C.free(unsafe.Pointer(cName))
	defer C.free(unsafe.Pointer(cValue))
	return failure("set "+name, C.Highs_setStringOptionValue(s.highs, cName, cValue))
}

func (s *solver) configure(o Options) error {
	var err error
	if o.Lean {
		err = s.set("presolve", "off")
	}
	if !s.integer {
		return err
	}
	err = errors.Join(err, s.set("mip_rel_gap", fmt.Sprint(o.RelativeGap)),
		s.set("mip_abs_gap", fmt.Sprint(o.AbsoluteGap)))
	if o.NodeLimit > 0 {
		err = errors.Join(err, s.set("mip_max_nodes", strconv.Itoa(min(o.NodeLimit, math.MaxInt32))))
	}
	if o.Lean {
		for _, name := range []string{"mip_heuristic_run_rins", "mip_heuristic_run_rens",
			"mip_heuristic_run_root_reduced_cost", "mip_heuristic_run_feasibility_jump",
			"mip_detect_symmetry", "mip_allow_restart"} {
			err = errors.Join(err, s.set(name, "false"))
		}
		err = errors.Join(err, s.set("mip_pscost_minreliable", "0"))
	}
	return err
}

func (s *solver) run(ctx context.Context, o Options) (Solution, error) {
	if err := s.configure(o); err != nil {
		return Solution{}, err
	}
	handle := cgo.NewHandle(&listener{ctx: ctx, columns: s.columns, improved: o.Improved})
	defer handle.Delete()
	C.listen_to(s.highs, C.uintptr_t(handle))
	if err := failure("solve the model", C.Highs_run(s.highs)); err != nil {
		return Solution{}, err
	}
	status := C.Highs_getModelStatus(s.highs)
	solution := Solution{Bound: math.Inf(-1), Infeasible: status == C.kModelStatusInfeasible()}
	s.collect(&solution, status == C.kModelStatusOptimal())
	return solution, nil
}

// The names of HiGHS's figures live as long as the process.
var (
	primalStatusName = C.CString("primal_solution_status")
	iterationsName   = C.CString("simplex_iteration_count")
	nodesName        = C.CString("mip_node_count")
	dualBoundName    = C.CString("mip_dual_bound")
)

func (s *solver) collect(solution *Solution, optimal bool) {
	var primal, iterations C.HighsInt
	var nodes C.int64_t
	var bound C.double
	C.Highs_getIntInfoValue(s.highs, primalStatusName, &primal)
	C.Highs_getIntInfoValue(s.highs, iterationsName, &iterations)
	C.Highs_getInt64InfoValue(s.highs, nodesName, &nodes)
	solution.Nodes, solution.Iterations = max(0, int(nodes)), max(0, int(iterations))
	switch {
	case solution.Infeasible:
		solution.Bound = math.Inf(1)
	case s.integer && C.Highs_getDoubleInfoValue(s.highs, dualBoundName, &bound) == C.kStatusOk():
		solution.Bound = float64(bound)
	}
	if primal != C.kSolutionStatusFeasible() {
		return
	}
	solution.Values = make([]float64, s.columns)
	if !s.integer && optimal {
		solution.RowDuals = make([]float64, s.rows)
	}
	C.Highs_getSolution(s.highs, doubles(solution.Values), nil, nil, doubles(solution.RowDuals))
}
