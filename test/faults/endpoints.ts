import { messageType } from '../../src/wire/protos.js';
import { arkloopSample } from '../support/arkloop.js';
import { grpcCall } from '../support/client.js';
import { chat, keyValues, nanos, newTraceId, request, span, toProtobuf } from '../support/otlp.js';

const resource = { attributes: keyValues({ 'service.name': 'claude-code' }) };
const attributes = keyValues({ 'session.id': 's', model: 'claude-sonnet-4-5', input_tokens: 10, tags: ['a', 1.5] });
const timeUnixNano = nanos('2026-07-01');

const traces = () => request([span(newTraceId(), { at: '2026-07-01', attributes: chat() })]);
const logRecords = [{ timeUnixNano, body: { stringValue: 'claude_code.api_request' }, attributes }];
const logs = () => ({ resourceLogs: [{ resource, scopeLogs: [{ scope: { name: 'app' }, logRecords }] }] });
const points = [
  { name: 'depth', gauge: { dataPoints: [{ timeUnixNano, asInt: '1', attributes }] } },
  { name: 'wait', histogram: { dataPoints: [{ count: '2', bucketCounts: ['1', '1'], explicitBounds: [5] }] } },
];
const metrics = () => ({ resourceMetrics: [{ resource, scopeMetrics: [{ metrics: points }] }] });
const eventLines = () => arkloopSample('run').map((event) => JSON.stringify(event));

/** Each `send` gives `{outcome, message, retrySeconds}`, the outcome being the status where it is none of these. */
const OUTCOMES = {
  0: 'ok',
  200: 'ok',
  3: 'bad data',
  400: 'bad data',
  8: 'too large',
  413: 'too large',
  14: 'try again',
  503: 'try again',
};

function overHttp(path, contentType, sample) {
  async function send(daemon, bytes = sample()) {
    const response = await daemon.post(path, bytes, { 'content-type': contentType });
    const retrySeconds = Number(response.headers.get('retry-after'));
    return { outcome: OUTCOMES[response.status] ?? response.status, message: await response.text(), retrySeconds };
  }
  return { name: `${path} as ${contentType}`, sample, send };
}

function overGrpc(path, sample) {
  async function send(daemon, bytes = sample()) {
    try {
      return { outcome: 'ok', message: String(await grpcCall(daemon.grpcAddress, path, bytes)) };
    } catch ({ code, details, metadata }) {
      const [status] = metadata.get('grpc-status-details-bin');
      const [info] = status ? messageType('google.rpc.Status').decode(status).details : [];
      const retrySeconds = info && Number(messageType('RetryInfo').decode(info.value).retryDelay.seconds);
      return { outcome: OUTCOMES[code] ?? code, message: details, retrySeconds };
    }
  }
  return { name: path, sample, send };
}

function otlp(path, folder, service, json) {
  const protobuf = () => toProtobuf(json(), `Export${service}ServiceRequest`);
  return [
    overGrpc(`/opentelemetry.proto.collector.${folder}.v1.${service}Service/Export`, protobuf),
    overHttp(path, 'application/x-protobuf', protobuf),
    overHttp(path, 'application/json', () => Buffer.from(JSON.stringify(json()))),
  ];
}

function native(method, fields, { service = 'TraceService', message = method } = {}) {
  const type = messageType(`spanledger.v1.${message}Request`);
  return overGrpc(`/spanledger.v1.${service}/${method}`, () =>
    Buffer.from(type.encode(type.fromObject(fields())).finish()),
  );
}

const nativeSpans = () => ({
  spans: [
    {
      traceId: newTraceId(),
      spanId: 'plan',
      type: 1,
      model: 'gpt-4o',
      startTimeUnixNano: timeUnixNano,
      usage: { inputTokens: 1000, outputTokens: 100 },
      costUsd: 0.5,
      attributes: {
        tags: { listValue: { values: [{ intValue: 1 }, { mapValue: { values: { a: { boolValue: true } } } }] } },
      },
    },
  ],
});

/** Every way to write to a daemon, each with a request that it takes. */
export const ENDPOINTS = [
  ...otlp('/v1/traces', 'trace', 'Trace', traces),
  ...otlp('/v1/logs', 'logs', 'Logs', logs),
  ...otlp('/v1/metrics', 'metrics', 'Metrics', metrics),
  overHttp('/v1/events', 'application/x-ndjson', () => Buffer.from(eventLines().slice(0, 4).join('\n'))),
  native('RecordEvents', () => ({ events: eventLines().slice(0, 4) }), { service: 'EventService' }),
  native('CreateTrace', () => ({ traceId: newTraceId(), name: 'support', startTimeUnixNano: timeUnixNano })),
  native('EmitSpans', nativeSpans),
  native('EmitSpansStream', nativeSpans, { message: 'EmitSpans' }),
  native('FinishTrace', () => ({ traceId: newTraceId(), status: 2, output: 'Done', endTimeUnixNano: timeUnixNano })),
  native('RecordDelegation', () => ({
    delegation: {
      sourceAgentId: 'a',
      targetAgentId: 'b',
      status: 2,
      durationMs: 5,
      iterations: 2,
      metadata: { a: 'b' },
    },
  })),
  native('ReportAgentCounts', () => ({ agentId: 'a', timeUnixNano, memoryDocs: 3 })),
];

/** Settings under which logs and metrics are written too. Nothing listens on `port`. */
export const forwardingTo = (port) => ({
  exporters: [{ endpoint: `127.0.0.1:${port}`, insecure: true, signals: ['traces', 'logs', 'metrics'] }],
});
