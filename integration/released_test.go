//go:build integration

package integration

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// releases are the commits whose manuals must keep working.
var releases = []string{"38073ff", "af3cb55"}

// manual is a release's user docs.
type manual struct {
	// dir holds the release's files, and pages the text of each page by its path there.
	dir   string
	pages map[string]string
}

func releasedManual(t *testing.T, release string) manual {
	root := inRepository(t, ".")
	if exec.Command("git", "-C", root, "cat-file", "-e", release+"^{commit}").Run() != nil {
		t.Fatalf("this clone lacks the release %s: run git fetch --unshallow", release)
	}
	m := manual{dir: t.TempDir(), pages: map[string]string{}}
	run(t, root, "bash", "-o", "pipefail", "-c", `git archive "$0" | tar --extract --directory "$1"`, release, m.dir)
	docs, _ := filepath.Glob(filepath.Join(m.dir, "docs", "*.md"))
	for _, path := range append(docs, filepath.Join(m.dir, "README.md")) {
		m.pages[strings.TrimPrefix(path, m.dir+"/")] = read(t, path)
	}
	delete(m.pages, "docs/architecture.md") // it is for contributors, and promises nothing
	return m
}

// matches returns the first group of each match.
func matches(pattern, text string) (groups []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1])
	}
	return groups
}

func blocks(language, page string) []string { return matches("(?s)```"+language+"\n(.*?)```", page) }

// attempt runs a command, and puts what it printed into the error.
func attempt(cmd *exec.Cmd) error {
	if printed, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, printed)
	}
	return nil
}

// runCommands runs a page's blocks marked bash with this checkout's program, in order and in one folder.
func runCommands(t *testing.T, page string) error {
	script := strings.ReplaceAll(strings.Join(blocks("bash", page), ""), "bin/thetacut", "thetacut")
	return attempt(command(t, t.TempDir(), "bash", "-euo", "pipefail", "-c", script))
}

// runGo builds and runs a page's whole programs, and the files of examples that it names, with this checkout's module.
func runGo(t *testing.T, dir, page string) error {
	root := inRepository(t, ".")
	var failures []error
	for _, block := range blocks("go", page) {
		if isProgram(block) {
			path := filepath.Join(t.TempDir(), "main.go")
			check(t, os.WriteFile(path, []byte(block), 0o644))
			failures = append(failures, attempt(command(t, root, "go", "run", path)))
		}
	}
	for _, name := range matches("`([\\w/]+/example_test\\.go)`", page) {
		failures = append(failures, attempt(command(t, root, "go", "test", "-vet=off", filepath.Join(dir, name))))
	}
	return errors.Join(failures...)
}

func isProgram(block string) bool { return strings.HasPrefix(block, "package main") }

func checkPage(t *testing.T, api *goAPI, dir, name, page string) error {
	return errors.Join(runCommands(t, page), runGo(t, dir, page),
		api.checkSnippets(page), api.checkExamples(t, dir, page), api.checkNames(page, name == "docs/go.md"))
}

func TestReleasedManualsStillHold(t *testing.T) {
	api := loadAPI(t)
	for _, release := range releases {
		m := releasedManual(t, release)
		all := strings.Join(slices.Collect(maps.Values(m.pages)), "\n")
		if len(blocks("bash", all)) == 0 || len(blocks("go", all)) == 0 {
			t.Fatalf("found no examples in the manual of %s", release)
		}
		for name, page := range m.pages {
			t.Run(release+"/"+name, func(t *testing.T) {
				t.Parallel()
				check(t, checkPage(t, api, m.dir, name, page))
			})
		}
	}
}

func TestReleasedManualsCheckCanFail(t *testing.T) {
	api, dir := loadAPI(t), t.TempDir()
	const gone = "import \"" + module + "store\"\nfunc ExampleGone() { store.Gone() }\n"
	check(t, os.Mkdir(filepath.Join(dir, "store"), 0o755))
	check(t, os.WriteFile(filepath.Join(dir, "store/example_test.go"), []byte("package store_test\n"+gone), 0o644))
	for page, want := range map[string]string{
		"```bash\nthetacut version --gone\ntrue\n```":        "unknown flag: --gone",
		"```go\npackage main\n" + gone + "func main() {}```": "undefined: store.Gone",
		"```go\nmodel, err := store.LoadModel(1)\n```":       "cannot use 1",
		"`store/example_test.go`":                            "undefined: store.Gone",
		"`ExampleGone`":                                      "undefined: store.Gone",
		"`store.Options.Gone`":                               "store.Options.Gone is gone",
		"`output.Gone(data)`":                                "store.Output.Gone is gone",
		"| `Evaluation` | `EdgeFrame` |":                     "pipeline.Evaluation.EdgeFrame is gone",
		"`Gone`":                                             "add it to fullNames",
	} {
		if err := checkPage(t, api, dir, "docs/go.md", page); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the page %q gives %v, want %q", page, err, want)
		}
	}
}
