package cli_test

import (
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	traces "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

const traceID = "4bf92f3577b34da6a3ce929d0e0e4736"

// collected serves one query with a collector on loopback. It returns the spans by id, and all bytes that were sent.
func collected(t *testing.T) (spans map[string]*traces.Span, sent string) {
	var mu sync.Mutex
	spans = map[string]*traces.Span{}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var request collector.ExportTraceServiceRequest
		body, err := io.ReadAll(r.Body)
		if err != nil || r.URL.Path != "/v1/traces" || proto.Unmarshal(body, &request) != nil {
			t.Errorf("the collector got %s %q: %v", r.URL, body, err)
		}
		mu.Lock()
		defer mu.Unlock()
		sent += string(body)
		for _, resource := range request.GetResourceSpans() {
			for _, scope := range resource.GetScopeSpans() {
				for _, span := range scope.GetSpans() {
					spans[string(span.GetSpanId())] = span
				}
			}
		}
	}))
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", server.URL)
	t.Setenv("OTEL_SERVICE_NAME", "my-service")
	// A server sends its last spans as it stops.
	t.Run("serving", func(t *testing.T) {
		s := filled(t, "canis.db")
		token, _ := s.run(0, "token", "create", "user:ana")
		url, _ := s.serve("serve")
		ana := apitest.Client{T: t, URL: url + "/graphql"}.Bearer(strings.TrimSpace(token)).With("Traceparent", "00-"+traceID+"-00f067aa0ba902b7-01")
		ana.Do(`query Pays($target: ID!) { viewer { can(anyOf: ["invoice.pay"], target: $target) } user(id: "user:hush-literal") { id } }`,
			apitest.Vars{"target": "invoice:hush-variable"})
		ana.OK(`mutation { createToken(name: "hush-name") { secret } }`)
	})
	server.Close()
	return spans, sent
}

func TestATraceReachesACollector(t *testing.T) {
	spans, sent := collected(t)
	chains := map[string]bool{}
	for _, span := range spans {
		if id := hex.EncodeToString(span.GetTraceId()); id != traceID {
			t.Errorf("%s is in the trace %s", span.GetName(), id)
		}
		var chain string
		for ; span != nil; span = spans[string(span.GetParentSpanId())] {
			chain = " > " + span.GetName() + chain
		}
		chains[strings.TrimPrefix(chain, " > ")] = true
	}
	for _, chain := range []string{"POST /graphql > query Pays > canis.permissions > WITH", "POST /graphql > mutation > INSERT"} {
		if !chains[chain] {
			t.Errorf("no span %s among %v", chain, chains)
		}
	}
	for _, private := range []string{"hush", "canis_", "user:ana", "invoice"} {
		if strings.Contains(sent, private) {
			t.Errorf("the trace has %q", private)
		}
	}
	if !strings.Contains(sent, "my-service") {
		t.Error("the trace lacks the service's name")
	}
}

func TestTracesCanBeTurnedOff(t *testing.T) {
	t.Setenv("OTEL_SDK_DISABLED", "true")
	if _, sent := collected(t); sent != "" {
		t.Errorf("the collector got %q", sent)
	}
}
