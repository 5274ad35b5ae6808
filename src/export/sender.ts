import { groupBy } from '../model/group-by.js';
import { type BackgroundJob, startBackgroundJob } from '../runtime/background-job.js';
import type { Logger } from '../runtime/logger.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import type { ClaimedRow, Queue, WaitingRow } from '../store/outbox.js';
import { claimRows, postponeRows, removeRows, renewLeases, shrinkRow, waitingRows } from '../store/outbox.js';
import { requeueChanged, setAside, touchRefused } from '../store/outbox-refusals.js';
import { backOffMs } from './back-off.js';
import { planBatches } from './batches.js';
import { deliver, type Outcome } from './deliver.js';
import type { DeliveryStats } from './delivery-stats.js';
import { type Destination, digestOf } from './destination.js';
import type { FreshRequests } from './fresh-requests.js';
import { type QueueRules, scrubRequest } from './scrub-items.js';
import type { Delivery, Transport } from './transport.js';

/** For rows that another daemon queued or left. This daemon's own wake the sender. */
const POLL_MS = 1000;
/** Short, and renewed while a request is in flight, so that the rows of a daemon that died are soon free. */
const LEASE_MS = 6000;
/** A round's two transactions cost more than a quick backend's answers, so it then takes several waves of batches. */
const WAVES = 4;
const QUICK_WAVE_MS = 100;
/** For the same reason, a round that found less than it could take is not followed at once. */
const LEAST_GAP_MS = 100;
/** For what was refused under the other settings of another daemon, or of a request that a reload overtook. */
const REQUEUE_INTERVAL_MS = 10_000;
const STOP_GRACE_MS = 2000;
const DATABASE_TIMEOUT_MS = 10_000;

export interface SenderOptions {
  destination: Destination;
  signal: Queue['signal'];
  transport: Transport;
  stats: DeliveryStats;
  pool: Pool;
  log: Logger;
  fresh: FreshRequests;
  rules(): QueueRules;
}

const idsOf = (rows: { id: number }[]) => rows.map(({ id }) => id);

/** Empties one queue: it leases some batches, sends them side by side, and notes what became of them. */
export class Sender {
  readonly queue: Queue;
  private readonly job: BackgroundJob;
  private readonly inFlight = new Set<(delivery: Delivery) => void>();
  private newItems = 0;
  private failures = 0;
  /** Whether the latest wave was taken whole, and soon. */
  private isQuick = false;
  /**
   * Whether the backend turned the latest round down. It then gets one batch at a time, which spares it, and the
   * newest, so that a row of bad ones does not hold up what follows.
   */
  private isProbing = false;
  private readonly digest: string;
  private readonly startedMs = performance.now();
  private requeuedAtMs: number | undefined;
  private pausedUntilMs = 0;
  private restUntilMs = 0;
  private state: 'running' | 'stopping' | 'stopped' = 'running';
  private onDrained: (() => void) | undefined;
  private stopped: Promise<void> | undefined;

  constructor(private readonly options: SenderOptions) {
    this.queue = { destination: options.destination.name, signal: options.signal };
    this.digest = digestOf(options.destination);
    this.job = startBackgroundJob('reading the outbox', POLL_MS, options.log.child(this.queue), () => this.round());
  }

  /** Tells it of items that have been committed to its queue. */
  notify(items: number): void {
    const { batch_size, batch_timeout_ms } = this.options.destination;
    this.newItems += items;
    const restMs = this.newItems >= this.mostBatches * batch_size ? 0 : this.restUntilMs - performance.now();
    this.job.wake(Math.max(restMs, this.newItems >= batch_size ? 0 : batch_timeout_ms));
  }

  /** Ends its pause, because someone has said that the backend is mended. */
  resume(): void {
    this.pausedUntilMs = 0;
    this.job.wake();
  }

  /** Resolves once the queue is empty, or the backend takes nothing. Batches no longer wait to be full. */
  drain(): Promise<void> {
    if (this.state === 'running') this.state = 'stopping';
    this.job.wake();
    return new Promise((resolve) => {
      this.onDrained = resolve;
    });
  }

