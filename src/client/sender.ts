import type { EncodedRequest, RequestBuffer } from './buffer.js';
import type { Answer, Connection } from './connection.js';
import { decodeResponse, encodeRequest } from './protocol.js';
import type { Warnings } from './warnings.js';

/** Why some requests must be sent again. */
export type Failure = { outcome: 'retry' | 'unreachable'; reason: string };

/** Within what any gRPC proxy takes by default. */
const BATCH_BYTES = 2 * 1024 * 1024;
const BATCHES_IN_FLIGHT = 4;
/** Calls in flight together share the daemon's commits. */
const CALLS_IN_FLIGHT = 100;

export interface Destination {
  connection: Connection;
  token: string | undefined;
  serviceName: string | undefined;
  warnings: Warnings;
}

function inBatches(spans: EncodedRequest[]): EncodedRequest[][] {
  const batches: EncodedRequest[][] = [];
  let room = 0;
  for (const span of spans) {
    if (span.bytes.length > room) {
      batches.push([]);
      room = BATCH_BYTES;
    }
    batches.at(-1)?.push(span);
    room -= span.bytes.length;
  }
  return batches;
}

/** Starts no more after a failure. */
async function sendEach<Item>(items: Item[], inFlight: number, send: (item: Item) => Promise<Failure | undefined>) {
  const waiting = items.values();
  let failure: Failure | undefined;
  async function work(): Promise<void> {
    for (const item of waiting) {
      if (failure) return;
      failure = (await send(item)) ?? failure;
    }
  }
  await Promise.all(items.slice(0, inFlight).map(work));
  return failure;
}

function rejectionsIn(bytes: Buffer) {
  try {
    return decodeResponse<{ rejectedSpans: number; errorMessage: string }>('EmitSpans', bytes);
  } catch {
    // The status said that it was committed.
    return {};
  }
}

/** Takes what is in the buffers to the daemon, once. */
export class Sender {
  private readonly batchHead: Uint8Array;

  constructor(
    private readonly options: Destination,
    private readonly spans: RequestBuffer,
    private readonly calls: RequestBuffer,
    private readonly onProgress: () => void,
  ) {
    this.batchHead = encodeRequest('EmitSpans', { serviceName: options.serviceName });
  }

  /** Any order would do. In this one, whoever watches a trace sees it finish with all its spans. */
  async deliver(withSpans: boolean): Promise<Failure | undefined> {
    const calls = this.calls.list();
    const openings = calls.filter(({ method }) => method === 'CreateTrace');
    const others = calls.filter(({ method }) => method !== 'CreateTrace');
    const batches = withSpans ? inBatches(this.spans.list()) : [];
    return (
      (await sendEach(openings, CALLS_IN_FLIGHT, (call) => this.sendCall(call))) ??
      (await sendEach(batches, BATCHES_IN_FLIGHT, (batch) => this.sendSpans(batch))) ??
      (await sendEach(others, CALLS_IN_FLIGHT, (call) => this.sendCall(call)))
    );
  }

  private async sendCall(call: EncodedRequest): Promise<Failure | undefined> {
    return this.settle(
      this.calls,
      [call],
      await this.options.connection.call(call.method, call.bytes, this.options.token),
    );
  }

  private async sendSpans(batch: EncodedRequest[]): Promise<Failure | undefined> {
    // Protobuf messages that are laid end to end read as one.
    const message = Buffer.concat([this.batchHead, ...batch.map(({ bytes }) => bytes)]);
    const answer = await this.options.connection.call('EmitSpans', message, this.options.token);
    if (answer.outcome !== 'too_large' || batch.length === 1) return this.settle(this.spans, batch, answer);
    const middle = batch.length >> 1;
    return (await this.sendSpans(batch.slice(0, middle))) ?? this.sendSpans(batch.slice(middle));
  }

  private settle(buffer: RequestBuffer, requests: EncodedRequest[], answer: Answer): Failure | undefined {
    const { outcome } = answer;
    if (outcome === 'retry' || outcome === 'unreachable') return { outcome, reason: answer.reason };
    const method = requests[0]?.method;
    const { rejectedSpans = 0, errorMessage } =
      outcome === 'ok' && method === 'EmitSpans' ? rejectionsIn(answer.bytes) : {};
    const dropped = buffer.remove(requests, outcome === 'ok' ? rejectedSpans : requests.length);
    const reason = outcome === 'ok' ? errorMessage : answer.reason;
    if (dropped > 0) this.options.warnings.add('refused', `The daemon refused ${method}: ${reason}`, dropped);
    this.onProgress();
    return undefined;
  }
}
