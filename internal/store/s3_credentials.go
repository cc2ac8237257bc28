package store

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/credentials/endpointcreds"
	"github.com/aws/aws-sdk-go-v2/credentials/processcreds"
	"github.com/aws/aws-sdk-go-v2/credentials/stscreds"
	"github.com/aws/aws-sdk-go-v2/service/sts"
	"github.com/aws/smithy-go"
	"github.com/aws/smithy-go/logging"
	smithyhttp "github.com/aws/smithy-go/transport/http"
)

const credentialsTimeout = 30 * time.Second

var errNoCredentials = errors.New("no usable AWS credentials")

type loadOption = func(*config.LoadOptions) error

func loadAWS(cfg Config) (aws.Config, error) {
	client := awshttp.NewBuildableClient().WithTransportOptions(func(t *http.Transport) {
		t.MaxIdleConnsPerHost = t.MaxIdleConns
	})
	options := []loadOption{
		config.WithRegion(cfg.Region), config.WithDefaultRegion(defaultRegion),
		config.WithHTTPClient(client), config.WithLogger(logging.Nop{}),
		config.WithEndpointCredentialOptions(func(o *endpointcreds.Options) { o.Retryer = aws.NopRetryer{} }),
	}
	if cfg.Anonymous {
		options = append(options, config.WithCredentialsProvider(aws.AnonymousCredentials{}))
	}
	loaded, err := config.LoadDefaultConfig(context.Background(), options...)
	if err != nil || loaded.BaseEndpoint == nil {
		return loaded, err
	}
	return config.LoadDefaultConfig(context.Background(), append(options, rolesAt(loaded.BaseEndpoint)...)...)
}

// rolesAt has roles assumed at the endpoint for all services, unless STS has one of its own. The SDK makes its
// STS clients before it reads that endpoint, and would send a private store's token to AWS.
// Config.Endpoint is never used so: it is for S3 alone, and a manifest must not decide who gets a token.
func rolesAt(endpoint *string) []loadOption {
	redirect := func(client *sts.Client) *sts.Client {
		return sts.New(client.Options(), func(o *sts.Options) { o.BaseEndpoint = cmp.Or(o.BaseEndpoint, endpoint) })
	}
	return []loadOption{
		config.WithWebIdentityRoleCredentialOptions(func(o *stscreds.WebIdentityRoleOptions) {
			if client, ok := o.Client.(*sts.Client); ok {
				o.Client = redirect(client)
			}
		}),
		config.WithAssumeRoleCredentialOptions(func(o *stscreds.AssumeRoleOptions) {
			if client, ok := o.Client.(*sts.Client); ok {
				o.Client = redirect(client)
			}
		}),
	}
}

// markedCredentials bounds the wait for credentials, and tells having none from failing to fetch them.
type markedCredentials struct {
	provider aws.CredentialsProvider
}

// credentialsError hides the reply behind it, whose status is not that of the object.
type credentialsError struct {
	message string
	passing bool
}

func (e *credentialsError) Error() string        { return e.message }
func (e *credentialsError) Is(target error) bool { return target == errNoCredentials && !e.passing }

func (m markedCredentials) Retrieve(ctx context.Context) (aws.Credentials, error) {
	ctx, cancel := context.WithTimeout(ctx, credentialsTimeout)
	defer cancel()
	found, err := m.provider.Retrieve(ctx)
	if err == nil {
		return found, nil
	}
	_, unsent := errors.AsType[*smithyhttp.RequestSendError](err)
	_, garbled := errors.AsType[*smithy.DeserializationError](err)
	_, fromProcess := errors.AsType[*processcreds.ProviderError](err)
	busy := statusOf(err) != 0 && isPassing(err)
	switch {
	case strings.Contains(err.Error(), "no EC2 IMDS role found") && !busy:
		// The metadata service is the SDK's last resort, so nothing else was configured.
		return found, &credentialsError{message: "no AWS credentials were found"}
	case fromProcess:
		// The SDK's message quotes the program's output, which may be the secret.
		return found, &credentialsError{message: "the profile's credential_process failed"}
	}
	passing := ctx.Err() != nil || unsent || busy || garbled && statusOf(err) == 0
	return found, &credentialsError{message: "cannot get AWS credentials: " + reason(err), passing: passing}
}

// forget has the next request fetch new credentials. It reports false for fixed keys, which would be the same.
func (m markedCredentials) forget() bool {
	cache, ok := m.provider.(*aws.CredentialsCache)
	if !ok || cache.IsCredentialsProvider(credentials.StaticCredentialsProvider{}) {
		return false
	}
	cache.Invalidate()
	return true
}
