package chaos

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"testing"
)

// Rule is how one kind of store differs from plain S3. It returns the status and code with which to refuse
// a request, or 0 to pass it on. It may edit the request and the reply's headers.
type Rule func(reply http.Header, r *http.Request) (status int, code string)

// Front returns the endpoint of a server that applies a rule before the one at target, until the test ends.
func Front(t testing.TB, target string, rule Rule) string {
	behind, err := url.Parse(target)
	if err != nil {
		t.Fatal(err)
	}
	proxy := httputil.NewSingleHostReverseProxy(behind)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if status, code := rule(w.Header(), r); status != 0 {
			_, _ = io.Copy(io.Discard, r.Body)
			Refuse(w, status, code)
			return
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL
}
