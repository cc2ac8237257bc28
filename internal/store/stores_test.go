package store_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
	"github.com/batchlp/batchlp/internal/testing/chaos"
	"github.com/batchlp/batchlp/internal/testing/testenv"
)

// mock starts a store that follows a rule, and returns its endpoint.
func mock(t *testing.T, rule chaos.Rule) string {
	return chaos.Front(t, testenv.FakeS3(t).Endpoint, rule)
}

// doesAJobsWork makes every kind of request that a job does.
func (f folder) doesAJobsWork() {
	f.Helper()
	large := noise(store.PartSize + 1)
	f.put("large", large)
	f.holds("large", large)
	f.must(f.tryPut("result", []byte("first"), store.Condition{Absent: true}))
	first, err := f.store.Stat(f.Context(), f.uri("result"))
	f.must(err)
	f.must(f.tryPut("result", []byte("second"), store.Condition{Version: first.Version}))
	f.fails(f.tryPut("result", []byte("late"), store.Condition{Version: first.Version}), store.ErrConflict)
	f.holds("result", []byte("second"))
	_, err = f.read(first, 0, 1)
	f.fails(err, store.ErrChanged)
	f.must(f.store.Delete(f.Context(), f.uri("large")))
	f.lists(f.root, "result")
}

func signedAt(r *http.Request) time.Time {
	at, _ := time.Parse("20060102T150405Z", r.Header.Get("X-Amz-Date"))
	return at
}

// isSigned works a request's signature out again from what has arrived.
func isSigned(r *http.Request) bool {
	arrived := r.Clone(r.Context())
	arrived.Header = http.Header{}
	names := regexp.MustCompile(`SignedHeaders=([^,]+)`).FindStringSubmatch(r.Header.Get("Authorization"))
	if names == nil {
		return false
	}
	for name := range strings.SplitSeq(names[1], ";") {
		if name != "host" && name != "content-length" {
			arrived.Header.Set(name, r.Header.Get(name))
		}
	}
	keys := aws.Credentials{AccessKeyID: testenv.AccessKey, SecretAccessKey: testenv.SecretKey}
	err := v4.NewSigner().SignHTTP(r.Context(), keys, arrived, r.Header.Get("X-Amz-Content-Sha256"), "s3", "us-east-1", signedAt(r),
		func(o *v4.SignerOptions) { o.DisableURIPathEscaping = true })
	return err == nil && arrived.Header.Get("Authorization") == r.Header.Get("Authorization")
}

func TestGoogleCloudStorageRewritesAcceptEncoding(t *testing.T) {
	impatient(t, mock(t, func(_ http.Header, r *http.Request) (int, string) {
		if sent := r.Header.Get("Accept-Encoding"); sent != "identity" {
			t.Errorf("%s accepts %q, so a compressed object could arrive changed", r.Method, sent)
		}
		if r.Header.Set("Accept-Encoding", "identity,gzip(gfe)"); !isSigned(r) {
			return http.StatusForbidden, "SignatureDoesNotMatch"
		}
		return 0, ""
	}), patient).doesAJobsWork()
}

func TestCephMatchesNoQuotedETag(t *testing.T) {
	for name, onReads := range map[string]bool{"on writes": false, "on reads too": true} {
		t.Run(name, func(t *testing.T) {
			endpoint := mock(t, func(_ http.Header, r *http.Request) (int, string) {
				switch etag := r.Header.Get("If-Match"); {
				case strings.HasPrefix(etag, `"`) && (onReads || r.Method != http.MethodGet):
					return http.StatusPreconditionFailed, "PreconditionFailed"
				case etag != "":
					r.Header.Set("If-Match", `"`+strings.Trim(etag, `"`)+`"`)
				}
				return 0, ""
			})
			impatient(t, endpoint, patient).doesAJobsWork()
		})
	}
}

