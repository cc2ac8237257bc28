package store_test

import (
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/chaos"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

// served returns a folder on a server that answers as handler does.
func served(t *testing.T, handler http.HandlerFunc) folder {
	return impatient(t, serve(t, handler), patient)
}

func TestRepliesAreClassified(t *testing.T) {
	for _, c := range []struct {
		status  int
		code    string
		kind    fault.Kind
		mention string
		retried bool
	}{
		{403, "AccessDenied", fault.Denied, "AccessDenied", false},
		{403, "InvalidAccessKeyId", fault.Denied, "InvalidAccessKeyId", false},
		{400, "ExpiredToken", fault.Denied, "ExpiredToken", false},
		{404, "NoSuchBucket", fault.Missing, "does not exist", false},
		{400, "InvalidBucketName", fault.Usage, "InvalidBucketName", false},
		{400, "KMS.DisabledException", fault.Denied, "KMS key", false},
		{400, "KMS.ThrottlingException", fault.Temporary, "10 attempts", true},
		{403, "RequestTimeTooSkewed", fault.Temporary, "10 attempts", true},
		{411, "MissingContentLength", fault.Usage, "MissingContentLength", false},
		{501, "NotImplemented", fault.Usage, "does not support", false},
		{400, "RequestTimeout", fault.Temporary, "10 attempts", true},
		{429, "TooManyRequests", fault.Temporary, "10 attempts", true},
		{502, "BadGateway", fault.Temporary, "10 attempts", true},
	} {
		t.Run(c.code, func(t *testing.T) {
			var puts atomic.Int32
			f := served(t, func(w http.ResponseWriter, r *http.Request) {
				if r.Method == http.MethodPut {
					puts.Add(1)
				}
				chaos.Refuse(w, c.status, c.code)
			})
			_, err := f.store.Stat(t.Context(), f.uri("file"))
			f.failsAs(err, c.kind, c.mention)
			_, err = f.store.List(t.Context(), f.root)
			f.failsAs(err, c.kind, c.mention)
			f.failsAs(f.tryPut("file", nil, store.Condition{}), c.kind, c.mention)
			if puts.Load() > 2 != c.retried { // A 501 earns one more, without Content-MD5.
				t.Errorf("Put was tried %d times", puts.Load())
			}
		})
	}
}

func TestThrottlingBacksOff(t *testing.T) {
	times := make(chan time.Time, 10)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if times <- time.Now(); len(times) == 3 {
			w.Header().Set("Retry-After", "1")
		}
		chaos.Refuse(w, http.StatusServiceUnavailable, "SlowDown")
	}))
	defer server.Close()
	t.Setenv("AWS_MAX_ATTEMPTS", "4")
	f := folder{t, store.New(store.Config{Endpoint: server.URL}), "s3://bucket"}
	f.failsAs(f.tryPut("file", nil, store.Condition{}), fault.Temporary, "after 4 attempts")
	last := <-times
	for _, least := range []time.Duration{50 * time.Millisecond, 100 * time.Millisecond, time.Second} {
		next := <-times
		if next.Sub(last) < least {
			t.Errorf("waited %v, want at least %v", next.Sub(last), least)
		}
		last = next
	}
}

func TestBrokenListingIsNoEndOfListing(t *testing.T) {
	for _, body := range []string{
		"",
		"<html>Please log in</html>",
		"<ListBucketResult><IsTruncated>false</IsTruncated><Contents><Key>a</Key></Contents>",
		"<ListBucketResult><IsTruncated>true</IsTruncated></ListBucketResult>",
		"<ListBucketResult><IsTruncated>true</IsTruncated><NextContinuationToken>same</NextContinuationToken></ListBucketResult>",
	} {
		f := served(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) })
		_, err := f.store.List(t.Context(), f.root)
		f.failsAs(err, fault.Temporary, f.root)
	}
}

func TestStoreThatIgnoresRangesAndConditions(t *testing.T) {
	f := served(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("ETag", `"now"`)
		_, _ = io.WriteString(w, "0123456789")
	})
	got, err := f.read(store.Object{URI: f.uri("file"), Size: 10, Version: "now"}, 3, 4)
	if f.must(err); string(got) != "3456" {
		t.Errorf("read %q", got)
	}
	_, err = f.read(store.Object{URI: f.uri("file"), Size: 10, Version: "earlier"}, 3, 4)
	f.fails(err, store.ErrChanged)
}

func TestStoreWithoutConditionalWrites(t *testing.T) {
	var stored atomic.Bool
	f := served(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("If-None-Match") != "" {
			chaos.Refuse(w, http.StatusNotImplemented, "NotImplemented")
		} else {
			stored.Store(true)
		}
	})
	if f.must(f.tryPut("file", nil, store.Condition{Absent: true})); !stored.Load() {
		t.Error("nothing was stored")
	}
}

