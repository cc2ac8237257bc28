package store

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/aws/smithy-go"
	smithyhttp "github.com/aws/smithy-go/transport/http"

	"github.com/batchlp/batchlp/internal/fault"
)

// passingCodes are the errors worth retrying that come with a status under 500.
var passingCodes = []string{
	"BadDigest", "ConditionalRequestConflict", "IDPCommunicationError", "IncompleteBody", "KMS.ThrottlingException",
	"OperationAborted", "RequestTimeout", "SlowDown", "Throttling", "ThrottlingException", "XAmzContentSHA256Mismatch",
	// The SDK takes the time from each reply, and signs the next request by that.
	"RequestTimeTooSkewed",
}

// expiredCodes say that a session token has run out. They and invalidCodes come with status 400.
var (
	expiredCodes = []string{"ExpiredToken", "TokenRefreshRequired"}
	invalidCodes = []string{"InvalidToken", "InvalidTokenId"}
)

// renewed is the refusal of a token that has since been dropped for a new one.
type renewed struct{ error }

func (r renewed) Unwrap() error { return r.error }

// reply is an error that came with an HTTP status, from S3, STS or a container's credentials agent.
type reply interface {
	error
	HTTPStatusCode() int
}

// statusOf returns the HTTP status behind err, or 0 if there was no reply.
func statusOf(err error) int {
	if failure, ok := errors.AsType[*smithyhttp.ResponseError](err); ok && (failure.Response == nil || failure.Response.Response == nil) {
		return 0
	}
	if failure, ok := errors.AsType[reply](err); ok {
		return failure.HTTPStatusCode()
	}
	return 0
}

func headerOf(err error, name string) string {
	if failure, ok := errors.AsType[*smithyhttp.ResponseError](err); ok && statusOf(err) != 0 {
		return failure.Response.Header.Get(name)
	}
	return ""
}

// isUnsupported reports a feature that the store lacks. Not every store says so with status 501.
func isUnsupported(err error) bool {
	return statusOf(err) == http.StatusNotImplemented || codeOf(err) == "NotImplemented"
}

func codeOf(err error) string {
	if api, ok := errors.AsType[smithy.APIError](err); ok {
		return api.ErrorCode()
	}
	return ""
}

// regionOf returns the bucket's region if err says that the request went to another.
func regionOf(err error) string {
	if status := statusOf(err); status == http.StatusMovedPermanently || status == http.StatusBadRequest {
		return headerOf(err, "X-Amz-Bucket-Region")
	}
	return ""
}

// isPassing reports whether the same request may succeed later.
func isPassing(err error) bool {
	status := statusOf(err)
	_, hasNewToken := errors.AsType[renewed](err)
	switch {
	case errors.Is(err, ErrChanged), errors.Is(err, errNoCredentials), isMisconfigured(err), isUnsupported(err):
		return false
	case hasNewToken, isCutShort(err), status == http.StatusRequestTimeout, status == http.StatusTooManyRequests, slices.Contains(passingCodes, codeOf(err)):
		return true
	}
	// Under 300 the connection failed, or a good status was followed by a bad body.
	return status < http.StatusMultipleChoices || status >= http.StatusInternalServerError
}

// isCutShort reports a reply whose body broke off. Its status alone may mislead: 404 stands for a
// missing bucket, a missing upload and a failed condition alike.
func isCutShort(err error) bool {
	_, undecoded := errors.AsType[*smithy.DeserializationError](err)
	_, broken := errors.AsType[*net.OpError](err)
	return undecoded && (broken || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, errStalled))
}

// isMisconfigured recognises the failures before any reply that trying again cannot mend.
func isMisconfigured(err error) bool {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	// The SDK has no type for a region or bucket from which it can make no URL.
	unresolved := strings.Contains(err.Error(), "endpoint rule error") || strings.Contains(err.Error(), "invalid input region")
	return untrusted || unresolved || errors.Is(err, http.ErrSchemeMismatch)
}

// classify turns the final error of an action on uri into one for the user.
func classify(ctx context.Context, action, uri string, err error) error {
	failed := fmt.Sprintf("cannot %s %s", action, uri)
	status, code := statusOf(err), codeOf(err)
	if last, ok := errors.AsType[*exhausted](err); ok && ctx.Err() == nil {
		return fault.Temporary.Errorf("%s after %d attempts: %s; check the store and try again", failed, last.attempts, reason(err))
	}
	switch {
	case ctx.Err() != nil:
		return fmt.Errorf("%s: %w", failed, ctx.Err())
	case errors.Is(err, ErrChanged):
		return changed(uri)
	case errors.Is(err, errNoCredentials):
		return fault.Denied.Errorf("%s: %s; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE, or attach a role, "+
			"or for a public bucket set storage.anonymous", failed, reason(err))
	case strings.HasPrefix(code, "KMS."):
		return fault.Denied.Errorf("%s: %s; check that the bucket's KMS key, or storage.kms_key, is enabled and that its policy lets you use it", failed, reason(err))
	case slices.Contains(expiredCodes, code), slices.Contains(invalidCodes, code):
		return fault.Denied.Errorf("%s: access denied (%s); get new credentials, or use a role, whose tokens are renewed", failed, reason(err))
	case status == http.StatusForbidden && action == "write":
		return fault.Denied.Errorf("%s: access denied (%s); check the credentials, that their policy has s3:PutObject, whether the bucket needs "+
			"storage.encryption or storage.requester_pays, and that its policy does not require conditional writes here", failed, reason(err))
	case status == http.StatusForbidden, status == http.StatusUnauthorized:
		return fault.Denied.Errorf("%s: access denied (%s); check the credentials, that their policy has s3:ListBucket as well as the object actions, "+
			"and whether the bucket needs storage.encryption or storage.requester_pays", failed, reason(err))
	case isUnsupported(err):
		return fault.Usage.Errorf("%s: the store does not support the request (%s); check the storage settings, or use another bucket", failed, reason(err))
	case status == http.StatusMethodNotAllowed && action == "list":
		return fault.Usage.Errorf("%s: the bucket allows no listing (%s); for a table in S3 Tables, give its .metadata.json file as the path, "+
			"which aws s3tables get-table-metadata-location prints", failed, reason(err))
	case code == "NoSuchBucket":
		return fault.Missing.Errorf("%s: the bucket does not exist; check its name and the endpoint", failed)
	case status == http.StatusNotFound && code != "NoSuchUpload":
		return fault.Missing.Errorf("%s does not exist; check the bucket and the key", uri)
	case isMisconfigured(err), status >= http.StatusMultipleChoices && status != http.StatusNotFound && status != http.StatusConflict:
		return fault.Usage.Errorf("%s: %s; check the location and the store's endpoint, region and path style", failed, reason(err))
	}
	return fault.Temporary.Errorf("%s: %s", failed, reason(err))
}

// reason strips the SDK's layers of wrapping from a message.
func reason(err error) string {
	if failure, ok := errors.AsType[*credentialsError](err); ok {
		return failure.Error()
	}
	if api, ok := errors.AsType[smithy.APIError](err); ok {
		return strings.TrimRight(fmt.Sprintf("%d %s: %s", statusOf(err), api.ErrorCode(), api.ErrorMessage()), ":. \n")
	}
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err.Error()
	}
	if failure, ok := errors.AsType[*smithyhttp.RequestSendError](err); ok {
		return failure.Err.Error()
	}
	return err.Error()
}
