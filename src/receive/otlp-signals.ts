import type { Forward } from '../export/start-export.js';
import type { Host } from '../host.js';
import type { Encoding } from '../pipeline/intake.js';
import type { Receipt } from '../pipeline/ledger.js';
import type { KeepLogs } from '../runs/start-runs.js';

/** One kind of OTLP telemetry, as both transports serve it. */
export interface Signal {
  path: string;
  service: string;
  responseType: string;
  noun: string;
  /** The field of its partial success that counts the rejected. */
  rejectedField: string;
  take(org: string, body: Buffer, encoding: Encoding): Promise<Receipt>;
}

export function otlpSignals({ intake }: Host, _keepLogs: KeepLogs, _forward: Forward): Signal[] {
  return [
    {
      path: '/v1/traces',
      service: 'opentelemetry.proto.collector.trace.v1.TraceService',
      responseType: 'ExportTraceServiceResponse',
      noun: 'span',
      rejectedField: 'rejectedSpans',
      take: (org, body, encoding) => intake.otlpTraces(org, body, encoding),
    },
  ];
}

/** The export response, in the shape that both JSON and protobufjs take. */
export function exportResponse(signal: Signal, { rejections }: Receipt): object {
  if (rejections.count === 0) return {};
  return {
    partialSuccess: { [signal.rejectedField]: String(rejections.count), errorMessage: rejections.explain(signal.noun) },
  };
}