func TestBucketInAnotherRegion(t *testing.T) {
	var redirects atomic.Int32
	f := served(t, func(w http.ResponseWriter, r *http.Request) {
		if !strings.Contains(r.Header.Get("Authorization"), "/eu-west-3/") {
			redirects.Add(1)
			w.Header().Set("X-Amz-Bucket-Region", "eu-west-3")
			chaos.Refuse(w, http.StatusMovedPermanently, "PermanentRedirect")
		}
	})
	for range 2 {
		f.must(f.tryPut("file", nil, store.Condition{}))
	}
	if redirects.Load() != 1 {
		t.Errorf("redirected %d times, want once", redirects.Load())
	}
}

func TestReadsShareAConnection(t *testing.T) {
	var connections atomic.Int32
	data := string(noise(200_000))
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", `"1"`)
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(data))
	}))
	server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			connections.Add(1)
		}
	}
	server.Start()
	defer server.Close()
	f := impatient(t, server.URL, patient)
	for range 20 {
		f.holds("file", []byte(data))
	}
	if connections.Load() > 5 {
		t.Errorf("40 requests in turn opened %d connections", connections.Load())
	}
}

func TestConfiguration(t *testing.T) {
	const secret = "hunter2"
	noKeys := map[string]string{"AWS_ACCESS_KEY_ID": "", "AWS_SECRET_ACCESS_KEY": ""}
	tlsServer := httptest.NewUnstartedServer(http.NotFoundHandler())
	tlsServer.Config.ErrorLog = log.New(io.Discard, "", 0)
	tlsServer.StartTLS()
	defer tlsServer.Close()
	plain := strings.TrimPrefix(testenv.FakeS3(t).Endpoint, "http://")
	for name, c := range map[string]struct {
		config  store.Config
		env     map[string]string
		profile string
		kind    fault.Kind
		mention string
	}{
		"from the environment": {kind: fault.Missing, mention: "does not exist"},
		"no region":            {env: map[string]string{"AWS_REGION": ""}, kind: fault.Missing, mention: "does not exist"},
		"bad region":           {config: store.Config{Region: "us east"}, kind: fault.Usage, mention: "region"},
		"no scheme":            {config: store.Config{Endpoint: plain}, kind: fault.Usage, mention: "http://host:9000"},
		"password":             {config: store.Config{Endpoint: "http://me:" + secret + "@" + plain}, kind: fault.Usage, mention: "credentials"},
		"https to http":        {config: store.Config{Endpoint: "https://" + plain}, kind: fault.Usage, mention: "HTTPS"},
		"untrusted server":     {config: store.Config{Endpoint: tlsServer.URL}, kind: fault.Usage, mention: "certificate"},
		"unknown profile":      {env: map[string]string{"AWS_PROFILE": "none"}, kind: fault.Usage, mention: "AWS_PROFILE"},
		"bad stall time-out":   {env: map[string]string{"BATCHLP_STALL_TIMEOUT": "soon"}, kind: fault.Usage, mention: "30s"},
		"bad switch":           {env: map[string]string{"BATCHLP_S3_ANONYMOUS": "maybe"}, kind: fault.Usage, mention: "true or false"},
		"bad encryption":       {config: store.Config{Encryption: "rot13"}, kind: fault.Usage, mention: "AES256"},
		"key without KMS":      {config: store.Config{Encryption: "AES256", KMSKey: "k"}, kind: fault.Usage, mention: "aws:kms"},
		"nobody to pay":        {config: store.Config{Anonymous: true, RequesterPays: true}, kind: fault.Usage, mention: "cannot pay"},
		"no credentials":       {env: noKeys, kind: fault.Denied, mention: "no AWS credentials were found"},
		"credential process":   {env: noKeys, profile: "credential_process = echo " + secret, kind: fault.Denied, mention: "credential_process"},
	} {
		t.Run(name, func(t *testing.T) {
			f := folder{t, store.New(c.config), t.TempDir()}
			for variable, value := range c.env {
				t.Setenv(variable, value)
			}
			profile := filepath.Join(f.root, "config")
			f.must(os.WriteFile(profile, []byte("[default]\n"+c.profile+"\n"), 0o600))
			t.Setenv("AWS_CONFIG_FILE", profile)
			f.put("local files need no AWS", nil)
			_, err := f.store.Stat(t.Context(), "s3://"+testenv.Bucket+"/file")
			if f.failsAs(err, c.kind, c.mention); strings.Contains(fmt.Sprint(err), secret) {
				t.Errorf("the message gives a secret away: %v", err)
			}
		})
	}
}
