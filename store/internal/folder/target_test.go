package folder

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/thetacut/thetacut/internal/errs"
)

func stageResult(t *testing.T, dir, job string) *Target {
	target, err := Claim(t.Context(), dir, nil, readListing, func() {})
	if err != nil {
		t.Fatal(err)
	}
	folder, err := target.Stage("tsv")
	WriteJSON(folder, RunFile, map[string]string{"program": Program, "job": job})
	err = errors.Join(err, folder.Err(), os.WriteFile(filepath.Join(folder.Dir, successFile), nil, 0o666))
	if err != nil {
		t.Fatal(err)
	}
	return target
}

func TestFileSystemsThatCannotExchange(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	expect := func(job string) {
		t.Helper()
		entries, _ := os.ReadDir(filepath.Dir(dir))
		var run struct {
			Job string `json:"job"`
		}
		if err := ReadJSON(filepath.Join(dir, RunFile), &run); err != nil || run.Job != job || len(entries) != 1 {
			t.Fatalf("the folder holds %q (%v) beside %v, want %q alone", run.Job, err, entries, job)
		}
	}
	for _, job := range []string{"first", "second"} {
		target := stageResult(t, dir, job)
		if err := target.swap(func(_, _ string) error { return errors.ErrUnsupported }); err != nil {
			t.Fatal(err)
		}
		target.Close()
		expect(job)
	}
	// A run dies between the two renames.
	dead := stageResult(t, dir, "third")
	if err := os.Rename(dir, dead.sibling("old")); err != nil {
		t.Fatal(err)
	}
	dead.unlock()
	next, err := Claim(t.Context(), dir, nil, readListing, func() {})
	if err != nil {
		t.Fatal(err)
	}
	next.Close()
	expect("second")
}

func TestANewOutputBelowALinkIsKeptOutOfItsInput(t *testing.T) {
	incoming, link := t.TempDir(), filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(incoming, link); err != nil {
		t.Fatal(err)
	}
	_, err := Claim(t.Context(), filepath.Join(link, "new", "scores"), []string{link}, readListing, func() {})
	if !errors.Is(err, errs.ErrUsage) {
		t.Errorf("an output in the input folder gives %v", err)
	}
}

func readListing(dir string) (run Listing, err error) {
	err = ReadJSON(filepath.Join(dir, RunFile), &run)
	return run, err
}
