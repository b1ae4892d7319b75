package objects

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/ratelimit"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials/ec2rolecreds"
	"github.com/aws/aws-sdk-go-v2/credentials/processcreds"
	"github.com/aws/aws-sdk-go-v2/feature/ec2/imds"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go"
	"github.com/aws/smithy-go/logging"
	smithyhttp "github.com/aws/smithy-go/transport/http"
)

const (
	// A request that fails for a passing cause is made this often. The pauses double, and add up to about 13 seconds.
	mostTries = 8
	// requestTime bounds one request with its retries, and leastRate, in bytes a second, adds to that for a large one.
	requestTime = time.Minute
	leastRate   = 100_000
)

// firstPause is a variable so that tests can shorten it.
var firstPause = 100 * time.Millisecond

// connection is the client for one environment.
type connection struct {
	client *s3.Client
	err    error
	// regions has those of the buckets that lie outside the client's.
	regions sync.Map
	// isDown says that the last request failed in all its tries. The next then gets one, so that the run ends soon.
	isDown atomic.Bool
}

var (
	connectionsLock sync.Mutex
	connections     = map[string]*connection{}
)

// connect returns the one connection for the present AWS variables.
func connect() *connection {
	settings := slices.DeleteFunc(os.Environ(), func(v string) bool { return !strings.HasPrefix(v, "AWS_") })
	key := strings.Join(settings, "\x00")
	connectionsLock.Lock()
	defer connectionsLock.Unlock()
	if connections[key] == nil || connections[key].err != nil {
		client, err := newClient()
		connections[key] = &connection{client: client, err: err}
	}
	return connections[key]
}

// loadSettings reads the variables and the profile.
// The machine's role is for AWS alone, so that no other server is sent its token.
func loadSettings(ctx context.Context) (aws.Config, error) {
	options := []func(*config.LoadOptions) error{config.WithDefaultRegion("us-east-1"),
		config.WithLogger(logging.Nop{})}
	settings, err := config.LoadDefaultConfig(ctx, options...)
	if err != nil {
		return settings, fmt.Errorf("the AWS settings cannot be used, so check AWS_PROFILE and its files: %s",
			err.Error())
	}
	endpoint := s3.NewFromConfig(settings).Options().BaseEndpoint
	if endpoint == nil {
		return settings, nil
	}
	parsed, err := url.Parse(*endpoint)
	if err != nil || parsed.User != nil || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return settings, errors.New("AWS_ENDPOINT_URL, or a profile's endpoint_url, must be http:// or https:// " +
			"and a host, without credentials")
	}
	return config.LoadDefaultConfig(ctx, append(options, config.WithEC2IMDSClientEnableState(imds.ClientDisabled))...)
}

func newClient() (*s3.Client, error) {
	ctx, cancel := context.WithTimeout(context.Background(), requestTime)
	defer cancel()
	settings, err := loadSettings(ctx)
	if err != nil {
		return nil, err
	}
	_, err = settings.Credentials.Retrieve(ctx)
	switch {
	case err == nil:
	case os.Getenv("AWS_PROFILE") == "" && aws.IsCredentialsProvider(settings.Credentials, &ec2rolecreds.Provider{}):
		// Nothing names an identity, which will do for a public bucket.
		settings.Credentials = aws.AnonymousCredentials{}
	case errors.As(err, new(*processcreds.ProviderError)):
		return nil, errors.New("the profile's credential_process failed: run it by itself to see why")
	default:
		return nil, fmt.Errorf("the AWS credentials cannot be had, so check the profile or the role: %s",
			withoutServerText(err))
	}
	return s3.NewFromConfig(settings, func(o *s3.Options) {
		o.UsePathStyle = o.BaseEndpoint != nil
		// An MD5 guards each upload, and more servers understand it than the newer checksums.
		o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
		o.ResponseChecksumValidation = aws.ResponseChecksumValidationWhenRequired
		o.RetryMaxAttempts = 0
		o.Retryer = retry.NewStandard(func(r *retry.StandardOptions) {
			r.MaxAttempts, r.RateLimiter, r.Backoff = mostTries, ratelimit.None, retry.BackoffDelayerFunc(pause)
		})
	}), nil
}

