import { findGrpcUrl, NAME_THE_PORT } from '../demo/grpc-address.js';
import { recordDay } from '../demo/record-day.js';
import { sendTraces } from '../demo/send-day.js';
import { DEMO_SPIKE_HOURS } from '../model/demo.js';
import { OperatorError } from '../model/errors.js';
import { GRPC_NOTICE_HEADER, type GrpcNotice } from '../model/grpc-notice.js';
import { HOUR_MS } from '../model/time.js';
import type { DaemonClient } from './daemon-client.js';
import { safeText } from './terminal.js';

/** They are meant for other programs: another backend's headers, limits on spans, a proxy that HTTP did not take. */
function forgetOthersVariables(): void {
  for (const name of Object.keys(process.env)) if (/^OTEL_|^(grpc|https?)_proxy$/.test(name)) delete process.env[name];
}

async function askForGrpcUrl(client: DaemonClient): Promise<URL> {
  const notice = (await client.request('/healthz')).headers.get(GRPC_NOTICE_HEADER);
  if (!notice)
    throw new OperatorError(`The server at ${client.url} does not say where it takes gRPC. ${NAME_THE_PORT}`);
  return findGrpcUrl(new URL(client.url), JSON.parse(notice) as GrpcNotice);
}

/** The latest that is over. */
function spikeBefore(nowMs: number): { from: string; to: string } {
  let hour = Math.floor(nowMs / HOUR_MS) - 1;
  while (!DEMO_SPIKE_HOURS.includes(hour % 24)) hour--;
  const time = (at: number) => `${new Date(at * HOUR_MS).toISOString().slice(0, 16)}Z`;
  return { from: time(hour), to: time(hour + 1) };
}

export async function runDemo(client: DaemonClient, options: { grpcUrl?: URL; token?: string }) {
  forgetOthersVariables();
  try {
    const grpcUrl = options.grpcUrl ?? (await askForGrpcUrl(client));
    const nowMs = Date.now();
    const traces = recordDay(nowMs);
    await sendTraces(traces, grpcUrl, options.token?.trim());
    // The longest shows the most.
    const [example] = traces.reduce((longest, trace) => (trace.length >= longest.length ? trace : longest));
    return {
      traces: traces.length,
      spans: traces.flat().length,
      url: client.url,
      grpc_url: grpcUrl.origin,
      example_trace_id: example?.spanContext().traceId,
      cost_spike: spikeBefore(nowMs),
    };
  } catch (error) {
    // gRPC's messages are the server's text.
    throw error instanceof OperatorError ? new OperatorError(safeText(error.message), error) : error;
  }
}
