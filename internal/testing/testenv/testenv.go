// Package testenv gives tests what they need around them: a safe AWS environment, S3 servers on
// loopback, the batchlp binary and the shared data folder.
package testenv

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
)

// The credentials that the test servers accept.
const (
	AccessKey = "batchlp-test"
	SecretKey = "batchlp-test-secret"
)

// awsVariables keeps the SDK off the user's profiles and the metadata service, and on one endpoint.
func awsVariables(endpoint string) []string {
	return []string{
		"AWS_EC2_METADATA_DISABLED=true",
		"AWS_ENDPOINT_URL=" + endpoint,
		"AWS_ENDPOINT_URL_STS=" + endpoint,
		"AWS_ACCESS_KEY_ID=" + AccessKey,
		"AWS_SECRET_ACCESS_KEY=" + SecretKey,
		"AWS_REGION=us-east-1",
		"AWS_CONFIG_FILE=" + os.DevNull,
		"AWS_SHARED_CREDENTIALS_FILE=" + os.DevNull,
	}
}

// Environ returns the environment for a child process: this one's, with every AWS_* variable replaced
// by safe ones that point at endpoint.
func Environ(endpoint string) []string {
	var env []string
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "AWS_") {
			env = append(env, variable)
		}
	}
	return append(env, awsVariables(endpoint)...)
}

// Main runs a package's tests and cleans up after Binary. Meanwhile this process and its children have
// a safe AWS environment, whose endpoint is a loopback server that denies everything.
//
//	func TestMain(m *testing.M) { testenv.Main(m) }
func Main(m *testing.M) {
	os.Exit(run(m))
}

func run(m *testing.M) int {
	server := denyingServer()
	defer server.Close()
	env := Environ(server.URL)
	os.Clearenv()
	for _, variable := range env {
		name, value, _ := strings.Cut(variable, "=")
		os.Setenv(name, value)
	}
	var err error
	if binaryFolder, err = os.MkdirTemp("", "batchlp-test-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	defer os.RemoveAll(binaryFolder)
	return m.Run()
}

// Root returns the root of the repository.
func Root() string { return rootAbove(startFolder) }

var startFolder, _ = os.Getwd()

func rootAbove(folder string) string {
	if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil || filepath.Dir(folder) == folder {
		return folder
	}
	return rootAbove(filepath.Dir(folder))
}

// Shared returns a path in the folder of test data beside the repository, or skips the test if that
// folder is absent.
func Shared(t testing.TB, names ...string) string {
	t.Helper()
	folder, err := filepath.EvalSymlinks(filepath.Join(Root(), "..", "shared"))
	if err != nil {
		t.Skip("skipped: there is no ../shared folder beside the repository")
	}
	return filepath.Join(append([]string{folder}, names...)...)
}

var binaryFolder string

var buildBinary = sync.OnceValues(func() (string, error) {
	path := filepath.Join(binaryFolder, "batchlp")
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-w", "-o", path, "./cmd/batchlp")
	build.Dir, build.Env = Root(), append(os.Environ(), "CGO_ENABLED=0") // static, as it is released
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building batchlp: %w\n%s", err, output)
	}
	return path, nil
})

// Binary returns the path of batchlp, built once for the package's tests. It needs Main.
// Under the race detector it skips the test, which would only run the same plain binary again.
func Binary(t testing.TB) string {
	t.Helper()
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("skipped: the race detector cannot see into the binary")
	}
	if binaryFolder == "" {
		t.Fatal("testenv.Binary needs a TestMain that calls testenv.Main")
	}
	path, err := buildBinary()
	if err != nil {
		t.Fatal(err)
	}
	return path
}
