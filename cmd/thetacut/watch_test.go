package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/thetacut/thetacut/progress"
)

func TestAProgressLineHasTheFiguresThatAreKnown(t *testing.T) {
	for asJSON, want := range map[bool]string{false: "12 s: proving, objective -5.25\n",
		true: `"phase":"proving","seconds":12,"objective":-5.25}` + "\n"} {
		out, err := os.Create(filepath.Join(t.TempDir(), "log"))
		if err != nil {
			t.Fatal(err)
		}
		l := newLogger(out, asJSON)
		status := progress.Status{Phase: "proving", Share: math.NaN(), Objective: -5.25, LowerBound: math.NaN()}
		l.status(status, 12*time.Second)
		l.configure(true, asJSON)
		l.status(status, 17*time.Second)
		out.Close()
		if logged, _ := os.ReadFile(out.Name()); !strings.HasSuffix(string(logged), want) {
			t.Errorf("logged %q, want %q", logged, want)
		}
	}
}
