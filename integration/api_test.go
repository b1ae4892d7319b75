//go:build integration

package integration

import (
	"go/types"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

const module = "github.com/thetacut/thetacut"

// releases are the commits whose exported API must keep working.
var releases = []string{"38073ff"}

func isInternal(path string) bool { return strings.Contains(path+"/", "/internal/") }

// exportedPackages type-checks the packages of a checkout that another module can import.
func exportedPackages(t *testing.T, dir string) map[string]*types.Package {
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes}, "./...")
	check(t, err)
	if packages.PrintErrors(loaded) > 0 {
		t.Fatalf("%s does not compile", dir)
	}
	exported := map[string]*types.Package{}
	for _, p := range loaded {
		if p.Name != "main" && !isInternal(p.PkgPath) {
			exported[p.PkgPath] = p.Types
		}
	}
	return exported
}

// takesInternalTypes reports whether a change is to a function, or a method, that no other module could call.
// Such a message starts "Name: " or "(*Type).Name: ".
func takesInternalTypes(p *types.Package, message string) bool {
	subject, _, _ := strings.Cut(message, ": ")
	name, method, isMethod := strings.Cut(strings.NewReplacer("(", "", "*", "", ")", "").Replace(subject), ".")
	object := p.Scope().Lookup(name)
	if object != nil && isMethod {
		object, _, _ = types.LookupFieldOrMethod(object.Type(), true, p, method)
	}
	function, ok := object.(*types.Func)
	return ok && strings.Contains(function.Signature().Params().String(), module+"/internal/")
}

// raisesModelVersion is no break, since the constant is documented as the latest version and not as a number.
func raisesModelVersion(message string) bool {
	return strings.HasPrefix(message, "ModelVersion: value changed")
}

func breakingChanges(before, after map[string]*types.Package) []string {
	var breaks []string
	for path, old := range before {
		if after[path] == nil {
			breaks = append(breaks, path+": removed")
			continue
		}
		for _, change := range apidiff.Changes(old, after[path]).Changes {
			if !change.Compatible && !takesInternalTypes(old, change.Message) && !raisesModelVersion(change.Message) {
				breaks = append(breaks, path+": "+change.Message)
			}
		}
	}
	slices.Sort(breaks)
	return breaks
}

func TestAPIOfEveryReleaseStillHolds(t *testing.T) {
	root := inRepository(t, ".")
	current := exportedPackages(t, root)
	for _, release := range releases {
		if exec.Command("git", "-C", root, "cat-file", "-e", release+"^{commit}").Run() != nil {
			t.Fatalf("this clone lacks the release %s: run git fetch --unshallow", release)
		}
		dir := t.TempDir()
		run(t, root, "bash", "-o", "pipefail", "-c", `git archive "$0" | tar --extract --directory "$1"`, release, dir)
		released := exportedPackages(t, dir)
		for _, change := range breakingChanges(released, current) {
			t.Errorf("breaks programs written against %s: %s", release, change)
		}

		// The check must be able to fail: lda in the place of screen lacks all that screen exports.
		swapped := map[string]*types.Package{module + "/screen": current[module+"/lda"]}
		screen := map[string]*types.Package{module + "/screen": released[module+"/screen"]}
		if !slices.Contains(breakingChanges(screen, swapped), module+"/screen: Learn: removed") {
			t.Error("a removed function went unnoticed")
		}
	}
}