func TestDirectoryBucketHasNoContentMD5(t *testing.T) {
	var refusals, sessions atomic.Int32
	const bucket = "plans--use1-az4--x-s3"
	behind := mock(t, func(_ http.Header, r *http.Request) (int, string) {
		r.URL.Path, r.URL.RawPath = strings.Replace(r.URL.Path, bucket, testenv.Bucket, 1), ""
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		switch sum := sha256.Sum256(body); {
		case r.Header.Get("X-Amz-S3session-Token") != "session":
			return http.StatusForbidden, "AccessDenied"
		case r.Header.Get("Content-Md5") != "":
			refusals.Add(1)
			return http.StatusNotImplemented, "NotImplemented"
		case r.Header.Get("X-Amz-Content-Sha256") != hex.EncodeToString(sum[:]):
			t.Errorf("%s %s carries no digest", r.Method, r.URL)
		}
		return 0, ""
	})
	// HTTPS, because only there does the SDK leave a body out of the signature.
	f := impatient(t, overTLS(t, behind, func(w http.ResponseWriter, r *http.Request) bool {
		if !r.URL.Query().Has("session") {
			return false
		}
		sessions.Add(1)
		_, _ = io.WriteString(w, "<CreateSessionResult>"+credentialsXML("session")+"</CreateSessionResult>")
		return true
	}), patient)
	f.root = "s3://" + bucket + "/out"
	f.put("result", nil)
	f.must(f.store.Delete(t.Context(), f.uri("result")))
	if f.doesAJobsWork(); refusals.Load() != 1 || sessions.Load() != 1 {
		t.Errorf("Content-MD5 was refused %d times in %d sessions, want once in one", refusals.Load(), sessions.Load())
	}
}

func TestBucketsThatNeedStorageKeys(t *testing.T) {
	creates := func(r *http.Request) bool {
		return r.Method == http.MethodPut && !r.URL.Query().Has("partNumber") || r.URL.Query().Has("uploads")
	}
	encrypted := func(how, key string) func(*http.Request) bool {
		return func(r *http.Request) bool {
			got := r.Header.Get("X-Amz-Server-Side-Encryption") + r.Header.Get("X-Amz-Server-Side-Encryption-Aws-Kms-Key-Id")
			return creates(r) && got == how+key || !creates(r) && got == ""
		}
	}
	for name, c := range map[string]struct {
		allows          func(*http.Request) bool
		config          store.Config
		variable, value string
	}{
		"encryption": {encrypted("AES256", ""), store.Config{Encryption: "AES256"}, "BATCHLP_S3_ENCRYPTION", "AES256"},
		"kms_key":    {encrypted("aws:kms", "alias/plans"), store.Config{KMSKey: "alias/plans"}, "BATCHLP_S3_KMS_KEY", "alias/plans"},
		"requester_pays": {
			func(r *http.Request) bool {
				return r.Header.Get("X-Amz-Request-Payer") == "requester" && strings.Contains(r.Header.Get("Authorization"), "x-amz-request-payer")
			},
			store.Config{RequesterPays: true}, "BATCHLP_S3_REQUESTER_PAYS", "true",
		},
		"anonymous": {
			func(r *http.Request) bool { return r.Header.Get("Authorization") == "" },
			store.Config{Anonymous: true}, "BATCHLP_S3_ANONYMOUS", "1",
		},
	} {
		t.Run(name, func(t *testing.T) {
			c.config.Endpoint = mock(t, func(_ http.Header, r *http.Request) (int, string) {
				if !c.allows(r) {
					return http.StatusForbidden, "AccessDenied"
				}
				return 0, ""
			})
			f := impatient(t, c.config.Endpoint, patient)
			f.failsAs(f.tryPut("result", nil, store.Condition{}), fault.Denied, "storage.")
			if c.config.Anonymous {
				withoutKeys(t)
			}
			f.store = store.New(c.config)
			f.doesAJobsWork()

			t.Setenv(c.variable, c.value)
			impatient(t, c.config.Endpoint, patient).put("result", nil)
		})
	}
}

func TestAWrongClockIsSetRight(t *testing.T) {
	for name, first := range map[string]func(folder){
		"by a write": func(f folder) { f.put("result", nil) },
		"by a HEAD, whose refusal has no body": func(f folder) {
			_, err := f.store.Stat(f.Context(), "s3://"+testenv.Bucket+"/empty")
			f.must(err)
		},
	} {
		t.Run(name, func(t *testing.T) {
			server := testenv.FakeS3(t)
			folder{t, server.Store(), server.URI("")}.put("empty", nil)
			var refusals atomic.Int32
			f := impatient(t, chaos.Front(t, server.Endpoint, func(reply http.Header, r *http.Request) (int, string) {
				now := time.Now().Add(time.Hour)
				if reply.Set("Date", now.UTC().Format(http.TimeFormat)); now.Sub(signedAt(r)).Abs() > 15*time.Minute {
					refusals.Add(1)
					return http.StatusForbidden, "RequestTimeTooSkewed"
				}
				r.Header.Del("X-Amz-Date") // The server behind has this machine's clock.
				return 0, ""
			}), patient)
			if first(f); refusals.Load() != 1 {
				t.Errorf("%d requests were refused, want one", refusals.Load())
			}
		})
	}
}
