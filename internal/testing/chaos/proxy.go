// Package chaos puts faults, and the ways of other stores, between batchlp and an S3 server on loopback.
package chaos

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
)

// Fault is what happens to one request.
type Fault string

// The faults. From LoseReply on, the server has acted on the request.
const (
	None          Fault = "none"
	InternalError Fault = "500"
	SlowDown      Fault = "503"
	ResetRequest  Fault = "reset in the request"
	StallRequest  Fault = "stall before the reply"
	LoseReply     Fault = "lost reply"
	ResetBody     Fault = "reset in mid-body"
	StallBody     Fault = "stall in mid-body"
)

// Faults lists all but None.
var Faults = []Fault{InternalError, SlowDown, ResetRequest, StallRequest, LoseReply, ResetBody, StallBody}

// Plan picks the fault for each request. It is called for one request at a time, and may edit it.
type Plan func(*http.Request) Fault

// Random spoils a share of all requests, with any fault.
func Random(seed uint64, share float64) Plan {
	random := rand.New(rand.NewPCG(seed, 0))
	return func(*http.Request) Fault {
		if random.Float64() >= share {
			return None
		}
		return Faults[random.IntN(len(Faults))]
	}
}

// Proxy forwards requests to one server, with faults, until the test ends.
type Proxy struct {
	// Endpoint is http://127.0.0.1:port.
	Endpoint string

	target    string
	transport *http.Transport
	mu        sync.Mutex
	plan      Plan
	counts    map[Fault]int
}

// NewProxy starts a proxy in front of the server at the http:// endpoint target.
func NewProxy(t testing.TB, target string, plan Plan) *Proxy {
	p := &Proxy{
		target: strings.TrimPrefix(target, "http://"), plan: plan, counts: make(map[Fault]int),
		transport: &http.Transport{DisableCompression: true, MaxIdleConnsPerHost: 16},
	}
	server := httptest.NewServer(http.HandlerFunc(p.serve))
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
		p.transport.CloseIdleConnections()
	})
	p.Endpoint = server.URL
	return p
}

// Counts returns how often each fault has been dealt.
func (p *Proxy) Counts() map[Fault]int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return maps.Clone(p.counts)
}

func (p *Proxy) choose(r *http.Request) Fault {
	p.mu.Lock()
	defer p.mu.Unlock()
	fault := p.plan(r)
	p.counts[fault]++
	return fault
}

func (p *Proxy) serve(w http.ResponseWriter, r *http.Request) {
	fault := p.choose(r)
	if fault == ResetRequest {
		_, _ = io.CopyN(io.Discard, r.Body, r.ContentLength/2)
		reset(w)
		return
	}
	// Only once the request has been read does its context notice the client leaving.
	request, err := io.ReadAll(r.Body)
	switch {
	case err != nil:
		reset(w)
	case fault == InternalError:
		Refuse(w, http.StatusInternalServerError, "InternalError")
	case fault == SlowDown:
		Refuse(w, http.StatusServiceUnavailable, "SlowDown")
	case fault == StallRequest:
		<-r.Context().Done()
	default:
		p.forward(w, r, request, fault)
	}
}

// forward keeps the Host header, which is signed. It goes on when the client dies, as a real network may.
func (p *Proxy) forward(w http.ResponseWriter, r *http.Request, request []byte, fault Fault) {
	out := r.Clone(context.WithoutCancel(r.Context()))
	out.URL.Scheme, out.URL.Host, out.RequestURI, out.Body = "http", p.target, "", http.NoBody
	if len(request) > 0 {
		out.Body = io.NopCloser(bytes.NewReader(request))
	}
	response, err := p.transport.RoundTrip(out)
	if err != nil {
		reset(w)
		return
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || fault == LoseReply || (fault != None && len(body) == 0) {
		reset(w)
		return
	}
	maps.Copy(w.Header(), response.Header)
	w.WriteHeader(response.StatusCode)
	if fault == None {
		_, _ = w.Write(body)
		return
	}
	_, _ = w.Write(body[:len(body)/2])
	_ = http.NewResponseController(w).Flush()
	if fault == StallBody {
		<-r.Context().Done()
	}
	reset(w)
}

// Refuse answers with an S3 error.
func Refuse(w http.ResponseWriter, status int, code string) {
	w.WriteHeader(status)
	fmt.Fprintf(w, "<Error><Code>%s</Code><Message>refused by the test</Message></Error>", code)
}

// reset ends the connection with a TCP reset.
func reset(w http.ResponseWriter) {
	if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
		_ = conn.(*net.TCPConn).SetLinger(0)
		conn.Close()
	}
}
