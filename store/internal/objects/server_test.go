package objects_test

import (
	"crypto/md5"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
)

// server is a bucket in memory, on loopback. It honours the conditions on writes as AWS documents them.
type server struct {
	lock    sync.Mutex
	objects map[string]string
	pieces  []string
	// around may fail, delay or repeat a request. serve answers it once.
	around func(w http.ResponseWriter, r *http.Request, serve func(http.ResponseWriter))
	// changed is called under the lock after each write.
	changed func()
}

// newServer points the AWS variables at the server, and at nothing else.
func newServer(t *testing.T) *server {
	s := &server{objects: map[string]string{}, changed: func() {}}
	listening := httptest.NewServer(s)
	t.Cleanup(listening.Close)
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	for name, value := range map[string]string{"AWS_ENDPOINT_URL": listening.URL, "AWS_ACCESS_KEY_ID": "dummy",
		"AWS_SECRET_ACCESS_KEY": "dummy", "AWS_EC2_METADATA_DISABLED": "true", "AWS_CONFIG_FILE": os.DevNull,
		"AWS_SHARED_CREDENTIALS_FILE": os.DevNull, "TMPDIR": t.TempDir()} {
		t.Setenv(name, value)
	}
	return s
}

func (s *server) intercept(around func(http.ResponseWriter, *http.Request, func(http.ResponseWriter))) {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.around = around
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	serve := func(w http.ResponseWriter) { s.serve(w, r, string(body)) }
	s.lock.Lock()
	around := s.around
	s.lock.Unlock()
	if around == nil {
		serve(w)
	} else {
		around(w, r, serve)
	}
}

func etagOf(content string) string { return fmt.Sprintf(`"%x"`, md5.Sum([]byte(content))) }

func (s *server) serve(w http.ResponseWriter, r *http.Request, body string) {
	s.lock.Lock()
	defer s.lock.Unlock()
	key, query := strings.TrimPrefix(r.URL.Path, "/test/"), r.URL.Query()
	content, exists := s.objects[key]
	match := r.Header.Get("If-Match")
	switch {
	case query.Has("list-type"):
		fmt.Fprint(w, "<ListBucketResult>")
		for _, key := range slices.Sorted(maps.Keys(s.objects)) {
			if strings.HasPrefix(key, query.Get("prefix")) {
				fmt.Fprintf(w, "<Contents><Key>%s</Key><Size>%d</Size><ETag>%s</ETag></Contents>",
					key, len(s.objects[key]), etagOf(s.objects[key]))
			}
		}
		fmt.Fprint(w, "</ListBucketResult>")
	case query.Has("uploads"):
		s.pieces = nil
		fmt.Fprint(w, "<Result><UploadId>1</UploadId></Result>")
	case query.Has("partNumber"):
		s.pieces = append(s.pieces, body)
	case query.Has("uploadId") && r.Method == http.MethodDelete:
	case !exists && (match != "" || r.Method == http.MethodGet || r.Method == http.MethodHead):
		w.WriteHeader(http.StatusNotFound)
	case match != "" && match != etagOf(content), exists && r.Header.Get("If-None-Match") != "":
		w.WriteHeader(http.StatusPreconditionFailed)
	case r.Method == http.MethodPost:
		s.objects[key] = strings.Join(s.pieces, "")
		fmt.Fprintf(w, "<Result><ETag>%s</ETag></Result>", etagOf(s.objects[key]))
	case r.Method == http.MethodPut:
		s.objects[key] = body
		w.Header().Set("ETag", etagOf(body))
		s.changed()
	case r.Method == http.MethodDelete:
		delete(s.objects, key)
		w.WriteHeader(http.StatusNoContent)
		s.changed()
	default:
		w.Header().Set("ETag", etagOf(content))
		from, to := 0, len(content)-1
		_, _ = fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-%d", &from, &to)
		w.Header().Set("Content-Length", fmt.Sprint(to+1-from))
		fmt.Fprint(w, content[from:to+1])
	}
}

// under returns the objects of a folder. The caller holds the lock, or nothing else runs.
func (s *server) under(folder string) map[string]string {
	found := map[string]string{}
	for key, content := range s.objects {
		if name, within := strings.CutPrefix(key, folder+"/"); within {
			found[name] = content
		}
	}
	return found
}
