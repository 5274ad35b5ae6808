import type { Logger } from '../observe/logger.js';
import { type BackgroundJob, startBackgroundJob } from '../pipeline/background-job.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import {
  claimRows,
  postponeRows,
  type Queue,
  removeRows,
  renewLeases,
  replaceRows,
  waitingRows,
} from '../store/outbox.js';
import { backOffMs } from './back-off.js';
import { planBatches } from './batches.js';
import { type Batch, deliver, join, type Outcome } from './deliver.js';
import type { Destination } from './destination.js';
import type { FreshRequests } from './fresh-requests.js';
import type { Tally } from './tally.js';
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
const STOP_GRACE_MS = 2000;
const DATABASE_TIMEOUT_MS = 10_000;

export interface SenderOptions {
  destination: Destination;
  queue: Queue;
  transport: Transport;
  tally: Tally;
  pool: Pool;
  log: Logger;
  fresh: FreshRequests;
}

interface Claimed extends Batch {
  ids: number[];
}

type Sent = Outcome & { ids: number[] };

/** Empties one queue: it leases some batches, sends them side by side, and removes what was answered for good. */
export class Sender {
  private readonly job: BackgroundJob;
  private readonly inFlight = new Set<(delivery: Delivery) => void>();
  private newItems = 0;
  private failures = 0;
  /** Whether the latest wave was taken whole, and soon. */
  private isQuick = false;
  private pausedUntilMs = 0;
  private restUntilMs = 0;
  private state: 'running' | 'stopping' | 'stopped' = 'running';
  private onDrained: (() => void) | undefined;
  private stopped: Promise<void> | undefined;

  constructor(private readonly options: SenderOptions) {
    this.job = startBackgroundJob('reading the outbox', POLL_MS, options.log, () => this.round());
  }

  /** Tells it of items that have been committed to its queue. */
  notify(items: number): void {
    const { batch_size, batch_timeout_ms } = this.options.destination;
    this.newItems += items;
    const restMs = this.newItems >= this.mostBatches * batch_size ? 0 : this.restUntilMs - performance.now();
    this.job.wake(Math.max(restMs, this.newItems >= batch_size ? 0 : batch_timeout_ms));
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
    this.newItems = 0;
    const batches = await this.inTransaction((client) => this.claim(client));
    if (batches.length === 0) {
      onDrained?.();
      return false;
    }
    const wasFull = batches.length === this.mostBatches;
    this.restUntilMs = performance.now() + LEAST_GAP_MS;
    const sent = await this.send(batches);
    this.count(sent);
    const delayMs = this.pace(sent);
    const unsent = batches.slice(sent.length).flatMap((batch) => batch.ids);
    await this.inTransaction(async (client) => {
      if (unsent.length > 0) await postponeRows(client, this.options.queue, unsent, 0);
      await this.settle(client, sent, delayMs);
    });
    this.job.wake(this.restUntilMs - performance.now());
    return wasFull || unsent.length > 0;
  }

  private async claim(client: Client): Promise<Claimed[]> {
    const { destination, queue, fresh } = this.options;
    const rules = {
      batch_size: destination.batch_size,
      batch_timeout_ms: this.state === 'running' ? destination.batch_timeout_ms : 0,
      concurrency: this.mostBatches,
    };
    const waiting = await waitingRows(client, queue, rules.batch_size * rules.concurrency);
    const { batches, dueInMs } = planBatches(waiting, rules);
    if (dueInMs !== undefined) {
      this.job.wake(dueInMs);
      for (const row of waiting.slice(batches.flat().length)) this.newItems += row.items;
    }
    const wanted = batches.flat().map((row) => row.id);
    if (wanted.length === 0) return [];
    const inHand = new Map<number, Buffer>();
    for (const { id, stamp } of batches.flat()) {
      const request = fresh.take(stamp);
      if (request) inHand.set(id, request);
    }
    const requests = await claimRows(client, queue, wanted, LEASE_MS, inHand);
    return batches.flatMap((rows) => {
      const ours = rows.flatMap(({ id, items }) => {
        const request = requests.get(id);
        return request ? [{ id, items, request }] : [];
      });
      return ours.length > 0 ? [{ ...join(ours), ids: ours.map((row) => row.id) }] : [];
    });
  }

