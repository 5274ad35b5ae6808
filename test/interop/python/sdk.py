"""Sends the sample trace, a log record and a metric through the Python SDK, under opentelemetry-instrument."""

from opentelemetry import logs, metrics, trace

tracer = trace.get_tracer("shop", "1.2.3")
earlier = trace.SpanContext(0x0123456789ABCDEF0123456789ABCDEF, 0x0123456789ABCDEF, is_remote=False)

with tracer.start_as_current_span(
    "checkout",
    kind=trace.SpanKind.SERVER,
    links=[trace.Link(earlier, {"why": "retry"})],
    attributes={
        "unicode": "naïve 日本語 🙂",
        "flag": True,
        "count": -42,
        "ratio": 0.25,
        "texts": ["a", ""],
        "flags": [True, False],
        "counts": [0, 7],
        "ratios": [0.5, -1.5],
        "largest": 2**63 - 1,
        "whole": 2.0,
        "bytes": b"\x00\x01\xff",
        "nested": {"depth": 1},
    },
) as root:
    root.add_event("queued", {"position": 3})
    tracer.start_span(
        "chat gpt-4o",
        kind=trace.SpanKind.CLIENT,
        attributes={
            "gen_ai.operation.name": "chat",
            "gen_ai.provider.name": "openai",
            "gen_ai.request.model": "gpt-4o",
            "gen_ai.usage.input_tokens": 1000,
            "gen_ai.usage.output_tokens": 100,
        },
    ).end()

    with tracer.start_as_current_span("charge") as charge:
        charge.record_exception(ValueError("card declined"))
        charge.set_status(trace.StatusCode.ERROR, "card declined")

logs.get_logger("shop").emit(body="order placed")
metrics.get_meter("shop").create_counter("orders.placed").add(1)
