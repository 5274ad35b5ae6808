// Serves itself one request under the real instrumentations, and prints the spans that it exported.
const { OTLPTraceExporter } = require('@opentelemetry/exporter-trace-otlp-proto');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
const { PgInstrumentation } = require('@opentelemetry/instrumentation-pg');
const { NodeSDK, tracing } = require('@opentelemetry/sdk-node');

const [collectorUrl, databaseUrl] = process.argv.slice(2);
const sent = new tracing.InMemorySpanExporter();
const exporters = [sent, new OTLPTraceExporter({ url: `${collectorUrl}/v1/traces` })];
const sdk = new NodeSDK({
  spanProcessors: exporters.map((exporter) => new tracing.SimpleSpanProcessor(exporter)),
  metricReaders: [],
  logRecordProcessors: [],
  instrumentations: [
    new HttpInstrumentation({ headersToSpanAttributes: { server: { requestHeaders: ['cache-control'] } } }),
    new PgInstrumentation({ enhancedDatabaseReporting: true }),
  ],
});
sdk.start();

// Only what is loaded after the start gets instrumented.
const { once } = require('node:events');
const http = require('node:http');
const { Client } = require('pg');

async function main() {
  const database = new Client(databaseUrl);
  await database.connect();
  const server = http.createServer(async (_request, reply) => {
    await database.query('select $1::text as note', ['two red shoes and a hat']);
    await database.query("select id from no_posts where role = 'user' and text = 'a'").catch(() => {});
    reply.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const headers = {
    'user-agent': 'Shop/2.1 (an app for phones and for tablets)',
    'cache-control': 'no-store, no-cache, must-revalidate, private, no-transform',
  };
  const url = `http://127.0.0.1:${server.address().port}/users/7/messages?q=red+shoes`;
  const [response] = await once(http.get(url, { headers, agent: false }), 'response');
  await once(response.resume(), 'end');
  await Promise.all([once(server.close(), 'close'), database.end()]);
  const spans = sent.getFinishedSpans().map((span) => {
    return { traceId: span.spanContext().traceId, name: span.name, attributes: span.attributes };
  });
  await sdk.shutdown();
  process.stdout.write(JSON.stringify(spans));
}

main();
