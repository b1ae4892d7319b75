package objects

import (
	"bytes"
	"context"
	"crypto/md5"
	"encoding/base64"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
	"github.com/aws/smithy-go/middleware"
)

// pieceBytes is the most that one request uploads. AWS allows 5 GB, and 10,000 pieces. Tests lower it.
var pieceBytes int64 = 1 << 30

// Version is an object as it was last seen. Every write names the version that it replaces, and fails with ErrChanged
// if another is there. A server that has no such conditions gets a plain write.
type Version struct {
	Path string
	// ETag is empty if there was no object.
	ETag string
	// Lease, if set, must hold each time that a request is sent.
	Lease *Lease
}

// Put writes an object, which appears whole or not at all, and returns its ETag.
func (v Version) Put(content *io.SectionReader) (string, error) {
	match, noneMatch := quoted(v.ETag), (*string)(nil)
	if v.ETag == "" {
		noneMatch = aws.String("*")
	}
	etag, err := v.put(content, match, noneMatch)
	if errors.Is(err, errors.ErrUnsupported) {
		etag, err = v.put(content, nil, nil)
	}
	isGone := errors.Is(err, fs.ErrNotExist) && !errors.Is(err, errNoBucket) && v.ETag != ""
	if isGone || errors.Is(err, ErrChanged) {
		return v.findOwn(content)
	}
	return etag, err
}

// PutBytes is Put for content in memory.
func (v Version) PutBytes(content []byte) (string, error) {
	return v.Put(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))))
}

// Upload is Put for a local file.
func (v Version) Upload(local string) (string, error) {
	file, err := os.Open(local)
	if err != nil {
		return "", err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return "", err
	}
	return v.Put(io.NewSectionReader(file, 0, info.Size()))
}

// findOwn accepts an object that has the content already. A write that was stored but not confirmed is sent again, and
// then fails on its own condition.
func (v Version) findOwn(content *io.SectionReader) (string, error) {
	stored, err := Open(v.Path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && stored.Size != content.Size() {
		return "", ErrChanged
	}
	if err != nil {
		return "", err
	}
	theirs, err := md5Of(io.NewSectionReader(stored, 0, stored.Size))
	if err != nil {
		return "", err
	}
	ours, err := md5Of(content)
	if err == nil && *ours != *theirs {
		return "", ErrChanged
	}
	return stored.ETag, err
}

func md5Of(content *io.SectionReader) (*string, error) {
	hash := md5.New()
	_, err := io.Copy(hash, io.NewSectionReader(content, 0, content.Size()))
	return aws.String(base64.StdEncoding.EncodeToString(hash.Sum(nil))), err
}

func (v Version) put(content *io.SectionReader, match, noneMatch *string) (etag string, err error) {
	err = request(v.Path, content.Size(), func(c call) error {
		if content.Size() > pieceBytes {
			etag, err = v.putInPieces(c, content, match, noneMatch)
			return err
		}
		sum, err := md5Of(content)
		if err != nil {
			return err
		}
		written, err := c.client.PutObject(c.ctx, &s3.PutObjectInput{Bucket: c.bucket, Key: c.key, ContentMD5: sum,
			Body: io.NewSectionReader(content, 0, content.Size()), IfMatch: match, IfNoneMatch: noneMatch},
			c.option, v.underLease)
		if err == nil {
			etag = unquoted(written.ETag)
		}
		return err
	})
	return etag, err
}

func (v Version) putInPieces(c call, content *io.SectionReader, match, noneMatch *string) (etag string, err error) {
	upload, err := c.client.CreateMultipartUpload(c.ctx,
		&s3.CreateMultipartUploadInput{Bucket: c.bucket, Key: c.key}, c.option)
	if err != nil {
		return "", err
	}
	defer func() {
		if err != nil { // the first failure is the one to report
			_, _ = c.client.AbortMultipartUpload(c.ctx,
				&s3.AbortMultipartUploadInput{Bucket: c.bucket, Key: c.key, UploadId: upload.UploadId}, c.option)
		}
	}()
	var whole types.CompletedMultipartUpload
	for from := int64(0); from < content.Size(); from += pieceBytes {
		piece := io.NewSectionReader(content, from, min(pieceBytes, content.Size()-from))
		number := aws.Int32(int32(len(whole.Parts) + 1))
		sum, err := md5Of(piece)
		if err != nil {
			return "", err
		}
		sent, err := c.client.UploadPart(c.ctx, &s3.UploadPartInput{Bucket: c.bucket, Key: c.key,
			UploadId: upload.UploadId, PartNumber: number, Body: piece, ContentMD5: sum}, c.option)
		if err != nil {
			return "", err
		}
		whole.Parts = append(whole.Parts, types.CompletedPart{ETag: sent.ETag, PartNumber: number})
	}
	written, err := c.client.CompleteMultipartUpload(c.ctx, &s3.CompleteMultipartUploadInput{Bucket: c.bucket,
		Key: c.key, UploadId: upload.UploadId, MultipartUpload: &whole, IfMatch: match, IfNoneMatch: noneMatch},
		c.option, v.underLease)
	if err != nil {
		return "", err
	}
	return unquoted(written.ETag), nil
}

// Remove succeeds also if the object is gone, or never was there.
func (v Version) Remove() error {
	if v.ETag == "" {
		return nil
	}
	remove := func(match *string) error {
		return request(v.Path, 0, func(c call) error {
			_, err := c.client.DeleteObject(c.ctx, &s3.DeleteObjectInput{Bucket: c.bucket, Key: c.key, IfMatch: match},
				c.option, v.underLease)
			return err
		})
	}
	err := remove(quoted(v.ETag))
	if errors.Is(err, errors.ErrUnsupported) {
		err = remove(nil)
	}
	if errors.Is(err, ErrChanged) {
		// Some servers fail the condition of a repeated request, since the first removed the object.
		if _, found := Stat(v.Path); errors.Is(found, fs.ErrNotExist) {
			return nil
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// underLease checks the lease before each try of a request. A condition alone would not do, since another run may
// have written the same bytes, and so left the same ETag.
func (v Version) underLease(o *s3.Options) {
	if v.Lease == nil {
		return
	}
	check := middleware.FinalizeMiddlewareFunc("lease", func(ctx context.Context, in middleware.FinalizeInput,
		next middleware.FinalizeHandler) (middleware.FinalizeOutput, middleware.Metadata, error) {
		if err := v.Lease.Check(); err != nil {
			return middleware.FinalizeOutput{}, middleware.Metadata{}, err
		}
		return next.HandleFinalize(ctx, in)
	})
	o.APIOptions = append(o.APIOptions, func(s *middleware.Stack) error {
		return s.Finalize.Add(check, middleware.After)
	})
}
