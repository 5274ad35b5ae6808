// Sends the sample trace, a log record and a metric through the Go SDK, as the OTEL_* variables direct.
package main

import (
	"context"
	"errors"
	"log"
	"math"
	"os"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/exporters/otlp/otlplog/otlploggrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlplog/otlploghttp"
	"go.opentelemetry.io/otel/exporters/otlp/otlpmetric/otlpmetricgrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlpmetric/otlpmetrichttp"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	otellog "go.opentelemetry.io/otel/log"
	sdklog "go.opentelemetry.io/otel/sdk/log"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// In Go the package decides the protocol, not the variable.
func exporters(ctx context.Context) (sdktrace.SpanExporter, sdklog.Exporter, sdkmetric.Exporter) {
	if os.Getenv("OTEL_EXPORTER_OTLP_PROTOCOL") == "grpc" {
		return must(otlptracegrpc.New(ctx)), must(otlploggrpc.New(ctx)), must(otlpmetricgrpc.New(ctx))
	}
	return must(otlptracehttp.New(ctx)), must(otlploghttp.New(ctx)), must(otlpmetrichttp.New(ctx))
}

func sendTrace(ctx context.Context, tracer trace.Tracer) {
	earlier := trace.NewSpanContext(trace.SpanContextConfig{
		TraceID: must(trace.TraceIDFromHex("0123456789abcdef0123456789abcdef")),
		SpanID:  must(trace.SpanIDFromHex("0123456789abcdef")),
	})
	ctx, root := tracer.Start(ctx, "checkout",
		trace.WithSpanKind(trace.SpanKindServer),
		trace.WithLinks(trace.Link{SpanContext: earlier, Attributes: []attribute.KeyValue{attribute.String("why", "retry")}}),
		trace.WithAttributes(
			attribute.String("unicode", "naïve 日本語 🙂"),
			attribute.Bool("flag", true),
			attribute.Int("count", -42),
			attribute.Float64("ratio", 0.25),
			attribute.StringSlice("texts", []string{"a", ""}),
			attribute.BoolSlice("flags", []bool{true, false}),
			attribute.IntSlice("counts", []int{0, 7}),
			attribute.Float64Slice("ratios", []float64{0.5, -1.5}),
			attribute.Int64("largest", math.MaxInt64),
			attribute.Float64("whole", 2),
			attribute.ByteSlice("bytes", []byte{0, 1, 255}),
			attribute.Map("nested", attribute.Int("depth", 1)),
		))
	defer root.End()
	root.AddEvent("queued", trace.WithAttributes(attribute.Int("position", 3)))

	_, chat := tracer.Start(ctx, "chat gpt-4o", trace.WithSpanKind(trace.SpanKindClient), trace.WithAttributes(
		attribute.String("gen_ai.operation.name", "chat"),
		attribute.String("gen_ai.provider.name", "openai"),
		attribute.String("gen_ai.request.model", "gpt-4o"),
		attribute.Int("gen_ai.usage.input_tokens", 1000),
		attribute.Int("gen_ai.usage.output_tokens", 100),
	))
	chat.End()

	_, charge := tracer.Start(ctx, "charge")
	charge.RecordError(errors.New("card declined"))
	charge.SetStatus(codes.Error, "card declined")
	charge.End()
}

func main() {
	ctx := context.Background()
	spanExporter, logExporter, metricExporter := exporters(ctx)
	traces := sdktrace.NewTracerProvider(sdktrace.WithBatcher(spanExporter))
	logs := sdklog.NewLoggerProvider(sdklog.WithProcessor(sdklog.NewBatchProcessor(logExporter)))
	metrics := sdkmetric.NewMeterProvider(sdkmetric.WithReader(sdkmetric.NewPeriodicReader(metricExporter)))

	sendTrace(ctx, traces.Tracer("shop", trace.WithInstrumentationVersion("1.2.3")))
	var record otellog.Record
	record.SetBody(attribute.StringValue("order placed"))
	logs.Logger("shop").Emit(ctx, record)
	must(metrics.Meter("shop").Int64Counter("orders.placed")).Add(ctx, 1)

	if err := errors.Join(traces.Shutdown(ctx), logs.Shutdown(ctx), metrics.Shutdown(ctx)); err != nil {
		log.Print(err)
	}
}
