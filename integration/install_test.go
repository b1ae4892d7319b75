//go:build integration

package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// TestInstall works on a clone, so it sees only what is committed.
func TestInstall(t *testing.T) {
	// t.TempDir would be closed to the user who runs the program.
	dir, err := os.MkdirTemp("", "thetacut-install-")
	check(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	check(t, os.Chmod(dir, 0o755))
	clone := filepath.Join(dir, "thetacut")
	run(t, dir, "git", "clone", "--quiet", "file://"+inRepository(t, "."), clone)
	shell(t, clone, `make install PREFIX="$PWD/../a prefix" && make dist &&
		mkdir ../unpacked && tar -xzf dist/*.tar.gz -C ../unpacked --strip-components=1`)

	t.Run("another module imports the packages", func(t *testing.T) {
		module, manual := filepath.Join(dir, "example"), read(t, clone, "docs/install.md")
		_, manual, _ = strings.Cut(manual, "## As a Go library")
		check(t, os.Mkdir(module, 0o755))
		check(t, os.WriteFile(filepath.Join(module, "main.go"), []byte(codeBlock(t, manual, "go")), 0o644))
		if got, want := shell(t, module, codeBlock(t, manual, "sh")), codeBlock(t, manual, "text"); got != want {
			t.Errorf("the example prints %q, want %q", got, want)
		}
	})

	check(t, os.RemoveAll(clone))
	for _, name := range []string{"a prefix", "unpacked"} {
		t.Run(name, func(t *testing.T) {
			prefix := filepath.Join(dir, name)
			runMainJob(t, prefix)
			checkBundle(t, prefix)
		})
	}
}

// shell runs a script without the settings of the make that runs this test.
func shell(t *testing.T, dir, script string) string {
	t.Helper()
	cmd := command(t, dir, "bash", "-euc", script)
	cmd.Env = slices.DeleteFunc(cmd.Env, regexp.MustCompile(`^(CGO_|MAKE|MFLAGS)`).MatchString)
	return output(t, cmd)
}

func codeBlock(t *testing.T, markdown, language string) string {
	t.Helper()
	_, rest, found := strings.Cut(markdown, "```"+language+"\n")
	if !found {
		t.Fatalf("the manual has no block of %s", language)
	}
	block, _, _ := strings.Cut(rest, "```")
	return block
}

// runMainJob runs the installed program with an empty environment, and not as root.
func runMainJob(t *testing.T, prefix string) {
	const nobody = 65534
	work := prefix + "-work"
	check(t, os.Mkdir(work, 0o755))
	var user *syscall.Credential
	if os.Geteuid() == 0 {
		user = &syscall.Credential{Uid: nobody, Gid: nobody}
		check(t, os.Chown(work, nobody, nobody))
	}
	for _, arguments := range []string{
		"simulate --genes 300 --class-sizes 34,99 -o data",
		"evaluate data/expression.parquet --samples data/samples.csv --splits 4 -o out",
	} {
		cmd := exec.CommandContext(t.Context(), filepath.Join(prefix, "bin/thetacut"), strings.Fields(arguments)...)
		cmd.Dir, cmd.Env, cmd.SysProcAttr = work, []string{}, &syscall.SysProcAttr{Credential: user}
		output(t, cmd)
	}
	if read(t, work, "out/_SUCCESS") != "" || !strings.Contains(read(t, work, "out/report.html"), "MCC") {
		t.Error("the result is not complete")
	}
}

func checkBundle(t *testing.T, prefix string) {
	bundled := regexp.MustCompile(`blas|lapack|highs|fortran|stdc\+\+|gcc_s`)
	for line := range strings.Lines(run(t, prefix, "ldd", filepath.Join(prefix, "bin/thetacut"))) {
		if bundled.MatchString(line) && !strings.Contains(line, prefix) {
			t.Errorf("a library comes from outside: %s", line)
		}
	}
	for _, pattern := range []string{"LICENSE", "licences/*openblas*/*", "licences/*gfortran*/*",
		"licences/go/gonum.org/v1/gonum/LICENSE", "workflows/snakemake/Snakefile"} {
		if found, _ := filepath.Glob(filepath.Join(prefix, "share/thetacut", pattern)); len(found) == 0 {
			t.Errorf("share/thetacut has no %s", pattern)
		}
	}
}
