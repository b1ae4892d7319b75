package main

import (
	"reflect"
	"strings"
	"testing"
)

func TestThePapersProtocolIsItsEstimatorsOneByOne(t *testing.T) {
	s := withCohort(t)
	const evaluate = "thetacut evaluate" + cohort + "--splits 3 "
	said := s.ok(evaluate+"--protocol paper -o paper", "nonzeros", "ridge", "big-m", "scad", "afterwards")
	if strings.Contains(said, "extend the grid") {
		t.Errorf("the run asks for what the protocol forbids:\n%s", said)
	}
	rows := s.result("paper")["estimators"].([]any)
	for at, flags := range []string{"--grid-top 8", "--regularizer big-m --grid-top 32", "--estimator glasso"} {
		s.ok(evaluate + "--select ebic --calibration off -o alone " + flags)
		want := s.result("alone")["estimators"].([]any)[0].(map[string]any)
		for _, figure := range []string{"mcc", "log_loss", "nonzeros"} {
			if got := rows[at].(map[string]any)[figure]; got == nil || !reflect.DeepEqual(got, want[figure]) {
				t.Errorf("%s is %v, and with %s it is %v", figure, got, flags, want[figure])
			}
		}
	}
	s.ok(evaluate + "--protocol paper --estimator big-m -o one; ! grep -q glasso one/result.json")
	s.exits(64, evaluate+"--protocol paper --gamma 1 -o out", "--gamma")
	s.exits(64, evaluate+"--estimator big-m -o out", "--estimator")
	s.exits(65, "sed -i '2,11s/,.*/,C/' d/samples.csv; "+evaluate+"--protocol paper -o out", "two classes")
}

func TestHelpStartsWithTheUsualFlagsAndEndsWithThePapers(t *testing.T) {
	s := newShell(t)
	all := ""
	for _, command := range []string{"evaluate", "fit", "predict"} {
		help := s.ok("thetacut " + command + " --help")
		_, usual, _ := strings.Cut(help, "\nFlags:\n")
		usual, _, _ = strings.Cut(usual, "\n\n")
		if !strings.Contains(usual, "--output") || strings.Count(usual, "\n") > 12 {
			t.Errorf("%s starts with\n%s", command, usual)
		}
		all += help
	}
	for _, group := range flagGroups {
		for name := range strings.FieldsSeq(group.names) {
			if !strings.Contains(all, "--"+name+" ") {
				t.Errorf("no command has --%s", name)
			}
		}
	}
}
