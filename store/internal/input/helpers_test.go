package input

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/table"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// save writes a file whose name says nothing of its format.
func save(t testing.TB, content string) string {
	t.Helper()
	return saveAs(t, filepath.Join(t.TempDir(), "data"), content)
}

func saveAs(t testing.TB, path, content string) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755),
		os.WriteFile(path, []byte(content), 0o644)); err != nil {
		t.Fatal(err)
	}
	return path
}

func shared(t *testing.T, name string) string {
	t.Helper()
	const folder = "../../../../shared/data"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("skipped: ../shared/data is not there")
	}
	return filepath.Join(folder, name)
}

// show prints a table as samples, genes and values, followed by its annotations.
func show(l *table.Loaded) string {
	text := fmt.Sprint(l.Table.Samples, l.Table.Genes, l.Table.Values)
	if l.Annotations != nil {
		text += fmt.Sprint(" ", l.Annotations.Columns)
	}
	return text
}

func wantTable(t *testing.T, path string, o table.ReadOptions, want string) *table.Loaded {
	t.Helper()
	l, err := ReadTable(path, o)
	if err != nil {
		t.Fatal(err)
	}
	if got := show(l); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	return l
}

func wantDataError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if !errors.Is(err, errs.ErrData) {
		t.Errorf("got %v, want a data error with %q", err, parts)
		return
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

func sheetWith(ids ...string) *table.Sheet { return &table.Sheet{IDs: ids} }

func readSheet(path string) (*table.Sheet, error) { return ReadSheet(path, table.SheetOptions{}) }
