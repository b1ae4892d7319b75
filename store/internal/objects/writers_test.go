package objects_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/thetacut/thetacut/internal/testcov"
	"github.com/thetacut/thetacut/store/internal/folder"
	"github.com/thetacut/thetacut/store/internal/objects"
)

const output = "s3://test/out"

// resultOf has a file that all results share, some that differ, and one whose name varies.
func resultOf(run int) map[string]string {
	own := fmt.Sprint("table", run%3)
	return map[string]string{"same": "same", "run": fmt.Sprint(run), "parity": fmt.Sprint(run % 2), own: "of " + own,
		folder.RunFile: fmt.Sprintf(`{"program": "thetacut", "files": ["same", "run", "parity", %q]}`, own),
		"_SUCCESS":     ""}
}

// wholeRun returns the run whose finished result a folder holds, or -1.
func wholeRun(held map[string]string) int {
	run := -1
	_, _ = fmt.Sscan(held["run"], &run)
	if !maps.Equal(held, resultOf(run)) {
		return -1
	}
	return run
}

func claim(t *testing.T) (*folder.Target, error) {
	return folder.Claim(t.Context(), output, nil, func(dir string) (listing folder.Listing, err error) {
		err = folder.ReadJSON(objects.Join(dir, folder.RunFile), &listing)
		return listing, err
	}, func() {})
}

func write(t *testing.T, run int) error {
	target, err := claim(t)
	if err != nil {
		return err
	}
	defer target.Close()
	f, err := target.Stage("tsv")
	if err != nil {
		return err
	}
	for name, content := range resultOf(run) {
		f.Bytes(name, []byte(content))
	}
	return errors.Join(f.Err(), target.Commit())
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// watch requires after every write that the folder is not marked while mixed, and that some result is whole.
func (s *server) watch(t *testing.T) {
	s.changed = func() {
		held := s.under("out")
		if _, isMarked := held["_SUCCESS"]; isMarked && held["_WRITING"] == "" && wholeRun(held) < 0 {
			t.Errorf("a mixed result is marked as finished: %q", held)
		}
		delete(held, "_WRITING")
		if wholeRun(held) < 0 && wholeRun(s.under("out.thetacut-new")) < 0 {
			t.Errorf("no result is whole: %q", s.objects)
		}
	}
}

func TestTwoWritersNeverMixOrLoseAResult(t *testing.T) {
	for seed := range testcov.Count(8) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			s := newServer(t)
			must(t, write(t, 0))
			s.watch(t)
			var lock sync.Mutex
			random := rand.New(rand.NewPCG(seed, 1))
			s.intercept(func(w http.ResponseWriter, _ *http.Request, serve func(http.ResponseWriter)) {
				lock.Lock()
				fault, delay := random.IntN(25), time.Duration(random.IntN(30))*time.Millisecond
				lock.Unlock()
				switch fault {
				case 0:
					w.WriteHeader(http.StatusServiceUnavailable)
				case 1:
					serve(httptest.NewRecorder())
					w.WriteHeader(http.StatusInternalServerError)
				case 2:
					serve(httptest.NewRecorder())
					serve(w)
				case 3:
					time.Sleep(delay)
					serve(w)
				default:
					serve(w)
				}
			})
			var writers sync.WaitGroup
			for writer := range 2 {
				writers.Go(func() {
					if err := errors.Join(write(t, 1+writer), write(t, 3+writer)); err != nil {
						t.Error(err)
					}
				})
			}
			writers.Wait()
			if run := wholeRun(s.under("out")); run < 3 || len(s.objects) != len(resultOf(run)) {
				t.Errorf("in the end the bucket holds %q", s.objects)
			}
		})
	}
}

