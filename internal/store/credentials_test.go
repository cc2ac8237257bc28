package store_test

import (
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials/stscreds"
	"github.com/aws/aws-sdk-go-v2/service/sts"

	"github.com/batchlp/batchlp/internal/fault"
	"github.com/batchlp/batchlp/internal/store"
)

func withoutKeys(t *testing.T) {
	t.Setenv("AWS_ACCESS_KEY_ID", "")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "")
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// fileIn sets a variable to the path of a new file.
func fileIn(t *testing.T, variable, content string) {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv(variable, path)
}

// overTLS returns a trusted HTTPS endpoint that passes on to target what it has not answered itself.
func overTLS(t *testing.T, target string, answered func(http.ResponseWriter, *http.Request) bool) string {
	behind, _ := url.Parse(target)
	proxy := httputil.NewSingleHostReverseProxy(behind)
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !answered(w, r) {
			proxy.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	fileIn(t, "AWS_CA_BUNDLE", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	return server.URL
}

func inAnHour() string { return time.Now().Add(time.Hour).UTC().Format(time.RFC3339) }

func credentialsXML(token string) string {
	return fmt.Sprintf("<Credentials><AccessKeyId>id</AccessKeyId><SecretAccessKey>secret</SecretAccessKey>"+
		"<SessionToken>%s</SessionToken><Expiration>%s</Expiration></Credentials>", token, inAnHour())
}

// needsToken returns a store on which every other session token has expired.
func needsToken(t *testing.T, token string) string {
	return mock(t, func(_ http.Header, r *http.Request) (int, string) {
		if r.Header.Get("X-Amz-Security-Token") != token {
			return http.StatusBadRequest, "ExpiredToken"
		}
		return 0, ""
	})
}

// useAgent plays the agent of EKS Pod Identity or ECS. After its failures, each reply has a token that is its number.
func useAgent(t *testing.T, failures, status int, contentType, body string) {
	var asked atomic.Int32
	withoutKeys(t)
	t.Setenv("AWS_CONTAINER_CREDENTIALS_FULL_URI", serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if n := int(asked.Add(1)) - failures; n > 0 {
			fmt.Fprintf(w, `{"AccessKeyId": "id%d", "SecretAccessKey": "secret", "Token": "%[1]d", "Expiration": %q}`, n, inAnHour())
			return
		}
		w.Header().Set("Content-Type", contentType)
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}))
}

func TestATokenThatExpiresInFlightIsRenewed(t *testing.T) {
	endpoint := needsToken(t, "2")
	useAgent(t, 0, 0, "", "")
	impatient(t, endpoint, patient).doesAJobsWork()
}

func TestRefusalsOfTheCredentialsAgent(t *testing.T) {
	for name, c := range map[string]struct {
		failures, status  int
		contentType, body string
		kind              fault.Kind
	}{
		"starting":    {4, 503, "text/plain", "starting\n", 0},
		"throttled":   {4, 429, "application/json", `{"code": "TooManyRequests"}`, 0},
		"empty reply": {4, 503, "application/json", "", 0},
		"down":        {100, 503, "text/plain", "down\n", fault.Temporary},
		"no role":     {1, 403, "text/plain", "no role\n", fault.Denied},
	} {
		t.Run(name, func(t *testing.T) {
			endpoint := needsToken(t, "1")
			useAgent(t, c.failures, c.status, c.contentType, c.body)
			f := impatient(t, endpoint, patient)
			if err := f.tryPut("file", nil, store.Condition{}); c.kind == 0 {
				f.must(err)
			} else {
				f.failsAs(err, c.kind, strings.TrimSpace(c.body))
			}
		})
	}
}

func TestRolesAreAssumedWithNoRegionSet(t *testing.T) {
	const role = "arn:aws:iam::123456789012:role/planner"
	for name, configure := range map[string]func(*testing.T){
		"AssumeRoleWithWebIdentity": func(t *testing.T) {
			t.Setenv("AWS_ROLE_ARN", role)
			fileIn(t, "AWS_WEB_IDENTITY_TOKEN_FILE", "a.b.c")
		},
		"AssumeRole": func(t *testing.T) {
			fileIn(t, "AWS_CONFIG_FILE", "[default]\nrole_arn = "+role+"\nsource_profile = me\n[profile me]\naws_access_key_id = a\naws_secret_access_key = b\n")
		},
	} {
		t.Run(name, func(t *testing.T) {
			endpoint := needsToken(t, name)
			withoutKeys(t)
			t.Setenv("AWS_REGION", "")
			t.Setenv("AWS_ENDPOINT_URL_STS", serve(t, func(w http.ResponseWriter, r *http.Request) {
				action := r.FormValue("Action")
				fmt.Fprintf(w, "<%sResponse><%[1]sResult>%s</%[1]sResult></%[1]sResponse>", action, credentialsXML(action))
			}))
			configure(t)
			impatient(t, endpoint, patient).put("file", nil)
		})
	}
}

// This sends nothing, as a failure would send it to AWS.
func TestRolesAreAssumedAtTheEndpointForAllServices(t *testing.T) {
	const forAll, forSTS = "http://127.0.0.1:1", "http://127.0.0.1:2"
	var options config.LoadOptions
	for _, set := range store.RolesAt(new(forAll)) {
		if err := set(&options); err != nil {
			t.Fatal(err)
		}
	}
	for own, want := range map[*string]string{nil: forAll, new(forSTS): forSTS} {
		client := sts.New(sts.Options{BaseEndpoint: own})
		web, plain := stscreds.WebIdentityRoleOptions{Client: client}, stscreds.AssumeRoleOptions{Client: client}
		options.WebIdentityRoleCredentialOptions(&web)
		options.AssumeRoleCredentialOptions(&plain)
		for _, client := range []*sts.Client{web.Client.(*sts.Client), plain.Client.(*sts.Client)} {
			if got := client.Options().BaseEndpoint; got == nil || *got != want {
				t.Errorf("STS is not at %s", want)
			}
		}
	}
}