// pause varies by a quarter either way. The library's own may be near zero each time, and so outlast no outage.
func pause(try int, _ error) (time.Duration, error) {
	return time.Duration(float64(firstPause<<max(0, try-1)) * (0.75 + rand.Float64()/2)), nil
}

// call is one request in the making.
type call struct {
	ctx         context.Context
	client      *s3.Client
	bucket, key *string
	// option goes to each of the client's methods.
	option func(*s3.Options)
}

// request runs one that moves about so many bytes. It follows a bucket to its own region.
func request(path string, bytes int64, do func(call) error) error {
	c := connect()
	if c.err != nil {
		return c.err
	}
	ctx, cancel := context.WithTimeout(context.Background(), requestTime+time.Duration(bytes/leastRate)*time.Second)
	defer cancel()
	bucket, key := split(path)
	option := func(o *s3.Options) {
		if region, known := c.regions.Load(bucket); known {
			o.Region = region.(string)
		}
		if c.isDown.Load() {
			o.RetryMaxAttempts = 1
		}
	}
	err := do(call{ctx, c.client, &bucket, &key, option})
	if region := otherRegion(err); region != "" {
		c.regions.Store(bucket, region)
		err = do(call{ctx, c.client, &bucket, &key, option})
	}
	c.isDown.Store(errors.As(err, new(*retry.MaxAttemptsError)) && statusOf(err)/100 != http.StatusBadRequest/100)
	return explain(err)
}

var regionName = regexp.MustCompile(`^[a-z0-9-]{1,30}$`)

// otherRegion returns the region to which a refusal points, or "".
func otherRegion(err error) string {
	var answer *smithyhttp.ResponseError
	if status := statusOf(err); status < http.StatusMovedPermanently || status > http.StatusBadRequest ||
		!errors.As(err, &answer) {
		return ""
	}
	return regionName.FindString(answer.Response.Header.Get("X-Amz-Bucket-Region"))
}

// statusOf returns the server's HTTP status, or 0 if it gave none.
func statusOf(err error) int {
	var answer *smithyhttp.ResponseError
	if !errors.As(err, &answer) || answer.Response == nil || answer.Response.Response == nil {
		return 0
	}
	return answer.HTTPStatusCode()
}

// ErrChanged says that a request's condition on an object did not hold.
var ErrChanged = errors.New("the object was changed by another program meanwhile; run again")

var (
	errNoBucket = fmt.Errorf("the object store has no such bucket: %w", fs.ErrNotExist)
	plainCode   = regexp.MustCompile(`^[A-Za-z]{1,60}$`)
)

func codeOf(err error) string {
	var refusal smithy.APIError
	if !errors.As(err, &refusal) {
		return ""
	}
	return plainCode.FindString(refusal.ErrorCode())
}

// withoutServerText drops the server's own words, which may repeat a key.
func withoutServerText(err error) string {
	if status := statusOf(err); status != 0 {
		return strings.TrimSpace(fmt.Sprint(status, " ", codeOf(err)))
	}
	return err.Error()
}

func explain(err error) error {
	switch status := statusOf(err); {
	case err == nil:
		return nil
	case errors.Is(err, ErrChanged) || status == http.StatusPreconditionFailed || status == http.StatusConflict:
		return ErrChanged
	case status == 0:
		// A timeout here is no interruption of the job, so the chain is cut.
		return fmt.Errorf("the object store did not answer: %s", err.Error())
	case codeOf(err) == "NoSuchBucket":
		return errNoBucket
	case status == http.StatusNotFound:
		return fs.ErrNotExist
	case status == http.StatusNotImplemented:
		return fmt.Errorf("the object store cannot do this: %w", errors.ErrUnsupported)
	case status < http.StatusInternalServerError && status != http.StatusRequestTimeout &&
		status != http.StatusTooManyRequests:
		return fmt.Errorf("the object store refused the request (%s): check the credentials, their permissions, "+
			"the region and the endpoint", withoutServerText(err))
	}
	return fmt.Errorf("the object store keeps failing (%s)", withoutServerText(err))
}