// The first writer stalls at each of its writes in turn, until another has taken its lease and finished.
func TestAStalledWriterLeavesAWholeResult(t *testing.T) {
	for _, stall := range []string{"PUT _WRITING", "DELETE _SUCCESS", "PUT parity", "PUT table1", "PUT _SUCCESS"} {
		t.Run(stall, func(t *testing.T) {
			s := newServer(t)
			must(t, write(t, 0))
			stalled, woken := make(chan struct{}), make(chan struct{})
			var hasStalled atomic.Bool
			var holder atomic.Value
			s.intercept(func(w http.ResponseWriter, r *http.Request, serve func(http.ResponseWriter)) {
				isStall := strings.Replace(r.Method+" "+r.URL.Path, "/test/out/", "", 1) == stall
				if isStall && hasStalled.CompareAndSwap(false, true) {
					close(stalled)
					<-woken
				}
				// The first heartbeat after that stalls too.
				isBeat := r.Method == http.MethodPut && strings.HasSuffix(r.URL.Path, "-lock")
				if isBeat && hasStalled.Load() && holder.CompareAndSwap(nil, true) {
					<-woken
				}
				serve(w)
			})
			first := make(chan error)
			go func() { first <- write(t, 1) }()
			<-stalled
			err := write(t, 2)
			time.Sleep(objects.LeaseTime() / 10)
			close(woken)
			must(t, errors.Join(err, <-first))
			if wholeRun(s.under("out")) < 1 {
				t.Errorf("the folder holds %q", s.under("out"))
			}
		})
	}
}

// Each run is cut off one write later than the last, until one gets through.
func TestACutOffUploadCanBeFinished(t *testing.T) {
	s := newServer(t)
	must(t, write(t, 0))
	s.watch(t)
	for run, last := 1, 0; ; run++ {
		var writes atomic.Int64
		s.intercept(func(w http.ResponseWriter, r *http.Request, serve func(http.ResponseWriter)) {
			isWrite := r.Method == http.MethodPut || r.Method == http.MethodDelete
			if isWrite && !strings.HasSuffix(r.URL.Path, "-lock") && writes.Add(1) >= int64(run) {
				w.WriteHeader(http.StatusForbidden)
				return
			}
			serve(w)
		})
		err := write(t, run)
		if err == nil {
			break
		}
		_, kept, _ := strings.Cut(err.Error(), "thetacut copy ")
		kept, _, _ = strings.Cut(kept, " ")
		if content, _ := os.ReadFile(filepath.Join(kept, "run")); string(content) != fmt.Sprint(run) {
			t.Fatalf("the result was not kept: %v", err)
		}
		s.intercept(nil)
		target, err := claim(t)
		must(t, err)
		target.Close()
		now := wholeRun(s.under("out"))
		if now != last && now != run {
			t.Fatalf("after %d writes and a new claim, the folder holds %q", run, s.under("out"))
		}
		last = now
	}
}

func TestUnfinishedWorkIsReplacedAndThenCleared(t *testing.T) {
	s := newServer(t)
	s.changed = func() {
		held := s.under("out.partial")
		if _, isMarked := held["_PARTIAL"]; len(held) > 0 && !isMarked {
			t.Errorf("unfinished work has no mark: %q", held)
		}
	}
	for _, name := range []string{"first", "second"} {
		target, err := claim(t)
		must(t, err)
		f, err := target.OpenPartial("tsv")
		must(t, err)
		f.Bytes(name, []byte("work"))
		must(t, errors.Join(f.Err(), target.KeepPartial()))
		target.Close()
		if held := s.under("out.partial"); len(held) != 2 || held[name] != "work" {
			t.Errorf("after the %s run, the unfinished work is %q", name, held)
		}
	}
	must(t, write(t, 0))
	if len(s.objects) != len(resultOf(0)) {
		t.Errorf("in the end the bucket holds %q", s.objects)
	}
}

