import { credentials, Metadata, type ServiceError, status } from '@grpc/grpc-js';
import { CompressionAlgorithm } from '@opentelemetry/otlp-exporter-base';
import { createOtlpGrpcExportDelegate } from '@opentelemetry/otlp-grpc-exporter-base';
import { version } from '../package.js';
import { discard } from '../wire/buffers.js';
import type { Destination, SignalName } from './destination.js';
import { type Delivery, delivered, readRpcStatus, type Transport } from './transport.js';

const SERVICES = {
  traces: { path: 'trace.v1.TraceService', item: 'span' },
  logs: { path: 'logs.v1.LogsService', item: 'log' },
  metrics: { path: 'metrics.v1.MetricsService', item: 'metric_data_point' },
} as const;

const RETRYABLE = new Set([
  status.CANCELLED,
  status.DEADLINE_EXCEEDED,
  status.ABORTED,
  status.OUT_OF_RANGE,
  status.UNAVAILABLE,
  status.DATA_LOSS,
]);
const MAY_LIE_IN_ITEMS = new Set([status.INVALID_ARGUMENT, status.INTERNAL, status.UNKNOWN]);
/** How gRPC's libraries word their limit on a message, which shares RESOURCE_EXHAUSTED with limits on rates. */
const OVER_MESSAGE_LIMIT = /message (after decompression )?(larger than max|exceeds (the )?maximum)/i;
/** grpc-js reports some broken connections as INTERNAL or RESOURCE_EXHAUSTED, though the backend said neither. */
const BROKEN_CONNECTION = /^(Received RST_STREAM|Write error|Bandwidth exhausted|Failed to start HTTP\/2 stream)/;

function failureOf({ code, details, metadata, message }: Error & Partial<ServiceError>): Delivery {
  if (typeof code !== 'number') return { outcome: 'retry', reason: message };
  const reason = `${status[code] ?? code}: ${details}`;
  const [rpcStatus] = metadata?.get('grpc-status-details-bin') ?? [];
  const afterMs = Buffer.isBuffer(rpcStatus) ? readRpcStatus(rpcStatus).retryAfterMs : undefined;
  if (RETRYABLE.has(code) || BROKEN_CONNECTION.test(details ?? '')) return { outcome: 'retry', reason, afterMs };
  if (code !== status.RESOURCE_EXHAUSTED)
    return { outcome: 'refused', reason, mayLieInItems: MAY_LIE_IN_ITEMS.has(code) };
  if (afterMs !== undefined) return { outcome: 'retry', reason, afterMs };
  if (OVER_MESSAGE_LIMIT.test(reason)) return { outcome: 'too_large', reason };
  return { outcome: 'retry', reason, mayLieInItems: true };
}

/**
 * grpc-js reads the proxy variables by rules of its own as it makes a channel, and the delegate passes on no option
 * against that. These two variables overrule the rest. An empty exception would match every host, and a slash none.
 */
function withProxy(proxy: URL | undefined, makeChannel: () => void): void {
  const wanted = { grpc_proxy: proxy?.href ?? '', no_grpc_proxy: proxy ? '/' : ',' };
  const before = Object.keys(wanted).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, wanted);
  try {
    makeChannel();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

let connections = 0;

function connect({ address, url, proxy, tls, headers, compression, timeout_ms }: Destination, signal: SignalName) {
  const metadata = new Metadata();
  for (const [name, value] of Object.entries(headers)) {
    metadata.set(name, name.endsWith('-bin') ? Buffer.from(value, 'base64') : value);
  }
  // The delegate shows a response only to the serializer, just before it calls back.
  let response: Uint8Array | undefined;
  const serializer = {
    serializeRequest: (request: Buffer) => request,
    deserializeResponse(bytes: Uint8Array) {
      response = bytes;
      return {};
    },
  };
  // Every option is given here. The exporter's own defaults would read OTEL_* variables that are meant for others.
  const delegate = createOtlpGrpcExportDelegate(
    {
      url: `dns:${address}`,
      metadata: () => metadata,
      credentials: () =>
        url.protocol === 'https:' ? credentials.createSsl(tls.ca, tls.key, tls.cert) : credentials.createInsecure(),
      compression: compression === 'gzip' ? CompressionAlgorithm.GZIP : CompressionAlgorithm.NONE,
      timeoutMillis: timeout_ms,
      concurrencyLimit: Number.POSITIVE_INFINITY,
      // Channels with equal options share a connection and its back-off, and this is the one option that gets through.
      userAgent: `spanledger/${version} (${++connections})`,
    },
    serializer,
    'otlp_grpc_exporter',
    { name: SERVICES[signal].item, countItems: () => 0 },
    undefined,
    'Export',
    `/opentelemetry.proto.collector.${SERVICES[signal].path}/Export`,
  );
  const send = (request: Buffer) =>
    new Promise<Delivery>((resolve) => {
      withProxy(proxy, () =>
        delegate.export(request, ({ error }) => {
          resolve(error ? failureOf(error) : delivered(response));
          response = undefined;
        }),
      );
    });
  return { send, close: () => void delegate.shutdown().catch(() => {}) };
}

export function openTransport(destination: Destination, signal: SignalName): Transport {
  let current: Transport | undefined;
  function close(): void {
    current?.close();
    current = undefined;
  }
  return {
    close,
    async send(request) {
      current ??= connect(destination, signal);
      const used = current;
      const delivery = await used.send(request).catch(failureOf);
      // A channel that has failed waits up to two minutes before it connects again. A new one tries at once.
      const mayBeBroken = delivery.outcome === 'retry' && delivery.afterMs === undefined && !delivery.mayLieInItems;
      if (mayBeBroken && used === current) close();
      // grpc-js sends a copy, so nothing reads these bytes any more.
      if (delivery.outcome === 'delivered') discard(request);
      return delivery;
    },
  };
}