  /** Sends what was waiting for a full batch, if the backend is quick about it. The rest stays in the outbox. */
  stop(): Promise<void> {
    this.stopped ??= this.finish();
    return this.stopped;
  }

  private async finish(): Promise<void> {
    this.state = 'stopping';
    const grace = setTimeout(() => {
      this.state = 'stopped';
      for (const answer of this.inFlight) answer({ outcome: 'retry', reason: 'stopped' });
    }, STOP_GRACE_MS);
    await this.job.stop();
    if (this.state === 'stopping' && this.failures === 0) await this.round().catch(() => {});
    clearTimeout(grace);
    this.options.transport.close();
  }

  private get mostBatches(): number {
    if (this.isProbing) return 1;
    return this.options.destination.concurrency * (this.isQuick ? WAVES : 1);
  }

  private async round(): Promise<boolean> {
    // Read first: a round that began before `drain` may not see the last rows.
    const { onDrained } = this;
    if (this.failures > 0) onDrained?.();
    const pauseMs = this.pausedUntilMs - performance.now();
    if (pauseMs > 0) {
      this.job.wake(pauseMs);
      return false;
    }
    await this.requeue();
    this.newItems = 0;
    const ownAgeMs = performance.now() - this.startedMs;
    const batches = await this.inTransaction((client) => this.claim(client));
    if (batches.length === 0) {
      onDrained?.();
      return false;
    }
    const wasFull = batches.length === this.mostBatches;
    this.restUntilMs = performance.now() + LEAST_GAP_MS;
    const sent = await this.send(batches, ownAgeMs);
    this.count(sent);
    const delayMs = this.pace(sent);
    const unsent = idsOf(batches.slice(sent.length).flat());
    await this.inTransaction(async (client) => {
      if (unsent.length > 0) await postponeRows(client, this.queue, unsent, 0);
      await this.settle(client, sent, delayMs);
    });
    // The rows' wait began later than the queue's, and the queue must not wake before they are free.
    if (this.pausedUntilMs > performance.now()) this.pausedUntilMs = performance.now() + delayMs;
    this.job.wake(this.restUntilMs - performance.now());
    return wasFull || unsent.length > 0;
  }

  private async requeue(): Promise<void> {
    const { requeuedAtMs, digest } = this;
    if (this.state !== 'running' || performance.now() < (requeuedAtMs ?? -Infinity) + REQUEUE_INTERVAL_MS) return;
    const isUnfinished = await this.inTransaction(async (client) => {
      await touchRefused(client, this.queue);
      return requeueChanged(client, this.queue, digest, requeuedAtMs === undefined);
    });
    if (!isUnfinished) this.requeuedAtMs = performance.now();
  }

  private async claim(client: Client): Promise<ClaimedRow[][]> {
    const { destination, fresh } = this.options;
    const rules = {
      batch_size: destination.batch_size,
      batch_timeout_ms: this.state === 'running' && !this.isProbing ? destination.batch_timeout_ms : 0,
      concurrency: this.mostBatches,
    };
    const end = this.isProbing ? 'newest' : 'oldest';
    const waiting = await waitingRows(client, this.queue, rules.batch_size * rules.concurrency, end);
    const { batches, dueInMs } = planBatches(waiting, rules);
    if (dueInMs !== undefined) {
      this.job.wake(dueInMs);
      for (const row of waiting.slice(batches.flat().length)) this.newItems += row.items;
    }
    if (batches.length === 0) return [];
    const inHand = new Map<number, Buffer>();
    for (const { id, stamp } of batches.flat()) {
      const request = fresh.take(stamp);
      if (request) inHand.set(id, request);
    }
    const requests = await claimRows(client, this.queue, idsOf(batches.flat()), LEASE_MS, inHand);
    const ifOurs = (row: WaitingRow) => {
      const request = requests.get(row.id);
      return request ? [{ ...row, request }] : [];
    };
    return batches.map((rows) => rows.flatMap(ifOurs)).filter((rows) => rows.length > 0);
  }

