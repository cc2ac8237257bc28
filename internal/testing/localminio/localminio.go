// Package localminio runs a throwaway MinIO server on loopback.
package localminio

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/s3"
)

const (
	region       = "us-east-1"
	startTimeout = time.Minute
)

// Config says what to start. Empty keys are drawn at random.
type Config struct {
	Program, Bucket      string
	AccessKey, SecretKey string
	// Host is the address to listen on, for a caller that has made a network of its own. The default is 127.0.0.1.
	Host string
}

// Server is a running MinIO with one bucket, at first empty.
type Server struct {
	Config
	// Endpoint is http://Host:port.
	Endpoint string

	folder  string
	process *os.Process
	running context.Context
}

// Start returns once the bucket exists. Call Stop afterwards.
func Start(ctx context.Context, config Config) (*Server, error) {
	if config.AccessKey == "" {
		config.AccessKey, config.SecretKey = rand.Text(), rand.Text()
	}
	address, err := freeAddress(cmp.Or(config.Host, "127.0.0.1"))
	if err != nil {
		return nil, err
	}
	s := &Server{Config: config, Endpoint: "http://" + address}
	if s.folder, err = os.MkdirTemp("", "batchlp-minio-"); err != nil {
		return nil, err
	}
	logPath := filepath.Join(s.folder, "log")
	if err := s.launch(address, logPath); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot start MinIO: %w", err), os.RemoveAll(s.folder))
	}
	if err := s.createBucket(ctx); err != nil {
		log, _ := os.ReadFile(logPath)
		s.Stop()
		return nil, fmt.Errorf("MinIO did not come up: %w\n%s", err, log)
	}
	return s, nil
}

// Stop ends the server and removes its data.
func (s *Server) Stop() {
	_ = s.process.Kill() // It may have ended already.
	<-s.running.Done()
	_ = os.RemoveAll(s.folder)
}

// Environ returns this process's environment with its AWS_* variables replaced by the server's.
func (s *Server) Environ() []string {
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "AWS_") })
	return append(env, "AWS_ENDPOINT_URL="+s.Endpoint, "AWS_REGION="+region, "AWS_EC2_METADATA_DISABLED=true",
		"AWS_ACCESS_KEY_ID="+s.AccessKey, "AWS_SECRET_ACCESS_KEY="+s.SecretKey,
		"AWS_CONFIG_FILE="+os.DevNull, "AWS_SHARED_CREDENTIALS_FILE="+os.DevNull)
}

// Upload copies the files directly in a folder to a prefix, and returns the prefix's URI.
func (s *Server) Upload(ctx context.Context, folder, prefix string) (string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return "", err
	}
	for _, entry := range entries {
		if !entry.IsDir() {
			if err := s.put(ctx, filepath.Join(folder, entry.Name()), prefix+"/"+entry.Name()); err != nil {
				return "", err
			}
		}
	}
	return "s3://" + s.Bucket + "/" + prefix, nil
}

func (s *Server) put(ctx context.Context, path, key string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = s.client().PutObject(ctx, &s3.PutObjectInput{Bucket: &s.Bucket, Key: &key, Body: file})
	return err
}

func (s *Server) client() *s3.Client {
	return s3.New(s3.Options{
		BaseEndpoint: &s.Endpoint, Region: region, UsePathStyle: true, Retryer: aws.NopRetryer{},
		Credentials: credentials.NewStaticCredentialsProvider(s.AccessKey, s.SecretKey, ""),
	})
}

func (s *Server) launch(address, logPath string) error {
	log, err := os.Create(logPath)
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := exec.Command(s.Program, "server", "--quiet", "--address", address,
		"--certs-dir", filepath.Join(s.folder, "certs"), filepath.Join(s.folder, "data"))
	cmd.Env = []string{
		"HOME=" + s.folder, "PATH=" + os.Getenv("PATH"), "AWS_EC2_METADATA_DISABLED=true",
		"MINIO_ROOT_USER=" + s.AccessKey, "MINIO_ROOT_PASSWORD=" + s.SecretKey,
		"MINIO_UPDATE=off", "MINIO_BROWSER=off", "MINIO_CI_CD=on",
	}
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		return err
	}
	running, ended := context.WithCancel(context.Background())
	s.process, s.running = cmd.Process, running
	go func() {
		_ = cmd.Wait()
		ended()
	}()
	return nil
}

// createBucket keeps trying until the server is ready.
func (s *Server) createBucket(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for client := s.client(); ; time.Sleep(50 * time.Millisecond) {
		_, err := client.CreateBucket(ctx, &s3.CreateBucketInput{Bucket: &s.Bucket})
		if err == nil || ctx.Err() != nil || s.running.Err() != nil {
			return err
		}
	}
}

func freeAddress(host string) (string, error) {
	listener, err := net.Listen("tcp", net.JoinHostPort(host, "0"))
	if err != nil {
		return "", err
	}
	defer listener.Close()
	return listener.Addr().String(), nil
}
