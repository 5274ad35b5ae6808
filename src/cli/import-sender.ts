import {
  events,
  type FileRecord,
  type Finding,
  logs,
  MIB,
  type RecordKind,
  requestBody,
  traces,
} from '../import/records.js';
import { OperatorError } from '../model/errors.js';
import type { EventsAnswer } from '../receive/events-http.js';
import { reasonOf, rejectionOf } from './daemon-answer.js';
import type { DaemonClient } from './daemon-client.js';
import type { FileReport } from './import-report.js';
import { counted } from './terminal.js';

const BATCH_BYTES = MIB;
/** As many as the daemon lists errors for. */
const BATCH_EVENTS = 1000;
const MAX_IN_FLIGHT = 4;
/** The daemon counts the lines of the request, which are not the file's. */
const LINE_OF_REQUEST = /^No event could be read\. Line 1: /;
const CONTENT_TYPES = { json: 'application/json', protobuf: 'application/x-protobuf' };

interface Batch extends Pick<FileRecord, 'kind' | 'encoding'> {
  records: FileRecord[];
  bytes: number;
  reporter: FileReport;
}

function extentOf(records: FileRecord[]): string {
  const [first, last] = [records[0]?.place, records.at(-1)?.place];
  return first && last && 'line' in first && 'line' in last && last.line > first.line
    ? `Up to line ${last.line}: `
    : '';
}

/** Sends records to the daemon in batches, a few at a time, and traces what it turns down to the record at fault. */
export class ImportSender {
  /** The latest, oldest first. */
  private readonly deliveries: Promise<void>[] = [];
  /** A run is played back as its events arrived, so their batches go one after another. */
  private lastOfRuns: Promise<void> | undefined;

  constructor(private readonly client: DaemonClient) {}

  /** Resolves once all of a file is on its way; `finish` waits for the answers. */
  async sendFile(findings: AsyncIterable<Finding>, reporter: FileReport): Promise<void> {
    const batches = new Map<RecordKind, Batch>();
    for await (const finding of findings) {
      if ('problem' in finding) {
        reporter.report(finding);
        continue;
      }
      const { kind, encoding, entries } = finding;
      const batch = batches.get(kind) ?? { kind, encoding, records: [], bytes: 0, reporter };
      batches.set(kind, batch);
      // A copy, so that a small record does not keep alive the whole stretch of file that it was read in.
      batch.records.push({ ...finding, entries: Buffer.from(entries) });
      batch.bytes += entries.length;
      if (batch.bytes < BATCH_BYTES && (kind !== events || batch.records.length < BATCH_EVENTS)) continue;
      batches.delete(kind);
      await this.dispatch(batch);
    }
    for (const batch of batches.values()) await this.dispatch(batch);
  }

  async finish(): Promise<void> {
    await Promise.all(this.deliveries);
  }

  /** Waits until the traces of what was sent can be listed. False if it is still at work. */
  async tracesSettled(): Promise<boolean> {
    if (this.deliveries.length === 0) return true;
    const request = { method: 'POST', contentType: CONTENT_TYPES.json, body: '[]' };
    const { headers } = await this.client.request(`${events.route}?wait=true`, request);
    return headers.get('X-Spanledger-Settled') !== 'false';
  }

  private async dispatch(batch: Batch): Promise<void> {
    if (this.deliveries.length === MAX_IN_FLIGHT) await this.deliveries.shift();
    const isOfRuns = batch.kind === events || batch.kind === logs;
    const delivery = Promise.resolve(isOfRuns && this.lastOfRuns).then(() => this.deliver(batch, batch.records));
    // A failure is thrown when its turn comes to be awaited.
    delivery.catch(() => {});
    this.deliveries.push(delivery);
    if (isOfRuns) this.lastOfRuns = delivery;
  }

  /** `isCounted` is set when the records are sent again only to find a line. */
  private async deliver(batch: Batch, records: FileRecord[], isCounted = false): Promise<void> {
    const { kind, reporter } = batch;
    const answer = await this.client.request(kind.route, {
      method: 'POST',
      contentType: CONTENT_TYPES[batch.encoding],
      body: requestBody(batch, records),
      tolerate: [400, 413],
    });
    const place = records[0]?.place;
    if (answer.status >= 400) {
      if (records.length > 1) return this.deliverInHalves(batch, records, isCounted);
      const reason = reasonOf(answer).replace(LINE_OF_REQUEST, '');
      if (kind === events) reporter.count(kind, { rejected: 1 });
      return reporter.report({
        problem: kind === events ? reason : `The daemon refused this record: ${reason}`,
        place,
      });
    }

    const stored = this.countIn(answer.headers, 'X-Spanledger-Stored');
    const duplicates = this.countIn(answer.headers, 'X-Spanledger-Duplicates');
    if (kind === events) {
      const { ignored, rejected, errors } = JSON.parse(answer.body.toString()) as EventsAnswer;
      reporter.count(kind, { stored, duplicates, ignored, rejected });
      for (const { line, message } of errors) reporter.report({ problem: message, place: records[line - 1]?.place });
      return;
    }
    const { count, reason } = rejectionOf(answer);
    if (!isCounted) reporter.count(kind, { stored, duplicates, rejected: count });
    if (count === 0) return;
    // Only spans may be sent again: logs and metrics would be forwarded twice.
    if (kind === traces && records.length > 1) return this.deliverInHalves(batch, records, true);
    reporter.report({ problem: `${extentOf(records)}${reason || `${counted(count, kind.noun)} rejected`}`, place });
  }

  private async deliverInHalves(batch: Batch, records: FileRecord[], isCounted: boolean): Promise<void> {
    const middle = Math.ceil(records.length / 2);
    for (const half of [records.slice(0, middle), records.slice(middle)]) await this.deliver(batch, half, isCounted);
  }

  private countIn(headers: Headers, name: string): number {
    if (headers.has(name)) return Number(headers.get(name));
    throw new OperatorError(
      `The server at ${this.client.url} took the data but is not a Spanledger daemon: it sent no ${name}. Check --url.`,
    );
  }
}
