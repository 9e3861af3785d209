package cli_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

func TestNoTraceVariableStopsTheServer(t *testing.T) {
	const protobuf, json = "application/x-protobuf", "application/json"
	for _, c := range []struct{ name, value, sentAs, warning string }{
		{"OTEL_TRACES_EXPORTER", "OTLP", protobuf, ""},
		{"OTEL_TRACES_EXPORTER", "console, otlp,", protobuf, "console"},
		{"OTEL_TRACES_EXPORTER", "zipkin", protobuf, "zipkin"},
		{"OTEL_TRACES_EXPORTER", "None", "", ""},
		{"OTEL_EXPORTER_OTLP_PROTOCOL", "http/json", json, ""},
		{"OTEL_EXPORTER_OTLP_TRACES_PROTOCOL", "HTTP/JSON", json, ""},
		{"OTEL_EXPORTER_OTLP_PROTOCOL", "thrift", protobuf, "thrift"},
		{"OTEL_RESOURCE_ATTRIBUTES", "team=lawns,", protobuf, "OTEL_RESOURCE_ATTRIBUTES"},
		{"OTEL_TRACES_SAMPLER", "sometimes", protobuf, "sometimes"},
		{"OTEL_SDK_DISABLED", "yes", protobuf, "OTEL_SDK_DISABLED"},
		{"OTEL_BSP_MAX_QUEUE_SIZE", "-1", protobuf, "OTEL_BSP_MAX_QUEUE_SIZE"},
		{"OTEL_BSP_MAX_EXPORT_BATCH_SIZE", "-1", protobuf, "OTEL_BSP_MAX_EXPORT_BATCH_SIZE"},
	} {
		t.Run(c.name+"="+c.value, func(t *testing.T) {
			var mu sync.Mutex
			var sentAs, sent string
			collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
				body, _ := io.ReadAll(r.Body)
				mu.Lock()
				defer mu.Unlock()
				sentAs, sent = r.Header.Get("Content-Type"), sent+string(body)
			}))
			t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", collector.URL)
			t.Setenv(c.name, c.value)
			// A server sends its last spans as it stops.
			t.Run("serving", func(t *testing.T) {
				url, out := filled(t, "canis.db").serve("serve")
				apitest.Client{T: t, URL: url + "/graphql"}.Do("{ __typename }")
				log := out.String()
				if strings.Contains(log, "WARN") != (c.warning != "") || !strings.Contains(log, c.warning) {
					t.Errorf("the server said %s", log)
				}
			})
			collector.Close()
			if sentAs != c.sentAs {
				t.Errorf("the collector got %q, not %q", sentAs, c.sentAs)
			}
			if c.name == "OTEL_RESOURCE_ATTRIBUTES" && !strings.Contains(sent, "lawns") {
				t.Error("the sound attribute was lost")
			}
		})
	}
}