  /** Sends as many of the first batches as the backend takes quickly, and at least one wave. */
  private async send(batches: Claimed[]): Promise<Sent[]> {
    const { destination, queue, transport } = this.options;
    const leased = batches.flatMap((batch) => batch.ids);
    // If a renewal fails, the worst that follows is that another daemon sends the rows too.
    const renew = () => this.inTransaction((client) => renewLeases(client, queue, leased, LEASE_MS)).catch(() => {});
    const renewal = setInterval(renew, LEASE_MS / 3);
    const sendOne = (request: Buffer) =>
      new Promise<Delivery>((resolve) => {
        if (this.state === 'stopped') return resolve({ outcome: 'retry', reason: 'stopped' });
        this.inFlight.add(resolve);
        transport.send(request).then(resolve);
      });
    const sendBatch = async (batch: Claimed) => ({
      ...(await deliver(batch, destination.batch_size, sendOne)),
      ids: batch.ids,
    });
    const sent: Sent[] = [];
    try {
      do {
        const startMs = performance.now();
        const wave = batches.slice(sent.length, sent.length + destination.concurrency);
        sent.push(...(await Promise.all(wave.map(sendBatch))));
        this.isQuick = performance.now() - startMs < QUICK_WAVE_MS && !sent.some(({ retry }) => retry);
      } while (this.isQuick && sent.length < batches.length);
      return sent;
    } finally {
      clearInterval(renewal);
      this.inFlight.clear();
    }
  }

  private count(sent: Sent[]): void {
    const { tally, queue } = this.options;
    const retry = sent.find((each) => each.retry)?.retry;
    for (const { items, delivery } of sent.flatMap(({ answered }) => answered)) {
      if (delivery.outcome === 'delivered') {
        tally.took(queue.signal, items, Math.min(delivery.rejected, items), delivery.reason);
        if (!retry) tally.worked(queue.signal);
      } else {
        tally.refusedForGood(queue.signal, items, delivery.reason);
      }
    }
    if (retry && this.state === 'running') tally.failed(queue.signal, retry.reason);
  }

  /** How long failed rows wait. The whole queue waits with them if the backend asked for that, or took nothing. */
  private pace(sent: Sent[]): number {
    const tookNothing = sent.every(({ answered }) => answered.length === 0);
    const askedMs = Math.max(...sent.map(({ retry }) => retry?.afterMs ?? 0));
    this.failures = tookNothing ? this.failures + 1 : 0;
    const delayMs = this.state === 'running' || askedMs > 0 ? backOffMs(Math.max(this.failures, 1), askedMs) : 0;
    if (tookNothing || askedMs > 0) this.pausedUntilMs = performance.now() + delayMs;
    return delayMs;
  }

  private async settle(client: Client, sent: Sent[], delayMs: number): Promise<void> {
    const { queue } = this.options;
    const done = sent.flatMap(({ retry, ids }) => (retry ? [] : ids));
    const failed = sent.flatMap(({ retry, ids }) => (retry ? ids : []));
    if (done.length > 0) await removeRows(client, queue, done);
    for (const { retry, answered, ids } of sent) {
      if (retry && answered.length > 0) await replaceRows(client, queue, ids, retry.rest);
    }
    if (failed.length === 0) return;
    await postponeRows(client, queue, failed, delayMs);
    // The rows' wait began later than the queue's, and the queue must not wake before they are free.
    if (this.pausedUntilMs > performance.now()) this.pausedUntilMs = performance.now() + delayMs;
  }

  private inTransaction<Result>(work: (client: Client) => Promise<Result>): Promise<Result> {
    return transaction(this.options.pool, { timeoutMs: DATABASE_TIMEOUT_MS }, work);
  }
}
