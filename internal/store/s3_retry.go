package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/batchlp/batchlp/internal/fault"
)

const (
	defaultAttempts = 10
	firstDelay      = 100 * time.Millisecond
	longestDelay    = 5 * time.Second
	longestAsked    = 30 * time.Second // the most of a Retry-After that is honoured
	// defaultStall leaves time for another try within the 30 s that follow SIGTERM.
	defaultStall = 10 * time.Second
	// maxStalls ends a request sooner than its attempts would, as each stall is waited out for longer.
	maxStalls = 4
)

var errStalled = errors.New("the connection stalled")

type retryPolicy struct {
	attempts     int
	delay, stall time.Duration
}

func newRetryPolicy(attempts int, stall string) (retryPolicy, error) {
	policy := retryPolicy{attempts: cmp.Or(attempts, defaultAttempts), delay: firstDelay, stall: defaultStall}
	if stall != "" {
		var err error
		if policy.stall, err = time.ParseDuration(stall); err != nil || policy.stall <= 0 {
			return policy, fault.Usage.Errorf("%s is %q; give a duration such as 30s", stallVariable, stall)
		}
	}
	return policy, nil
}

// backoff counts the failures in a row of one request.
type backoff struct {
	retryPolicy
	failures, stalls int
}

// wait sleeps before the next attempt, or returns the error to give up with.
func (b *backoff) wait(ctx context.Context, err error) error {
	if ctx.Err() != nil || !isPassing(err) {
		return err
	}
	b.failures++
	if errors.Is(err, errStalled) {
		b.stalls++
	}
	if b.failures >= b.attempts || b.stalls >= maxStalls {
		return &exhausted{err, b.failures}
	}
	delay := min(b.delay<<min(b.failures-1, 16), longestDelay)
	delay = delay/2 + rand.N(delay/2)
	if seconds, bad := strconv.Atoi(headerOf(err, "Retry-After")); bad == nil {
		delay = max(delay, min(time.Duration(seconds)*time.Second, longestAsked))
	}
	return sleep(ctx, delay)
}

// exhausted is the last failure of a request that ran out of attempts.
type exhausted struct {
	error
	attempts int
}

func (e *exhausted) Unwrap() error { return e.error }

type s3Option = func(*s3.Options)

// retry calls request until it succeeds or fails for good. The request passes the option to the SDK.
func (s *s3Store) retry(ctx context.Context, at location, request func(s3Option) error) error {
	return s.resume(ctx, at, &backoff{retryPolicy: s.policy}, request)
}

// resume is retry for a request that has failed before.
func (s *s3Store) resume(ctx context.Context, at location, b *backoff, request func(s3Option) error) error {
	known := s.quirksOf(at)
	for redirected := false; ; {
		var region string
		err := request(func(o *s3.Options) {
			region = *cmp.Or(known.region.Load(), &o.Region)
			o.Region = region
			o.HTTPClient = watchedClient{o.HTTPClient, b.stall * time.Duration(1+b.stalls)}
		})
		if err == nil {
			return nil
		}
		if slices.Contains(expiredCodes, codeOf(err)) && s.credentials.forget() {
			err = renewed{err}
		}
		if actual := regionOf(err); actual != "" && actual != region && !redirected {
			known.region.Store(&actual)
			redirected = true
		} else if err := b.wait(ctx, err); err != nil {
			return err
		}
	}
}

// watchedClient abandons a request on which no byte has moved for a while. A limit on the whole
// request would not do, as bodies have any size and links any speed.
type watchedClient struct {
	client   s3.HTTPClient
	patience time.Duration
}

func (c watchedClient) Do(request *http.Request) (*http.Response, error) {
	ctx, cancel := context.WithCancelCause(request.Context())
	w := &watchdog{ctx: ctx, cancel: cancel, patience: c.patience}
	w.timer = time.AfterFunc(c.patience, func() { cancel(fmt.Errorf("%w for %v", errStalled, c.patience)) })
	request = request.WithContext(ctx)
	if request.Body != nil && request.Body != http.NoBody {
		request.Body = sentBody{request.Body, w}
	}
	response, err := c.client.Do(request)
	w.timer.Stop()
	if err != nil {
		err = w.explain(err)
		cancel(nil)
		return nil, err
	}
	response.Body = receivedBody{response.Body, w}
	return response, nil
}

type watchdog struct {
	ctx      context.Context
	cancel   context.CancelCauseFunc
	timer    *time.Timer
	patience time.Duration
}

func (w *watchdog) explain(err error) error {
	if cause := context.Cause(w.ctx); errors.Is(cause, errStalled) {
		return cause
	}
	return err
}

type sentBody struct {
	io.ReadCloser
	*watchdog
}

func (b sentBody) Read(p []byte) (int, error) {
	b.timer.Reset(b.patience)
	return b.ReadCloser.Read(p)
}

// receivedBody runs the clock only inside Read, so a slow consumer is not taken for a stall.
type receivedBody struct {
	io.ReadCloser
	*watchdog
}

func (b receivedBody) Read(p []byte) (int, error) {
	b.timer.Reset(b.patience)
	n, err := b.ReadCloser.Read(p)
	b.timer.Stop()
	if err != nil && !errors.Is(err, io.EOF) {
		err = b.explain(err)
	}
	return n, err
}

func (b receivedBody) Close() error {
	defer b.cancel(nil)
	return b.ReadCloser.Close()
}
