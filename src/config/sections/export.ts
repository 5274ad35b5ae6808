import { flag, listOf, mapOf, NOT_EMPTY, oneOf, optional, section, text, whole } from '../declare.js';

const file = (description: string) => text(description, '', { path: true });

const Exporter = section({
  name: optional(text('Names its queue, and it in logs and metrics. Default: its host and port.', undefined)),
  endpoint: text('The OTLP backend, as host:port or a URL.', undefined, { pattern: NOT_EMPTY, secret: 'url' }),
  protocol: oneOf('OTLP over gRPC, or as protobuf over HTTP.', ['grpc', 'http'], 'grpc'),
  insecure: flag("No TLS to an endpoint that is host:port. A URL's scheme decides for itself.", false),
  tls: section({
    ca_file: file("PEM certificates to trust. Empty: Node's own."),
    cert_file: file('A PEM client certificate, for mutual TLS.'),
    key_file: file('The key of that certificate.'),
  }),
  headers: mapOf(
    'Sent with every request.',
    text(`The value. \${NAME} stands for a variable, and \${file:PATH} for a file's text.`, undefined, {
      secret: true,
    }),
  ),
  compression: oneOf('How requests are compressed.', ['none', 'gzip'], 'none'),
  service_name: text('The service.name of spans that have none.', 'spanledger', { pattern: NOT_EMPTY }),
  content: optional(
    oneOf('How much prompt text it gets. Default: preview, or full with capture.verbose.', ['none', 'preview', 'full']),
  ),
  signals: {
    ...listOf('What it gets.', oneOf('A kind of telemetry.', ['traces', 'logs', 'metrics'])),
    default: ['traces'],
    expected: 'a list of traces, logs and metrics',
  },
  org: optional(text('The one organisation whose data it gets. Default: all.', undefined, { pattern: NOT_EMPTY })),
  batch_size: whole('The most spans, log records or metrics in one request.', 100, 1, 100_000),
  batch_timeout_ms: whole('How long a batch that is not full waits for more.', 5000, 0),
  timeout_ms: whole('How long the backend may take over one request.', 10_000),
  concurrency: whole('Requests in flight at once, for each signal and daemon.', 8, 1, 64),
});

export const exportSettings = {
  exporters: listOf('OTLP backends that get a copy of what arrives.', Exporter),
  outbox: section({
    max_bytes: whole('What may wait for one exporter. Past it, the oldest is dropped.', 2 ** 30, 1, 2 ** 50),
    orphan_timeout_ms: whole('How long the queue of an exporter that no daemon has any more is kept.', 86_400_000),
  }),
};
