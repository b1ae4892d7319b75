package main

import (
	"cmp"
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
					s.ok(block[1])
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
			if err := command.ParseFlags(strings.Fields(line)[2:]); err != nil ||
				command.ValidateArgs(command.Flags().Args()) != nil {
				t.Errorf("the example %q does not parse: %v", line, err)
			}
		}
	}
}

// The figures are those that the page's prose rests on. Their last digits may differ on another processor.
func TestTheWorkedAnalysisHolds(t *testing.T) {
	followPage(t, "analysis.md", "hess-mda133", "82 samples used: 61 RD, 21 pCR", "1 of the 3 batches",
		"34 edges among 113 genes", "specificity 0.816, sensitivity 0.846",
		"were decorrelated", "33 edges among 113 genes", "Verified network")
}

func TestTheAnalysisOfCountsHolds(t *testing.T) {
	followPage(t, "rnaseq.md", "blanco-melo-rnaseq", "form 14 groups", "worth 25", "INTERFERON_GAMMA_RESPONSE",
		"HALLMARK_TNFA_SIGNALING_VIA_NFKB\tInfection", "CXCL3\tCXCL2")
}

// followPage runs a page's commands beside the files of a shared data set.
func followPage(t *testing.T, name, data string, words ...string) {
	testcov.Slow(t)
	cohort, _ := filepath.Abs("../../../shared/data/" + data)
	if _, err := os.Stat(cohort); err != nil {
		t.Skipf("%s is not in ../shared/data", data)
	}
	page, err := os.ReadFile("../../docs/" + name)
	if err != nil {
		t.Fatal(err)
	}
	script := "ln -s '" + cohort + "'/* .\n"
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(page, -1) {
		script += strings.ReplaceAll(string(block[1]), "--splits 50", "--splits 2")
	}
	newShell(t).ok(script, words...)
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	links, notInAnchors := regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`), regexp.MustCompile(`[^\p{L}\p{N}\n #-]`)
	for _, page := range append(pages, "../../README.md", "../../CONTRIBUTING.md", "../../CHANGELOG.md") {
		text, _ := os.ReadFile(page)
		for _, link := range links.FindAllStringSubmatch(string(text), -1) {
			target, err := os.ReadFile(filepath.Join(filepath.Dir(page), cmp.Or(link[1], filepath.Base(page))))
			anchors := strings.ReplaceAll(notInAnchors.ReplaceAllString(strings.ToLower(string(target)), ""), " ", "-")
			if err != nil || link[2] != "" && !strings.Contains(anchors, "#-"+link[2]+"\n") {
				t.Errorf("%s has the dead link %s", filepath.Base(page), link[0])
			}
		}
	}
}
