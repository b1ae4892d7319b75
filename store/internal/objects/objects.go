// Package objects reads and writes s3:// paths, on AWS or on any server that speaks its protocol.
//
// The usual AWS variables give the credentials, the region and the endpoint.
// An error never holds a secret, nor any text from the server but its code.
// One for an object or a bucket that is not there matches fs.ErrNotExist.
package objects

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/minio/minio-go/v7/pkg/s3utils"

	"github.com/thetacut/thetacut/internal/errs"
)

const (
	scheme = "s3://"
	// A request that fails for a passing cause is made this often, with growing pauses of under a second.
	mostTries = 5
	// requestTime bounds one request with its retries, and leastRate, in bytes a second, adds to that for a large one.
	requestTime = time.Minute
	leastRate   = 100_000
)

// Is reports whether a path names objects.
func Is(path string) bool { return strings.HasPrefix(path, scheme) }

var anyScheme = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]+)://`)

// CheckPath refuses a URL of another scheme, which would otherwise be taken for a local folder, and one that is
// malformed.
func CheckPath(path string) error {
	found := anyScheme.FindStringSubmatch(path)
	switch {
	case found == nil:
		return nil
	case !Is(path):
		return errs.Usage("%s paths are not supported, only local ones and s3:// are: copy the files, or mount them",
			found[0])
	}
	if bucket, _ := split(path); s3utils.CheckValidBucketName(bucket) != nil {
		return errs.Usage("an s3:// path must start with the name of a bucket; " +
			"credentials go into AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
	}
	return nil
}

func split(path string) (bucket, key string) {
	bucket, key, _ = strings.Cut(strings.TrimPrefix(path, scheme), "/")
	return bucket, key
}

// Join returns the path of an object within a folder of them.
func Join(folder, name string) string { return strings.TrimRight(folder, "/") + "/" + name }

// setting is what the client depends on.
type setting struct{ endpoint, region, key, profile string }

var (
	clientsLock sync.Mutex
	clients     = map[setting]*minio.Client{}
)

// connect returns the one client for the present environment.
func connect() (*minio.Client, error) {
	s := setting{
		endpoint: cmp.Or(os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL")),
		region:   cmp.Or(os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION")),
		key:      os.Getenv("AWS_ACCESS_KEY_ID"),
		profile:  os.Getenv("AWS_PROFILE"),
	}
	clientsLock.Lock()
	defer clientsLock.Unlock()
	if clients[s] != nil {
		return clients[s], nil
	}
	endpoint, err := url.Parse(cmp.Or(s.endpoint, "https://s3.amazonaws.com"))
	if err != nil || endpoint.User != nil || strings.Trim(endpoint.Path, "/") != "" || endpoint.Scheme != "http" &&
		endpoint.Scheme != "https" {
		return nil, errors.New("AWS_ENDPOINT_URL must be http:// or https:// and a host, without credentials or a path")
	}
	providers := []credentials.Provider{&credentials.EnvAWS{}, &credentials.FileAWSCredentials{}}
	if mayAssumeRole(s) {
		providers = append(providers, &credentials.IAM{})
	}
	options := &minio.Options{Creds: credentials.NewChainCredentials(providers), Secure: endpoint.Scheme == "https",
		Region: s.region, MaxRetries: mostTries}
	if s.endpoint != "" { // only AWS is asked where a bucket is
		options.Region = cmp.Or(s.region, "us-east-1")
	}
	clients[s], err = minio.New(endpoint.Host, options)
	return clients[s], err
}

// mayAssumeRole is for the role of a pod, of a container or, on AWS itself, of the machine.
func mayAssumeRole(s setting) bool {
	for _, name := range []string{"AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
		"AWS_CONTAINER_CREDENTIALS_FULL_URI"} {
		if os.Getenv(name) != "" {
			return true
		}
	}
	return s.endpoint == "" && !strings.EqualFold(os.Getenv("AWS_EC2_METADATA_DISABLED"), "true")
}

// request runs one that moves about so many bytes.
func request(path string, bytes int64, do func(ctx context.Context, client *minio.Client, bucket,
	key string) error) error {
	client, err := connect()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), requestTime+time.Duration(bytes/leastRate)*time.Second)
	defer cancel()
	bucket, key := split(path)
	return explain(do(ctx, client, bucket, key))
}

// ErrChanged says that a request's condition on an object did not hold.
var ErrChanged = errors.New("the object was changed by another program meanwhile; run again")

var plainCode = regexp.MustCompile(`^[A-Za-z]{1,60}$`)

// explain drops the server's own words, which may repeat a key.
func explain(err error) error {
	var response minio.ErrorResponse
	switch {
	case err == nil:
		return nil
	case !errors.As(err, &response) || response.StatusCode == 0:
		// A timeout here is no interruption of the job, so the chain is cut.
		return fmt.Errorf("the object store did not answer: %s", err.Error())
	case response.StatusCode == http.StatusNotFound:
		return fs.ErrNotExist
	case response.StatusCode == http.StatusPreconditionFailed || response.StatusCode == http.StatusConflict:
		return ErrChanged
	case response.StatusCode == http.StatusNotImplemented:
		return fmt.Errorf("the object store cannot do this: %w", errors.ErrUnsupported)
	}
	status := strings.TrimSpace(fmt.Sprint(response.StatusCode, " ", plainCode.FindString(response.Code)))
	if response.StatusCode < http.StatusInternalServerError {
		return fmt.Errorf("the object store refused the request (%s): check the credentials, their permissions, "+
			"the region and the endpoint", status)
	}
	return fmt.Errorf("the object store failed %d times (%s)", mostTries, status)
}

// Info describes one version of an object.
type Info struct {
	Size int64
	ETag string
}

// Stat describes an object.
func Stat(path string) (info Info, err error) {
	if _, key := split(path); key == "" || strings.HasSuffix(key, "/") {
		return info, fs.ErrNotExist
	}
	err = request(path, 0, func(ctx context.Context, client *minio.Client, bucket, key string) error {
		found, err := client.StatObject(ctx, bucket, key, minio.StatObjectOptions{})
		info = Info{found.Size, found.ETag}
		return err
	})
	return info, err
}

// List describes all objects under a folder, by their paths within it.
func List(folder string) (map[string]Info, error) { return list(folder, math.MaxInt) }

// IsFolder reports whether there is any object under a path.
func IsFolder(path string) (bool, error) {
	first, err := list(path, 1)
	return len(first) > 0, err
}

func list(folder string, most int) (map[string]Info, error) {
	// A listing takes as long as the transfer of so many bytes, which allows for millions of objects.
	const asBytes = 1e8
	all := map[string]Info{}
	err := request(Join(folder, ""), asBytes, func(ctx context.Context, client *minio.Client, bucket,
		prefix string) error {
		// One more is asked for, since the first may only mark the folder.
		const pageSize = 1000
		for object := range client.ListObjectsIter(ctx, bucket,
			minio.ListObjectsOptions{Prefix: prefix, Recursive: true, MaxKeys: min(most, pageSize-1) + 1}) {
			if object.Err != nil {
				return object.Err
			}
			// Consoles and Hadoop mark a folder with an empty object.
			if name := strings.TrimPrefix(object.Key, prefix); name != "" && !strings.HasSuffix(name, "/") &&
				!strings.HasSuffix(name, "_$folder$") {
				all[name] = Info{object.Size, object.ETag}
			}
			if len(all) == most {
				break
			}
		}
		return ctx.Err()
	})
	return all, err
}

// Put writes an object, which appears whole or not at all, and returns its ETag.
func Put(path string, content io.Reader, size int64) (string, error) {
	return put(path, content, size, func(*minio.PutObjectOptions) {})
}

func put(path string, content io.Reader, size int64, condition func(*minio.PutObjectOptions)) (etag string, err error) {
	// The MD5 guards the content, and more servers understand it than a signature in chunks.
	options := minio.PutObjectOptions{DisableContentSha256: true, SendContentMd5: true}
	condition(&options)
	err = request(path, size, func(ctx context.Context, client *minio.Client, bucket, key string) error {
		written, err := client.PutObject(ctx, bucket, key, content, size, options)
		etag = written.ETag
		return err
	})
	if errors.Is(err, fs.ErrNotExist) {
		return "", errNoBucket
	}
	return etag, err
}

var errNoBucket = errors.New("the object store has no such bucket: check its name")

// Remove succeeds also if there is no such object.
func Remove(path string) error {
	err := request(path, 0, func(ctx context.Context, client *minio.Client, bucket, key string) error {
		return client.RemoveObject(ctx, bucket, key, minio.RemoveObjectOptions{})
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
