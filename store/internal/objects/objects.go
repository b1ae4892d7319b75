// Package objects reads and writes s3:// paths, on AWS or on any server that speaks its protocol.
//
// The usual AWS variables and profiles give the credentials, the region and the endpoint.
// An error never holds a secret, nor any text from the server but its code.
// One for an object or a bucket that is not there matches fs.ErrNotExist.
package objects

import (
	"io/fs"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/thetacut/thetacut/internal/errs"
)

const scheme = "s3://"

// Is reports whether a path names objects.
func Is(path string) bool { return strings.HasPrefix(path, scheme) }

var (
	anyScheme  = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]+)://`)
	bucketName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]+[A-Za-z0-9]$`)
)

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
	bucket, key := split(path)
	if !bucketName.MatchString(bucket) {
		return errs.Usage("an s3:// path must start with the name of a bucket; " +
			"credentials go into AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
	}
	// Some servers clean such a path for a write and not for a listing, so that a write would hit unseen objects.
	isOdd := func(name string) bool { return name == "" || name == "." || name == ".." }
	key = strings.TrimRight(key, "/")
	if key != "" && slices.ContainsFunc(strings.Split(key, "/"), isOdd) {
		return errs.Usage("%s has a doubled slash, . or .. in it, which servers read in different ways: "+
			"write the path without", path)
	}
	return nil
}

func split(path string) (bucket, key string) {
	bucket, key, _ = strings.Cut(strings.TrimPrefix(path, scheme), "/")
	return bucket, key
}

// Join returns the path of an object within a folder of them.
func Join(folder, name string) string { return strings.TrimRight(folder, "/") + "/" + name }

// Info describes one version of an object.
type Info struct {
	Size int64  `json:"size"`
	ETag string `json:"etag"`
}

// Stat describes an object.
func Stat(path string) (info Info, err error) {
	if _, key := split(path); key == "" || strings.HasSuffix(key, "/") {
		return info, fs.ErrNotExist
	}
	err = request(path, 0, func(c call) error {
		found, err := c.client.HeadObject(c.ctx, &s3.HeadObjectInput{Bucket: c.bucket, Key: c.key}, c.option)
		if err == nil {
			info = Info{aws.ToInt64(found.ContentLength), unquoted(found.ETag)}
		}
		return err
	})
	return info, err
}

func unquoted(etag *string) string { return strings.Trim(aws.ToString(etag), `"`) }

// quoted returns nil for an empty ETag.
func quoted(etag string) *string {
	if etag == "" {
		return nil
	}
	return aws.String(`"` + etag + `"`)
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
	err := request(Join(folder, ""), asBytes, func(c call) error {
		// One more is asked for, since the first may only mark the folder.
		const pageSize = 1000
		pages := s3.NewListObjectsV2Paginator(c.client, &s3.ListObjectsV2Input{Bucket: c.bucket, Prefix: c.key,
			MaxKeys: aws.Int32(int32(min(most, pageSize-1) + 1))})
		for pages.HasMorePages() && len(all) < most {
			page, err := pages.NextPage(c.ctx, c.option)
			if err != nil {
				return err
			}
			for _, object := range page.Contents {
				// Consoles and Hadoop mark a folder with an empty object.
				name := strings.TrimPrefix(aws.ToString(object.Key), *c.key)
				if name != "" && !strings.HasSuffix(name, "/") && !strings.HasSuffix(name, "_$folder$") {
					all[name] = Info{aws.ToInt64(object.Size), unquoted(object.ETag)}
				}
			}
		}
		return nil
	})
	return all, err
}
