package testenv

import (
	"cmp"
	"os"
	"path/filepath"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/batchlp/batchlp/internal/testing/localminio"
)

// MinIO starts a real MinIO server and points the AWS environment at it, as FakeS3 does. Call it only
// from tests with the build tag minio. The program is $BATCHLP_MINIO, or else bin/minio in the repository.
func MinIO(t testing.TB) *S3 {
	t.Helper()
	server, err := localminio.Start(t.Context(), localminio.Config{
		Program: cmp.Or(os.Getenv("BATCHLP_MINIO"), filepath.Join(Root(), "bin", "minio")),
		Bucket:  Bucket, AccessKey: AccessKey, SecretKey: SecretKey,
	})
	if err != nil {
		t.Fatalf("%v\nrun `make test-minio`, which installs MinIO, or set BATCHLP_MINIO", err)
	}
	t.Cleanup(server.Stop)
	return use(t, server.Endpoint)
}

// Client returns a bare SDK client, for what a store does not do.
func (s *S3) Client() *s3.Client {
	return s3.New(s3.Options{
		BaseEndpoint: &s.Endpoint, Region: "us-east-1", UsePathStyle: true, Retryer: aws.NopRetryer{},
		Credentials: credentials.NewStaticCredentialsProvider(AccessKey, SecretKey, ""),
	})
}
