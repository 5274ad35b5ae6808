import type { Encoding, Intake } from '../pipeline/intake.js';
import type { Receipt } from '../pipeline/ledger.js';
import { OTHER_TRACE_PATHS } from '../server/other-products.js';
import { type SignalOptions, takeLogs, takeMetrics } from './logs-and-metrics.js';

/** One kind of OTLP telemetry, as both transports serve it. */
export interface Signal {
  paths: string[];
  service: string;
  responseType: string;
  noun: string;
  /** The field of its partial success that counts the rejected. */
  rejectedField: string;
  take(org: string, body: Buffer, encoding: Encoding): Promise<Receipt>;
}

export function otlpSignals(intake: Intake, options: SignalOptions): Signal[] {
  return [
    {
      paths: ['/v1/traces', ...OTHER_TRACE_PATHS],
      service: 'opentelemetry.proto.collector.trace.v1.TraceService',
      responseType: 'ExportTraceServiceResponse',
      noun: 'span',
      rejectedField: 'rejectedSpans',
      take: (org, body, encoding) => intake.spans(org, body, encoding),
    },
    {
      paths: ['/v1/logs'],
      service: 'opentelemetry.proto.collector.logs.v1.LogsService',
      responseType: 'ExportLogsServiceResponse',
      noun: 'log record',
      rejectedField: 'rejectedLogRecords',
      take: takeLogs(options),
    },
    {
      paths: ['/v1/metrics'],
      service: 'opentelemetry.proto.collector.metrics.v1.MetricsService',
      responseType: 'ExportMetricsServiceResponse',
      noun: 'data point',
      rejectedField: 'rejectedDataPoints',
      take: takeMetrics(options),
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
