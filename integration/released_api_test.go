//go:build integration

package integration

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

const module = "github.com/thetacut/thetacut/"

// publicPackages are those that docs/go.md lists.
var publicPackages = []string{"certificate", "lda", "parquet", "pipeline", "precision", "progress", "screen",
	"simulate", "store", "table"}

// fullNames says what a released docs/go.md means by a name, or by the first part of one, that has no package.
var fullNames = map[string]string{
	"Claim":             "store.Claim",
	"Data":              "pipeline.Data",
	"Evaluation":        "pipeline.Evaluation",
	"LoadModel":         "store.Run.LoadModel",
	"Network":           "pipeline.Network",
	"Options":           "pipeline.Options",
	"Options.GenesIn":   "table.ReadOptions.GenesIn",
	"Options.Worksheet": "table.ReadOptions.Worksheet",
	"Output":            "store.Output",
	"Predictions":       "pipeline.Predictions",
	"ReadSheet":         "store.Run.ReadSheet",
	"ReadTable":         "store.Run.ReadTable",
	"Recenter":          "pipeline.PredictOptions.Recenter",
	"Rule":              "pipeline.Model.Rule",
	"Save":              "store.Output.SaveModel",
	"Seed":              "pipeline.Options.Seed",
	"Shards":            "pipeline.Work.Shards",
	"Table":             "store.Result.Table",
	"ToRecord":          "parquet.ToRecord",
	"loaded":            "table.Loaded",
	"options":           "pipeline.Options",
	"output":            "store.Output",
}

// snippetFrame declares what the snippets of docs/go.md take as given. It takes the imports and the snippet.
const snippetFrame = `package snippet
import ("context"; "github.com/apache/arrow/go/v15/arrow"; "github.com/apache/arrow/go/v15/arrow/array"; %s)
var (ctx context.Context; options pipeline.Options; reader array.RecordReader; send func(arrow.Record))
func _() {
%s}`

// goAPI has the types of this checkout's packages, from the compiler.
type goAPI struct {
	// lock guards the importer, which caches what it has read.
	lock     sync.Mutex
	files    *token.FileSet
	importer types.Importer
}

func loadAPI(t *testing.T) *goAPI {
	arguments := []string{"list", "-export", "-deps", "-f", "{{.ImportPath}}={{.Export}}", "testing"}
	for _, name := range publicPackages {
		arguments = append(arguments, module+name)
	}
	compiled := map[string]string{}
	for line := range strings.Lines(run(t, inRepository(t, "."), "go", arguments...)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), "=")
		compiled[path] = file
	}
	files := token.NewFileSet()
	open := func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) }
	return &goAPI{files: files, importer: importer.ForCompiler(files, "gc", open)}
}

// typeCheck allows unused variables and imports, since a snippet leaves out the rest of its program.
func (a *goAPI) typeCheck(file *ast.File) error {
	a.lock.Lock()
	defer a.lock.Unlock()
	var failures []error
	config := types.Config{Importer: a.importer, Error: func(err error) {
		if !strings.Contains(err.Error(), "and not used") {
			failures = append(failures, err)
		}
	}}
	_, _ = config.Check("snippet", a.files, []*ast.File{file}, nil) // config.Error has seen every error
	return errors.Join(failures...)
}

// checkSnippets type-checks a page's Go blocks that are not whole programs.
func (a *goAPI) checkSnippets(page string) error {
	imports := ""
	for _, name := range publicPackages {
		imports += fmt.Sprintf("%q;", module+name)
	}
	for _, block := range slices.DeleteFunc(blocks("go", page), isProgram) {
		file, err := parser.ParseFile(a.files, "snippet.go", fmt.Sprintf(snippetFrame, imports, block), 0)
		if err == nil {
			err = a.typeCheck(file)
		}
		if err != nil {
			return fmt.Errorf("%w, in\n%s", err, block)
		}
	}
	return nil
}

// checkExamples type-checks each example function that a page names, apart from the other tests of its file.
func (a *goAPI) checkExamples(t *testing.T, dir, page string) error {
	paths, _ := filepath.Glob(filepath.Join(dir, "*", "*_test.go"))
	for _, name := range matches("`(Example\\w+)`", page) {
		at := slices.IndexFunc(paths, func(path string) bool {
			return strings.Contains(read(t, path), "func "+name+"(")
		})
		if at < 0 {
			return fmt.Errorf("the release has no %s", name)
		}
		file, err := parser.ParseFile(a.files, paths[at], nil, 0)
		check(t, err)
		file.Decls = slices.DeleteFunc(file.Decls, func(d ast.Decl) bool {
			if function, ok := d.(*ast.FuncDecl); ok {
				return function.Name.Name != name
			}
			return d.(*ast.GenDecl).Tok != token.IMPORT
		})
		// The other tests may import internal packages, which need not exist any more.
		for _, d := range file.Decls {
			if imports, ok := d.(*ast.GenDecl); ok {
				imports.Specs = slices.DeleteFunc(imports.Specs, func(spec ast.Spec) bool {
					return strings.Contains(spec.(*ast.ImportSpec).Path.Value, "/internal/")
				})
			}
		}
		if err := a.typeCheck(file); err != nil {
			return err
		}
	}
	return nil
}

// checkNames requires that each Go name in a page's text exists. On the page about Go, that is any name with a capital.
// Elsewhere it is one that starts with a public package.
func (a *goAPI) checkNames(page string, isAboutGo bool) error {
	var failures []error
	for line := range strings.Lines(page) {
		// In a table, a row that starts with a package or a type lists its members.
		owner := cmp.Or(matches("^\\| `(\\w+)` \\|", line)...)
		for _, name := range matches("`((?:\\w+\\.)?[A-Z][\\w.]*)(?:\\([^`]*\\))?`", line) {
			first, _, isQualified := strings.Cut(name, ".")
			switch {
			case slices.Contains(publicPackages, first):
			case !isAboutGo, first == "array", strings.HasPrefix(name, "Example"), strings.HasPrefix(name, "DIR"):
				continue
			case owner != "" && owner != name && !isQualified:
				name = cmp.Or(fullNames[owner], owner) + "." + name
			case fullNames[name] != "":
				name = fullNames[name]
			case fullNames[first] != "":
				name = fullNames[first] + strings.TrimPrefix(name, first)
			default:
				failures = append(failures, fmt.Errorf("%s has no package: add it to fullNames", name))
				continue
			}
			failures = append(failures, a.lookUp(name))
		}
	}
	return errors.Join(failures...)
}

// lookUp follows a name such as store.Options.Run from its package through fields and methods.
func (a *goAPI) lookUp(name string) error {
	a.lock.Lock()
	defer a.lock.Unlock()
	parts := strings.Split(name, ".")
	pkg, err := a.importer.Import(module + parts[0])
	if err != nil {
		return err
	}
	object := pkg.Scope().Lookup(parts[1])
	for _, member := range parts[2:] {
		if object != nil {
			object, _, _ = types.LookupFieldOrMethod(object.Type(), true, pkg, member)
		}
	}
	if object == nil {
		return fmt.Errorf("%s is gone", name)
	}
	return nil
}