func TestAnOutputThatCannotBeWrittenIsRefusedAtOnce(t *testing.T) {
	newServer(t).intercept(func(w http.ResponseWriter, r *http.Request, serve func(http.ResponseWriter)) {
		if r.Method == http.MethodPut {
			w.WriteHeader(http.StatusForbidden)
		} else {
			serve(w)
		}
	})
	if _, err := claim(t); err == nil || !strings.Contains(err.Error(), "403") {
		t.Errorf("got %v", err)
	}
	for _, odd := range []string{"s3://test/a//b", "s3://test//a", "s3://test/a/../b"} {
		if objects.CheckPath(odd) == nil {
			t.Errorf("%s was accepted", odd)
		}
	}
}

func TestAProfileGivesItsSettingsOrAnError(t *testing.T) {
	s := newServer(t)
	file := filepath.Join(t.TempDir(), "config")
	must(t, os.WriteFile(file, fmt.Appendf(nil, "[profile lab]\nregion = eu-west-2\nendpoint_url = %s\n"+
		"aws_access_key_id = lab\naws_secret_access_key = dummy\n", os.Getenv("AWS_ENDPOINT_URL")), 0o600))
	t.Setenv("AWS_CONFIG_FILE", file)
	t.Setenv("AWS_PROFILE", "lav")
	if _, err := objects.List(output); err == nil || !strings.Contains(err.Error(), "lav") {
		t.Errorf("a mistyped profile gives %v", err)
	}
	for name, value := range map[string]string{"AWS_PROFILE": "lab", "AWS_ENDPOINT_URL": "", "AWS_ACCESS_KEY_ID": ""} {
		t.Setenv(name, value)
	}
	var scopes []string
	s.intercept(func(w http.ResponseWriter, r *http.Request, serve func(http.ResponseWriter)) {
		fields := strings.Split(r.Header.Get("Authorization"), "/")
		scopes = append(scopes, strings.TrimPrefix(fields[0], "AWS4-HMAC-SHA256 Credential=")+" "+fields[2])
		if fields[2] != "ap-south-1" {
			w.Header().Set("X-Amz-Bucket-Region", "ap-south-1")
			w.WriteHeader(http.StatusMovedPermanently)
			return
		}
		serve(w)
	})
	for range 2 {
		_, err := objects.List(output)
		must(t, err)
	}
	if !slices.Equal(scopes, []string{"lab eu-west-2", "lab ap-south-1", "lab ap-south-1"}) {
		t.Errorf("the requests were signed for %q", scopes)
	}
}

func TestALargeObjectGoesInPiecesUnderItsCondition(t *testing.T) {
	s := newServer(t)
	defer objects.SetPieceBytes(4)()
	_, err := objects.Version{Path: output}.PutBytes([]byte("0123456789"))
	must(t, err)
	_, err = objects.Version{Path: output}.PutBytes([]byte("9876543210"))
	if !errors.Is(err, objects.ErrChanged) || s.objects["out"] != "0123456789" || len(s.pieces) != 3 {
		t.Errorf("got %v, and the object %q", err, s.objects["out"])
	}
}

func TestTheMachinesRoleIsNotSoughtForAProfilesOwnServer(t *testing.T) {
	newServer(t)
	roles := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		t.Errorf("the mock of the machine's role was asked for %s", r.URL.Path)
		w.WriteHeader(http.StatusNotFound)
	}))
	defer roles.Close()
	file := filepath.Join(t.TempDir(), "config")
	must(t, os.WriteFile(file, []byte("[default]\nendpoint_url = "+os.Getenv("AWS_ENDPOINT_URL")), 0o600))
	for name, value := range map[string]string{"AWS_CONFIG_FILE": file, "AWS_ENDPOINT_URL": "", "AWS_ACCESS_KEY_ID": "",
		"AWS_EC2_METADATA_SERVICE_ENDPOINT": roles.URL, "AWS_EC2_METADATA_DISABLED": ""} {
		t.Setenv(name, value)
	}
	_, err := objects.List(output)
	must(t, err)
}
