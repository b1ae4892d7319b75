package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Each folder of testdata/cases holds an untidy input, and in case.json a command and its right outcomes, the best
// first.
func TestUntidyInputsGiveTheBestOutcome(t *testing.T) {
	folders, _ := filepath.Glob("testdata/cases/*")
	if len(folders) == 0 {
		t.Fatal("there are no cases")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			s := newShell(t)
			var c struct {
				Command []string
				Right   []struct {
					Exit  *int
					Shape []int
					Says  []string
					Has   []string `json:"output_has"`
					Lacks []string `json:"output_lacks"`
				}
			}
			if err := errors.Join(os.CopyFS(s.dir, os.DirFS(folder)),
				json.Unmarshal([]byte(s.read("case.json")), &c)); err != nil {
				t.Fatal(err)
			}
			right := c.Right[0]
			command := s.command("thetacut " + strings.Join(c.Command, " "))
			printed, _ := command.CombinedOutput()
			if right.Shape != nil {
				right.Says = append(right.Says, fmt.Sprintf(" %d samples × %d genes", right.Shape[0], right.Shape[1]))
			}
			if code := command.ProcessState.ExitCode(); right.Exit != nil && code != *right.Exit {
				t.Fatalf("it exits with %d:\n%s", code, printed)
			}
			for _, words := range right.Says {
				if !strings.Contains(string(printed), words) {
					t.Errorf("it does not say %q:\n%s", words, printed)
				}
			}
			// A case shows that samples were not taken for genes by their names, which do belong in these two.
			tables := s.ok("shopt -s nullglob; rm -f OUT/{samples,module_scores}.tsv; cat /dev/null OUT*.tsv OUT/*.tsv")
			for _, words := range right.Has {
				if !strings.Contains(tables, words) {
					t.Errorf("the tables lack %q", words)
				}
			}
			for _, words := range right.Lacks {
				if strings.Contains(tables, words) {
					t.Errorf("the tables have %q", words)
				}
			}
		})
	}
}
