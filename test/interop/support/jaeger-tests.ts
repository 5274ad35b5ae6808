import { expect, test } from 'vitest';
import { clientAs, secretOf, TOKENS } from '../../support/access.js';
import { chat, newTraceId, request, span, spanId } from '../../support/otlp.js';
import { builtDaemon, start } from './senders.js';
import { cachePath } from './toolchains.js';

export function testJaegerClient() {
  test("a client of Jaeger's query API finds services, traces, costs and dependencies", async () => {
    const daemon = await builtDaemon({ auth: { tokens: TOKENS } });
    const sender = clientAs(daemon, 'acme', 'ingest');
    const [failed, fine, at] = [newTraceId(), newTraceId(), Date.now() - 60_000];
    for (const [trace, status] of [[failed, { code: 2 }], [fine]]) {
      await sender.export(request([span(trace, { at, ms: 500 })], { resource: { 'service.name': 'shop' } }));
      const call = span(trace, { id: 'chat', parent: 'root', at: at + 10, attributes: chat(), status });
      await sender.export(request([call], { resource: { 'service.name': 'billing' } }));
    }
    await daemon.settled();

    const client = start([cachePath('python/venv/bin/python'), cachePath('python/read_jaeger.py'), failed], {
      JAEGER_URL: `${daemon.url}/jaeger`,
      JAEGER_TOKEN: secretOf('acme', 'viewer'),
    });
    expect(await client.ended, client.output()).toBe(0);
    expect(JSON.parse(client.output())).toMatchObject({
      services: ['billing', 'shop'],
      search: [{ trace_id: failed, root_service: 'shop', duration_us: 500_000, span_count: 2, errors_count: 1 }],
      trace: {
        root_operation: 'root',
        start_time_us: at * 1000,
        spans: [
          { parent_span_id: null, error: false, tags: { 'spanledger.trace.total_cost': '0.0035' } },
          {
            parent_span_id: spanId('root'),
            service_name: 'billing',
            error: true,
            tags: { 'spanledger.cost': '0.0035', 'gen_ai.usage.input_tokens': '1000' },
          },
        ],
      },
      dependencies: [{ parent: 'shop', child: 'billing', call_count: 2 }],
    });
  });
}
