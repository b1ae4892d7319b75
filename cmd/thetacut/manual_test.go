package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/cgo/highs"
	"github.com/thetacut/thetacut/internal/testcov"
)

// A page's commands are those in its blocks marked bash. They run in order, in one folder.
func TestTheManualsCommandsRun(t *testing.T) {
	testcov.Slow(t)
	if !highs.Available {
		t.Skip("some of the manual's commands need HiGHS")
	}
	pages, _ := filepath.Glob("../../docs/*.md")
	blocks, found := regexp.MustCompile("(?s)```bash\n(.*?)```"), 0
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		commands := blocks.FindAllStringSubmatch(string(text), -1)
		found += len(commands)
		if commands != nil {
			t.Run(filepath.Base(page), func(t *testing.T) {
				s := newShell(t)
				for _, block := range commands {
					s.ok(strings.ReplaceAll(block[1], "bin/thetacut", "thetacut"))
				}
			})
		}
	}
	if found < 8 {
		t.Errorf("found only %d blocks of commands", found)
	}
}

func TestEveryCommandHasAnExampleWithRealFlags(t *testing.T) {
	root := newApp(nil).rootCommand()
	for _, command := range root.Commands() {
		if !strings.Contains(command.Example, "thetacut "+command.Name()) {
			t.Errorf("%s has no example", command.Name())
		}
		for line := range strings.Lines(command.Example) {
			if err := command.ParseFlags(strings.Fields(line)[2:]); err != nil || command.ValidateArgs(command.Flags().Args()) != nil {
				t.Errorf("the example %q does not parse: %v", line, err)
			}
		}
	}
}
