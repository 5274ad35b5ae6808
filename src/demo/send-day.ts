import { setTimeout as sleep } from 'node:timers/promises';
import { Metadata, type ServiceError, status } from '@grpc/grpc-js';
import { DiagLogLevel, diag } from '@opentelemetry/api';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-grpc';
import type { ReadableSpan } from '@opentelemetry/sdk-trace-base';
import { OperatorError } from '../model/errors.js';
import { addressOf, credentialsFor } from './grpc-address.js';

/** Whole traces, so that each is totalled as it is committed. */
const TRACES_PER_BATCH = 40;
const TIMEOUT_MS = 60_000;
const RETRY_WAITS_MS = [500, 1000, 2000, 4000];

type Failure = Error & Partial<ServiceError>;

/** The exporter calls a partial success a success, and tells of it only in the SDK's own log. */
function watchRejections(): () => string | undefined {
  let rejection: string | undefined;
  const ignore = () => {};
  const warn = (message: string, detail: unknown) => {
    if (!message.includes('Partial Success')) return;
    const { rejectedSpans, errorMessage } = JSON.parse(String(detail)) as Record<string, unknown>;
    if (Number(rejectedSpans) > 0) rejection = String(errorMessage);
  };
  diag.setLogger({ warn, error: ignore, info: ignore, debug: ignore, verbose: ignore }, DiagLogLevel.WARN);
  return () => rejection;
}

function explain({ code, details, message }: Failure): string {
  const reason = (details ?? message).trim().replace(/\.$/, '');
  const isDenied = code === status.UNAUTHENTICATED || code === status.PERMISSION_DENIED;
  return isDenied ? `${reason}. Check --token or SPANLEDGER_TOKEN.` : `${reason}. It is safe to run it again.`;
}

async function commit(exporter: OTLPTraceExporter, spans: ReadableSpan[]): Promise<Failure | undefined> {
  for (let retries = 0; ; retries++) {
    const failure = await new Promise<Failure | undefined>((resolve) =>
      exporter.export(spans, ({ error }) => resolve(error)),
    );
    const waitMs = RETRY_WAITS_MS[retries];
    if (failure?.code !== status.UNAVAILABLE || waitMs === undefined) return failure;
    await sleep(waitMs);
  }
}

/** Resolves when the daemon has committed every span. */
export async function sendTraces(traces: ReadableSpan[][], url: URL, token: string | undefined): Promise<void> {
  const metadata = new Metadata();
  if (token) metadata.set('authorization', `Bearer ${token}`);
  const rejection = watchRejections();
  const exporter = new OTLPTraceExporter({
    // A scheme without a usual port, so that the exporter keeps 80 and 443.
    url: `grpc://${addressOf(url)}`,
    credentials: credentialsFor(url),
    metadata,
    timeoutMillis: TIMEOUT_MS,
  });
  try {
    for (let sent = 0; sent < traces.length; sent += TRACES_PER_BATCH) {
      const failure = await commit(exporter, traces.slice(sent, sent + TRACES_PER_BATCH).flat());
      const rejected = rejection();
      const reason = failure ? explain(failure) : rejected && `${rejected}. Check the daemon's limits.`;
      if (reason)
        throw new OperatorError(
          `The demo stopped after ${sent} of ${traces.length} traces, at ${addressOf(url)}: ${reason}`,
        );
    }
  } finally {
    await exporter.shutdown();
  }
}
