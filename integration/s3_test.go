//go:build integration

package integration

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/s3"
)

// bucket is a test's own folder on the server of scripts/with-s3.sh.
// The program reaches it through a proxy that records and breaks requests.
type bucket struct {
	*testing.T
	dir, prefix, endpoint string
	client                *s3.Client

	lock      sync.Mutex
	requests  []string
	delivered int64
	intercept func(http.ResponseWriter, *http.Request) (done bool)
}

func newBucket(t *testing.T) *bucket {
	if os.Getenv("THETACUT_TEST_S3") == "" {
		t.Skip("run make test-s3")
	}
	t.Parallel()
	server, err := url.Parse(os.Getenv("AWS_ENDPOINT_URL"))
	check(t, err)
	b := &bucket{T: t, dir: t.TempDir(), prefix: t.Name() + "/"}
	b.client = s3.New(s3.Options{BaseEndpoint: aws.String(server.String()), UsePathStyle: true, Region: "us-east-1",
		Credentials: credentials.NewStaticCredentialsProvider(os.Getenv("AWS_ACCESS_KEY_ID"),
			os.Getenv("AWS_SECRET_ACCESS_KEY"), "")})
	forward := httputil.NewSingleHostReverseProxy(server)
	forward.ErrorLog = log.New(io.Discard, "", 0) // an interrupted run drops its requests
	forward.ModifyResponse = func(r *http.Response) error {
		b.lock.Lock()
		defer b.lock.Unlock()
		if r.Request.Method == http.MethodGet {
			b.delivered += max(0, r.ContentLength)
		}
		return nil
	}
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		b.lock.Lock()
		b.requests = append(b.requests, r.Method+" "+r.URL.RequestURI())
		done := b.intercept != nil && b.intercept(w, r)
		b.lock.Unlock()
		if !done {
			forward.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(proxy.Close)
	b.endpoint = proxy.URL
	b.exits(0, "thetacut simulate --genes 40 --edges 40 --class-sizes 20,30 --effect 1 --informative 10 -o d")
	return b
}

// watch forgets the requests so far, and has later ones pass an interceptor, if there is one.
func (b *bucket) watch(intercept func(http.ResponseWriter, *http.Request) bool) {
	b.lock.Lock()
	defer b.lock.Unlock()
	b.requests, b.delivered, b.intercept = nil, 0, intercept
}

func (b *bucket) count(method, word string) (n int) {
	b.lock.Lock()
	defer b.lock.Unlock()
	for _, request := range b.requests {
		if strings.HasPrefix(request, method) && strings.Contains(request, word) {
			n++
		}
	}
	return n
}

// shell has the test's folder of objects in $S.
func (b *bucket) shell(line string) *exec.Cmd {
	cmd := command(b.T, b.dir, "bash", "-euc", line)
	cmd.Env = append(cmd.Env, "AWS_ENDPOINT_URL="+b.endpoint, "S=s3://test/"+b.Name(), "TMPDIR="+b.dir)
	return cmd
}

func (b *bucket) exits(code int, line string, words ...string) string {
	b.Helper()
	cmd := b.shell(line)
	printed, _ := cmd.CombinedOutput()
	if got := cmd.ProcessState.ExitCode(); got != code ||
		slices.ContainsFunc(words, func(w string) bool { return !bytes.Contains(printed, []byte(w)) }) {
		b.Fatalf("%s\nexited with %d, want %d and %q:\n%s", line, got, code, words, printed)
	}
	return string(printed)
}

func (b *bucket) put(name, content string) {
	_, err := b.client.PutObject(b.Context(), &s3.PutObjectInput{Bucket: aws.String("test"),
		Key: aws.String(b.prefix + name), Body: strings.NewReader(content)})
	check(b.T, err)
}

func (b *bucket) get(name string) string {
	b.Helper()
	object, err := b.client.GetObject(b.Context(),
		&s3.GetObjectInput{Bucket: aws.String("test"), Key: aws.String(b.prefix + name)})
	check(b.T, err)
	defer object.Body.Close()
	content, err := io.ReadAll(object.Body)
	check(b.T, err)
	return string(content)
}

func (b *bucket) has(name string) bool {
	_, err := b.client.HeadObject(b.Context(),
		&s3.HeadObjectInput{Bucket: aws.String("test"), Key: aws.String(b.prefix + name)})
	return err == nil
}

const trainModel = "thetacut train d/expression.parquet --samples d/samples.csv --genes 12 --gamma 1 --edges 3 "

func TestS3GivesTheBytesOfADisk(t *testing.T) {
	b := newBucket(t)
	b.put("the sheet+ü.csv", read(t, b.dir, "d/samples.csv"))
	b.exits(0, `thetacut convert d/expression.parquet $S/e.csv.gz; thetacut convert d/test.parquet $S/test.parquet
		thetacut train $S/e.csv.gz --samples "$S/the sheet+ü.csv" --genes 12 --gamma 1 --edges 3 -o $S/model/
		thetacut verify $S/model; thetacut predict $S/model $S/test.parquet -o $S/scores
		for i in 1 2; do
			thetacut evaluate $S/e.csv.gz --samples d/samples.csv --genes 12 --splits 4 --shard $i/2 -o $S/shard$i
		done
		thetacut merge $S/shard1 $S/shard2 -o $S/merged
		thetacut evaluate d/expression.parquet --samples d/samples.csv --genes 12 --splits 4 -o merged
		`+trainModel+"-o model; thetacut predict model d/test.parquet -o scores")
	for _, name := range []string{"model/model.json", "model/edges.parquet", "model/_SUCCESS",
		"scores/predictions.parquet", "merged/result.json"} {
		if b.get(name) != read(t, b.dir, name) {
			t.Errorf("%s differs", name)
		}
	}
	b.exits(0, `test "$(ls -A | xargs)" = "d merged model scores"`)
	b.exits(65, "thetacut fit $S/absent.parquet -o out", "absent.parquet")
	b.exits(1, trainModel+"-o s3://no-such-bucket/model", "bucket")
}

func TestS3ReplacesOnlyItsOwnObjects(t *testing.T) {
	b := newBucket(t)
	b.exits(0, trainModel+"-o $S/model; "+trainModel+"--format tsv -o $S/model")
	if b.has("model/edges.parquet") || !b.has("model/edges.tsv") {
		t.Error("a rerun left an old table")
	}
	b.put("model/certificate/notes.txt", "mine")
	b.exits(64, trainModel+"-o $S/model", "notes.txt")
}

func TestS3ReadsOnlyTheModelsColumns(t *testing.T) {
	b := newBucket(t)
	b.exits(0, `thetacut simulate --genes 300 --edges 0 --class-sizes 20,30 --test-size 20000 -o d
		thetacut convert d/test.parquet $S/test.parquet
		`+trainModel+"-o model")
	b.watch(nil)
	b.exits(0, "thetacut predict model $S/test.parquet -o out", "20000 samples")
	if size := int64(len(b.get("test.parquet"))); b.delivered > size/4 {
		t.Errorf("12 of 300 columns took %d of %d bytes", b.delivered, size)
	}
}

func TestS3ScoresOnlyNewPartsOfAPagedListing(t *testing.T) {
	const markers = 1005 // a page of a listing has 1,000 objects, and these come first
	b := newBucket(t)
	for at := range markers {
		b.put(fmt.Sprintf("new/_marker%d", at), "")
	}
	const predict = "thetacut predict model $S/new --incremental -o $S/scores"
	b.exits(0, trainModel+"-o model; thetacut convert d/expression.parquet $S/new/day=1/old.parquet; "+predict,
		"50 samples")
	b.watch(nil)
	b.exits(0, "thetacut convert d/validation.parquet $S/new/day=2/fresh.parquet; "+predict, "1 are new", "75 samples")
	if b.count("GET", "old.parquet")+b.count("PUT", "old.parquet") > 0 || b.count("GET", "continuation-token") == 0 ||
		!b.has("scores/predictions/day=1/old.parquet") {
		t.Errorf("the requests were %q", b.requests)
	}
	b.watch(nil)
	b.exits(0, predict, "up to date")
	if b.count("PUT", "") > b.count("PUT", ".thetacut-lock") {
		t.Errorf("a run with nothing new wrote: %q", b.requests)
	}
	b.put("scores/predictions/day=1/old.parquet", "cut")
	b.exits(0, predict, "1 are new")
}

// Each run is cut off one write later than the last, until one gets through.
func TestS3NeverMarksAMixedResult(t *testing.T) {
	b := newBucket(t)
	const fit = "thetacut fit d/expression.parquet --gamma 1 --node-limit 1 --no-report -o $S/out --edges "
	b.exits(0, fit+"2")
	for allowed, finished := 0, false; !finished; allowed++ {
		writes := 0
		b.watch(func(w http.ResponseWriter, r *http.Request) bool {
			if r.Method == http.MethodGet || r.Method == http.MethodHead || !strings.Contains(r.URL.Path, "/out/") {
				return false
			}
			writes++
			if writes > allowed {
				w.WriteHeader(http.StatusForbidden)
			}
			return writes > allowed
		})
		finished = b.shell(fit+fmt.Sprint(3+allowed)).Run() == nil
		b.watch(nil)
		if b.has("out/_SUCCESS") {
			b.exits(0, "thetacut verify $S/out")
		} else {
			b.exits(65, "thetacut verify $S/out", "no finished result")
		}
		if allowed > 30 || finished && allowed < 5 {
			t.Fatalf("after %d writes, finished is %v", allowed, finished)
		}
	}
	b.exits(0, "for k in 4 5 6; do "+fit+"$k & pids+=($!); done; for pid in ${pids[@]}; do wait $pid; done; "+
		"thetacut verify $S/out")
}

func TestS3FailuresEndSoonAndTellNoSecret(t *testing.T) {
	b := newBucket(t)
	const fit = "thetacut fit $S/e.parquet --gamma 1 --edges 2 -o "
	secret := os.Getenv("AWS_SECRET_ACCESS_KEY")
	b.exits(0, "thetacut convert d/expression.parquet $S/e.parquet")
	said := b.exits(1, "AWS_SECRET_ACCESS_KEY="+secret+"-wrong "+fit+"out", "403", "credentials")

	b.watch(func(w http.ResponseWriter, r *http.Request) bool {
		w.WriteHeader(http.StatusServiceUnavailable)
		fmt.Fprintf(w, "<Error><Code>SlowDown</Code><Message>%s %s</Message></Error>",
			secret, r.Header.Get("Authorization"))
		return true
	})
	said += b.exits(1, fit+"out", "503") + b.exits(1, fit+"$S/out", "503")
	if n := b.count("", ""); n > 40 {
		t.Errorf("two runs made %d requests", n)
	}

	requests := 0
	b.watch(func(w http.ResponseWriter, _ *http.Request) bool {
		requests++
		if requests%4 == 0 {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		return requests%4 == 0
	})
	said += b.exits(0, fit+"out; "+fit+"$S/out; thetacut verify $S/out")
	said += b.get("out/run.json") + b.get("out/report.html") + read(t, filepath.Join(b.dir, "out/run.json"))
	if strings.Contains(said, secret) || strings.Contains(said, os.Getenv("AWS_ACCESS_KEY_ID")) {
		t.Errorf("a credential was told:\n%s", said)
	}
}

func TestS3ResumesInterruptedWork(t *testing.T) {
	b := newBucket(t)
	const evaluate = "thetacut evaluate d/expression.parquet --samples d/samples.csv --genes 12 --splits 400 " +
		"--threads 1 "
	b.exits(143, evaluate+`-o $S/out &
		until test "$(cat thetacut-result-*/out.partial/progress.jsonl 2>/dev/null | wc -l)" -gt 3; do
			sleep 0.01; kill -0 $!
		done
		kill $!; wait $!`, "out.partial")
	b.exits(0, evaluate+"--resume -o $S/out; "+evaluate+"-o out", "resuming after")
	if b.get("out/result.json") != read(t, b.dir, "out/result.json") || b.has("out.partial/progress.jsonl") {
		t.Error("the resumed result differs, or the unfinished work stayed")
	}
}

func TestS3CopyFinishesAnIncrementalRunThatWasCutOff(t *testing.T) {
	b := newBucket(t)
	const predict = "thetacut predict model new --incremental -o $S/scores"
	b.exits(0, trainModel+"-o model; mkdir new; cp d/validation.parquet new; "+predict)
	for at, source := range []string{"thetacut-unsent-*", "$S/scores.thetacut-new"} {
		b.watch(func(w http.ResponseWriter, r *http.Request) bool {
			isRefused := r.Method == http.MethodPut && strings.HasSuffix(r.URL.Path, "/scores/result.json")
			if isRefused {
				w.WriteHeader(http.StatusForbidden)
			}
			return isRefused
		})
		b.exits(1, fmt.Sprintf("cp d/test.parquet new/%d.parquet; %s", at, predict), "thetacut copy")
		b.watch(nil)
		b.exits(0, "thetacut copy "+source+" -o $S/scores; "+predict, "up to date")
	}
}
