import static io.opentelemetry.api.common.AttributeKey.longKey;
import static io.opentelemetry.api.common.AttributeKey.stringKey;
import static io.opentelemetry.api.common.AttributeKey.valueKey;

import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.common.KeyValue;
import io.opentelemetry.api.common.Value;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.api.trace.TraceFlags;
import io.opentelemetry.api.trace.TraceState;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.sdk.autoconfigure.AutoConfiguredOpenTelemetrySdk;

/** Sends the sample trace, a log record and a metric through the Java SDK, as the OTEL_* variables direct. */
public class Sdk {
  public static void main(String[] args) {
    try (var sdk = AutoConfiguredOpenTelemetrySdk.builder().disableShutdownHook().build().getOpenTelemetrySdk()) {
      sendTrace(sdk.getTracer("shop", "1.2.3"));
      sdk.getLogsBridge().get("shop").logRecordBuilder().setBody("order placed").emit();
      sdk.getMeter("shop").counterBuilder("orders.placed").build().add(1);
    }
  }

  static void sendTrace(Tracer tracer) {
    var earlier = SpanContext.create(
        "0123456789abcdef0123456789abcdef", "0123456789abcdef", TraceFlags.getDefault(), TraceState.getDefault());
    var root = tracer.spanBuilder("checkout")
        .setSpanKind(SpanKind.SERVER)
        .addLink(earlier, Attributes.of(stringKey("why"), "retry"))
        .setAllAttributes(Attributes.builder()
            .put("unicode", "naïve 日本語 🙂")
            .put("flag", true)
            .put("count", -42)
            .put("ratio", 0.25)
            .put("texts", "a", "")
            .put("flags", true, false)
            .put("counts", 0L, 7L)
            .put("ratios", 0.5, -1.5)
            .put("largest", Long.MAX_VALUE)
            .put("whole", 2.0)
            .put(valueKey("bytes"), Value.of(new byte[] {0, 1, (byte) 255}))
            .put(valueKey("nested"), Value.of(KeyValue.of("depth", Value.of(1))))
            .build())
        .startSpan();
    try (var scope = root.makeCurrent()) {
      root.addEvent("queued", Attributes.of(longKey("position"), 3L));
      tracer.spanBuilder("chat gpt-4o")
          .setSpanKind(SpanKind.CLIENT)
          .setAttribute("gen_ai.operation.name", "chat")
          .setAttribute("gen_ai.provider.name", "openai")
          .setAttribute("gen_ai.request.model", "gpt-4o")
          .setAttribute("gen_ai.usage.input_tokens", 1000)
          .setAttribute("gen_ai.usage.output_tokens", 100)
          .startSpan()
          .end();
      tracer.spanBuilder("charge")
          .startSpan()
          .recordException(new IllegalStateException("card declined"))
          .setStatus(StatusCode.ERROR, "card declined")
          .end();
    }
    root.end();
  }
}