  /** Sends as many of the first batches as the backend takes quickly, and at least one wave. */
  private async send(batches: ClaimedRow[][], ownAgeMs: number): Promise<Outcome[]> {
    const { destination, transport, signal, rules } = this.options;
    const leased = idsOf(batches.flat());
    // If a renewal fails, the worst that follows is that another daemon sends the rows too.
    const renew = () =>
      this.inTransaction((client) => renewLeases(client, this.queue, leased, LEASE_MS)).catch(() => {});
    const renewal = setInterval(renew, LEASE_MS / 3);
    const sendOne = (request: Buffer) =>
      new Promise<Delivery>((resolve) => {
        if (this.state === 'stopped') return resolve({ outcome: 'retry', reason: 'stopped' });
        this.inFlight.add(resolve);
        transport.send(request).then(resolve);
      });
    // A row that is older than this sender was queued under other settings, which may have allowed more.
    const limited = (row: ClaimedRow) =>
      destination.content === 'full' || row.ageMs < ownAgeMs
        ? row
        : { ...row, request: scrubRequest(row.request, signal, destination.content, rules()) };
    const sendBatch = (batch: ClaimedRow[]) => deliver(batch.map(limited), destination.batch_size, sendOne);
    const sent: Outcome[] = [];
    try {
      do {
        const startMs = performance.now();
        const wave = batches.slice(sent.length, sent.length + destination.concurrency);
        sent.push(...(await Promise.all(wave.map(sendBatch))));
        this.isQuick =
          performance.now() - startMs < QUICK_WAVE_MS && !sent.some(({ rows }) => rows.some((row) => row.failure));
      } while (this.isQuick && sent.length < batches.length);
      return sent;
    } finally {
      clearInterval(renewal);
      this.inFlight.clear();
    }
  }

  /** Removes the rows that were delivered, sets aside those that were refused, and postpones the others. */
  private async settle(client: Client, sent: Outcome[], delayMs: number): Promise<void> {
    const { queue, digest } = this;
    const rows = sent.flatMap((outcome) => outcome.rows);
    for (const row of rows) if (row.rest) await shrinkRow(client, queue, row, row.rest);
    for (const alike of groupBy(rows, ({ failure }) => failure && failure.outcome + failure.reason).values()) {
      const failure = alike[0]?.failure;
      if (!failure) await removeRows(client, queue, idsOf(alike));
      else if (failure.outcome === 'retry') await postponeRows(client, queue, idsOf(alike), delayMs);
      else await setAside(client, queue, idsOf(alike), this.options.stats.clean(failure.reason), digest);
    }
  }

  private count(sent: Outcome[]): void {
    const { stats, signal } = this.options;
    const retry = sent.find((each) => each.retry)?.retry;
    for (const { items, delivery } of sent.flatMap(({ answered }) => answered)) {
      if (delivery.outcome === 'delivered') {
        stats.took(signal, items, Math.min(delivery.rejected, items), delivery.reason);
        if (!retry) stats.worked(signal);
      } else {
        stats.refusedWhole(signal, items, delivery.reason);
      }
    }
    if (retry && this.state === 'running') stats.failed(signal, retry.reason);
  }

  /** How long failed rows wait. The whole queue waits with them if the backend asked for that, or took nothing. */
  private pace(sent: Outcome[]): number {
    const tookNothing = !sent.some(({ answered }) => answered.some(({ delivery }) => delivery.outcome === 'delivered'));
    this.isProbing = tookNothing && sent.some(({ retry }) => !retry || retry.mayLieInItems);
    const askedMs = Math.max(...sent.map(({ retry }) => retry?.afterMs ?? 0));
    this.failures = tookNothing ? this.failures + 1 : 0;
    const delayMs = this.state === 'running' || askedMs > 0 ? backOffMs(Math.max(this.failures, 1), askedMs) : 0;
    if (tookNothing || askedMs > 0) this.pausedUntilMs = performance.now() + delayMs;
    return delayMs;
  }

  private inTransaction<Result>(work: (client: Client) => Promise<Result>): Promise<Result> {
    return transaction(this.options.pool, { timeoutMs: DATABASE_TIMEOUT_MS }, work);
  }
}
