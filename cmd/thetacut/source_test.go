package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/option"
)

// These tests hold the source to what docs/architecture.md says of it.

const module = "github.com/thetacut/thetacut/"

// eachSource parses every Go file but the tests. The path is from the project's root.
func eachSource(t *testing.T, visit func(path string, file *ast.File)) {
	const root = "../.."
	files := 0
	err := filepath.WalkDir(root, func(name string, entry fs.DirEntry, err error) error {
		path, _ := filepath.Rel(root, name)
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != "." && (path == "out" || entry.Name() == "testdata" ||
			strings.HasPrefix(entry.Name(), ".")):
			return filepath.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		if err == nil {
			files++
			visit(path, file)
		}
		return err
	})
	if err != nil || files < 100 {
		t.Fatalf("found %d files: %v", files, err)
	}
}

func within(name string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(name+"/", folder+"/") })
}

func TestImportsPointDown(t *testing.T) {
	layers := [][]string{{"cmd", "experiments"}, {"store"}, {"pipeline"}, {"network"}, {"screen", "lda", "simulate"},
		{"precision"}, {"parquet"}, {"certificate"}, {"table", "kernels", "progress"}, {"internal"}, {"option", "cgo"}}
	layer := func(name string) int {
		return slices.IndexFunc(layers, func(folders []string) bool { return within(name, folders...) })
	}
	eachSource(t, func(name string, file *ast.File) {
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if strings.Contains(imported, "apache/arrow") && !within(name, "parquet") {
				t.Errorf("%s imports Arrow", name)
			}
			target, ours := strings.CutPrefix(imported, module)
			if !ours {
				continue
			}
			// The bindings take the matrix type.
			excepted := within(name, "cgo") && within(target, "internal/matrix", "internal/parallel")
			switch {
			case layer(target) < layer(name) && !excepted:
				t.Errorf("%s imports %s, which lies above it", name, target)
			case within(name, "cmd") && strings.Contains(target, "internal"):
				t.Errorf("%s imports %s, which no other program can", name, target)
			case within(name, "certificate", "internal") && within(target, "kernels"):
				t.Errorf("%s imports the solver's kernels", name)
			case target == "internal/blockenum" && !within(name, "certificate"):
				t.Errorf("%s imports the verifier's block search", name)
			case within(name, "precision/internal") && within(target, "certificate") &&
				path.Base(path.Dir(name)) != "schedule":
				t.Errorf("%s imports the verifier", name)
			}
		}
	})
}

func TestTheLibraryNamesOptionsAndEachHasAFlag(t *testing.T) {
	a := newApp(nil)
	a.rootCommand()
	namesFlag, options := regexp.MustCompile(`(^|[ (])--[a-z]`), 0
	eachSource(t, func(name string, file *ast.File) {
		// A report speaks to a reader, who may have only the program.
		if within(name, "cmd", "experiments", "store/internal/report") {
			return
		}
		for node := range ast.Preorder(file) {
			literal, ok := node.(*ast.BasicLit)
			if !ok || literal.Kind != token.STRING {
				continue
			}
			text, _ := strconv.Unquote(literal.Value)
			if namesFlag.MatchString(text) {
				t.Errorf("%s names a flag: %s", name, text)
			}
			switch isOption := strings.Contains(text, "Options.") || strings.Contains(text, "Data.Sheet"); {
			case !isOption:
			case !within(name, "option"):
				t.Errorf("%s spells an option itself: %s", name, text)
			case a.spell(option.Name(text)) == text:
				t.Errorf("%s has no flag", text)
			default:
				options++
			}
		}
	})
	if options == 0 {
		t.Error("no message names an option")
	}
}

func TestNoIfHeaderChangesState(t *testing.T) {
	eachSource(t, func(name string, file *ast.File) {
		for node := range ast.Preorder(file) {
			statement, ok := node.(*ast.IfStmt)
			if !ok || statement.Init == nil {
				continue
			}
			if assignment, ok := statement.Init.(*ast.AssignStmt); !ok || assignment.Tok != token.DEFINE {
				t.Errorf("%s has an if header that does more than declare", name)
			}
		}
	})
}
