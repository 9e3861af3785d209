package cli

import (
	"cmp"
	"context"
	"log/slog"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"

	"github.com/canis-graphql/canis"
)

// startTraces sets a config's provider from OpenTelemetry's standard variables. Traces are off unless those name an
// endpoint or the exporter otlp. A bad value gets a warning, as the specification says. The function that it returns sends
// the last spans.
func startTraces(ctx context.Context, config *canis.Config) (stop func()) {
	variables := traceVariables{config.Logger}
	if !variables.enabled() {
		return func() {}
	}
	warn := func(err error) { variables.logger.Warn("traces have a fault", "error", err) }
	otel.SetErrorHandler(otel.ErrorHandlerFunc(warn))
	exporter, err := variables.exporter(ctx)
	if err != nil {
		variables.logger.Warn("traces are off", "error", err)
		return func() {}
	}
	// The variables come last, so that they can replace the name. After an error, it has the attributes that were sound.
	service, err := resource.New(ctx, resource.WithAttributes(attribute.String("service.name", "canis")), resource.WithTelemetrySDK(), resource.WithFromEnv())
	if err != nil {
		variables.logger.Warn("a part of OTEL_RESOURCE_ATTRIBUTES is ignored", "error", err)
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter, variables.batchSizes()...), sdktrace.WithResource(service))
	config.TracerProvider = provider
	return func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
		defer cancel()
		if err := provider.Shutdown(ctx); err != nil {
			warn(err)
		}
	}
}

// traceVariables reads the variables that OpenTelemetry's library leaves to its caller.
type traceVariables struct{ logger *slog.Logger }

// choice returns a value in lower case if it is one of those known, and otherwise "".
func (v traceVariables) choice(name, value string, known ...string) string {
	value = strings.ToLower(strings.TrimSpace(value))
	if value == "" || slices.Contains(known, value) {
		return value
	}
	v.logger.Warn("a value of "+name+" is ignored", "value", value, "known", known)
	return ""
}

func (v traceVariables) enabled() bool {
	if v.choice("OTEL_SDK_DISABLED", os.Getenv("OTEL_SDK_DISABLED"), "true", "false") == "true" {
		return false
	}
	var exporters []string
	for name := range strings.SplitSeq(os.Getenv("OTEL_TRACES_EXPORTER"), ",") {
		exporters = append(exporters, v.choice("OTEL_TRACES_EXPORTER", name, "otlp", "none"))
	}
	if slices.Contains(exporters, "none") {
		return false
	}
	return slices.Contains(exporters, "otlp") || os.Getenv("OTEL_EXPORTER_OTLP_ENDPOINT")+os.Getenv("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT") != ""
}

func (v traceVariables) exporter(ctx context.Context) (sdktrace.SpanExporter, error) {
	protocol := func(name string) string { return v.choice(name, os.Getenv(name), "http/protobuf", "http/json", "grpc") }
	switch cmp.Or(protocol("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL"), protocol("OTEL_EXPORTER_OTLP_PROTOCOL")) {
	case "grpc":
		return otlptracegrpc.New(ctx)
	case "http/json":
		return otlptracehttp.New(ctx, otlptracehttp.WithEncoding(otlptracehttp.EncodingJSON))
	}
	return otlptracehttp.New(ctx)
}

// batchSizes replaces negative sizes, on which the library panics.
func (v traceVariables) batchSizes() []sdktrace.BatchSpanProcessorOption {
	for _, name := range []string{"OTEL_BSP_MAX_QUEUE_SIZE", "OTEL_BSP_MAX_EXPORT_BATCH_SIZE"} {
		if size, _ := strconv.Atoi(os.Getenv(name)); size < 0 {
			v.logger.Warn(name + " is negative, so batches have their default sizes")
			return []sdktrace.BatchSpanProcessorOption{
				sdktrace.WithMaxQueueSize(sdktrace.DefaultMaxQueueSize), sdktrace.WithMaxExportBatchSize(sdktrace.DefaultMaxExportBatchSize),
			}
		}
	}
	return nil
}
