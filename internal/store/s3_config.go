package store

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
	smithyhttp "github.com/aws/smithy-go/transport/http"

	"github.com/batchlp/batchlp/internal/fault"
)

const (
	defaultRegion = "us-east-1"
	// stallVariable overrides defaultStall, as a duration such as 30s.
	stallVariable = "BATCHLP_STALL_TIMEOUT"
)

// Encryptions are the values of Config.Encryption, as S3 spells them.
var Encryptions = []string{"AES256", "aws:kms", "aws:kms:dsse"}

// Check refuses settings that contradict each other.
func (c Config) Check() error {
	switch {
	case c.Encryption != "" && !slices.Contains(Encryptions, c.Encryption):
		return fault.Usage.Errorf("the encryption %q is not one of %s", c.Encryption, strings.Join(Encryptions, ", "))
	case c.KMSKey != "" && c.Encryption == string(types.ServerSideEncryptionAes256):
		return fault.Usage.Errorf("a KMS key needs the encryption aws:kms, not %s; remove one of them", c.Encryption)
	case c.Anonymous && c.RequesterPays:
		return fault.Usage.Errorf("an anonymous requester cannot pay; remove anonymous or requester_pays")
	}
	return nil
}

// withEnvironment fills in what has no AWS variable. It serves what is read or written with no manifest at hand.
func (c Config) withEnvironment() (Config, error) {
	for name, setting := range map[string]*bool{"BATCHLP_S3_ANONYMOUS": &c.Anonymous, "BATCHLP_S3_REQUESTER_PAYS": &c.RequesterPays} {
		on, err := strconv.ParseBool(cmp.Or(os.Getenv(name), "false"))
		if err != nil {
			return c, fault.Usage.Errorf("%s is %q; give true or false", name, os.Getenv(name))
		}
		*setting = *setting || on
	}
	if c.Encryption == "" && c.KMSKey == "" {
		c.Encryption, c.KMSKey = os.Getenv("BATCHLP_S3_ENCRYPTION"), os.Getenv("BATCHLP_S3_KMS_KEY")
	}
	return c, c.Check()
}

func newS3(cfg Config) (Store, error) {
	cfg, err := cfg.withEnvironment()
	if err != nil {
		return nil, err
	}
	loaded, err := loadAWS(cfg)
	if err != nil {
		return nil, fault.Usage.Errorf("cannot load the AWS configuration: %w; check AWS_PROFILE and the files in ~/.aws", err)
	}
	s := &s3Store{credentials: markedCredentials{loaded.Credentials}, encryption: types.ServerSideEncryption(cfg.Encryption)}
	if cfg.KMSKey != "" {
		s.kmsKey, s.encryption = &cfg.KMSKey, cmp.Or(s.encryption, types.ServerSideEncryptionAwsKms)
	}
	if s.policy, err = newRetryPolicy(loaded.RetryMaxAttempts, os.Getenv(stallVariable)); err != nil {
		return nil, err
	}
	s.client = s3.NewFromConfig(loaded, func(o *s3.Options) {
		if cfg.Endpoint != "" {
			o.BaseEndpoint = &cfg.Endpoint
		}
		o.UsePathStyle = *cmp.Or(cfg.PathStyle, new(o.BaseEndpoint != nil))
		if !cfg.Anonymous {
			o.Credentials = s.credentials
		}
		if cfg.RequesterPays {
			o.APIOptions = append(o.APIOptions, smithyhttp.SetHeaderValue("X-Amz-Request-Payer", string(types.RequestPayerRequester)))
		}
		o.HTTPSignerV4 = proxySafeSigner{o.HTTPSignerV4}
		// One loop of ours retries requests and bodies alike.
		o.Retryer, o.RetryMaxAttempts = aws.NopRetryer{}, 0
		// Several look-alikes reject the SDK's default checksums. Uploads carry a digest of ours instead.
		o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
		o.ResponseChecksumValidation = aws.ResponseChecksumValidationWhenRequired
		o.ContinueHeaderThresholdBytes = -1
	})
	return s, checkEndpoint(s.client.Options().BaseEndpoint)
}

// checkEndpoint does not repeat the endpoint, which may hold a password.
func checkEndpoint(endpoint *string) error {
	if endpoint == nil {
		return nil
	}
	u, err := url.Parse(*endpoint)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" || u.User != nil || u.RawQuery != "" {
		return fault.Usage.Errorf("the S3 endpoint must look like https://host or http://host:9000, with no credentials; " +
			"check storage.endpoint, --endpoint and AWS_ENDPOINT_URL")
	}
	return nil
}

// proxySafeSigner leaves Accept-Encoding out of the signature, as the AWS CLI does. Google Cloud Storage
// and some proxies rewrite that header before the signature is checked.
type proxySafeSigner struct{ signer s3.HTTPSignerV4 }

func (s proxySafeSigner) SignHTTP(ctx context.Context, credentials aws.Credentials, r *http.Request,
	payloadHash, service, region string, at time.Time, options ...func(*v4.SignerOptions)) error {
	const rewritten = "Accept-Encoding"
	if values, sent := r.Header[rewritten]; sent {
		delete(r.Header, rewritten)
		defer func() { r.Header[rewritten] = values }()
	}
	return s.signer.SignHTTP(ctx, credentials, r, payloadHash, service, region, at, options...)
}
