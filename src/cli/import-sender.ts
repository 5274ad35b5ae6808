import { OperatorError } from '../model/errors.js';
import { type FileRecord, type Finding, MIB, type Problem, requestBody } from '../receive/files/records.js';
import { reasonOf, rejectionOf } from './daemon-answer.js';
import type { DaemonClient } from './daemon-client.js';
import { counted } from './terminal.js';

const BATCH_BYTES = MIB;
const MAX_IN_FLIGHT = 4;
const CONTENT_TYPES = { json: 'application/json', protobuf: 'application/x-protobuf' };

export interface SpanCounts {
  stored: number;
  duplicates: number;
  rejected: number;
}

/** Where the fate of one file's records is written down. */
export interface Tally {
  counts: SpanCounts;
  report(problem: Problem): void;
}

interface Batch extends Pick<FileRecord, 'kind' | 'encoding'> {
  route: string;
  records: FileRecord[];
  bytes: number;
  tally: Tally;
}

/** Sends records to the daemon in batches, a few at a time, and traces what it turns down to the record at fault. */
export class ImportSender {
  private readonly inFlight = new Set<Promise<void>>();
  private failure?: unknown;

  constructor(private readonly client: DaemonClient) {}

  /** Resolves once all of a file is on its way; `finish` waits for the answers. */
  async sendFile(findings: AsyncIterable<Finding>, tally: Tally): Promise<void> {
    const batches = new Map<string, Batch>();
    for await (const finding of findings) {
      if ('problem' in finding) {
        tally.report(finding);
        continue;
      }
      const { kind, encoding, entries, place } = finding;
      const { route } = kind;
      if (!route) {
        tally.report({ problem: `These are OTLP ${kind.name}, which cannot be imported.`, place });
        continue;
      }
      const batch = batches.get(route) ?? { kind, encoding, route, records: [], bytes: 0, tally };
      batches.set(route, batch);
      // A copy, so that a small record does not keep alive the whole stretch of file that it was read in.
      batch.records.push({ ...finding, entries: Buffer.from(entries) });
      batch.bytes += entries.length;
      if (batch.bytes < BATCH_BYTES) continue;
      batches.delete(route);
      await this.dispatch(batch);
    }
    for (const batch of batches.values()) await this.dispatch(batch);
  }

  async finish(): Promise<void> {
    await Promise.all(this.inFlight);
    if (this.failure) throw this.failure;
  }

  private async dispatch(batch: Batch): Promise<void> {
    if (this.inFlight.size >= MAX_IN_FLIGHT) await Promise.race(this.inFlight);
    if (this.failure) return this.finish();
    const delivery: Promise<void> = this.deliver(batch, batch.records, batch.tally.counts)
      .catch((error: unknown) => {
        this.failure ??= error;
      })
      .finally(() => this.inFlight.delete(delivery));
    this.inFlight.add(delivery);
  }

  /** `counts` is left out when the records are already counted, and are sent again only to find a line. */
  private async deliver(batch: Batch, records: FileRecord[], counts?: SpanCounts): Promise<void> {
    const answer = await this.client.request(batch.route, {
      method: 'POST',
      contentType: CONTENT_TYPES[batch.encoding],
      body: requestBody(batch, records),
      tolerate: [400, 413],
    });
    const refused = answer.status >= 400;
    const rejection = refused ? undefined : rejectionOf(answer);
    if (rejection && counts) {
      counts.stored += this.countIn(answer.headers, 'X-Spanledger-Stored');
      counts.duplicates += this.countIn(answer.headers, 'X-Spanledger-Duplicates');
      counts.rejected += rejection.count;
    }
    if (rejection?.count === 0) return;

    if (records.length === 1) {
      const problem = rejection
        ? `${counted(rejection.count, 'span')} rejected: ${rejection.reason}`
        : `The daemon refused this record: ${reasonOf(answer)}`;
      return batch.tally.report({ problem, place: records[0]?.place });
    }
    const middle = Math.ceil(records.length / 2);
    for (const half of [records.slice(0, middle), records.slice(middle)]) {
      await this.deliver(batch, half, refused ? counts : undefined);
    }
  }

  private countIn(headers: Headers, name: string): number {
    if (headers.has(name)) return Number(headers.get(name));
    throw new OperatorError(
      `The server at ${this.client.url} took the spans but is not a Spanledger daemon: it sent no ${name}. Check --url.`,
    );
  }
}
