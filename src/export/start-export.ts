import { isOperator } from '../auth/operator.js';
import { isDemo } from '../model/demo.js';
import type { EncodedSpan } from '../model/encoded-span.js';
import { Refusal } from '../model/errors.js';
import { formatTime } from '../model/time.js';
import { startBackgroundJob } from '../runtime/background-job.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { addRows, type NewRow } from '../store/outbox.js';
import { requeueRefused } from '../store/outbox-refusals.js';
import { readBacklogs } from '../store/outbox-upkeep.js';
import type { Reader } from '../store/reader.js';
import { refuseWrite } from '../store/sql-state.js';
import { itemsIn } from './batches.js';
import { DeliveryStats } from './delivery-stats.js';
import { OutboxExpiry } from './expiry.js';
import { Exporters } from './exporters.js';
import { type Arrival, forwardedRows } from './forwarded-rows.js';
import { FreshRequests } from './fresh-requests.js';
import type { QueueRules } from './scrub-items.js';
import { spanRows } from './span-rows.js';
import { type Drop, trimOutbox } from './upkeep.js';

/**
 * Queues an OTLP request for the destinations that ask for its signal, and gives it back without the items that it
 * added to `rejections`. Undefined where no destination asks.
 */
export type Forward = (arrival: Arrival) => Promise<Buffer | undefined>;

/** Queues again what an exporter's backend refused, as far as this organisation may, and gives the number of items. */
export type Resend = (exporter: string, org: string) => Promise<number>;

interface ExportOptions {
  pools: Record<'export' | 'ingest' | 'jobs' | 'tasks', Pool>;
  read: Reader;
  rules(): QueueRules;
  /** The requests that may still add to the outbox. */
  inFlight: { track<Result>(request: Promise<Result>): Promise<Result>; finished(): Promise<unknown> };
  bus: EventBus;
  lifecycle: Lifecycle;
  log: Logger;
}

const RESEND_TIMEOUT_MS = 120_000;
const UPKEEP_INTERVAL_MS = 10_000;
/** Measuring a backlog reads all its rows, so it is done only when this share of the cap has been added. */
const SHARE_BETWEEN_CHECKS = 1 / 32;
/** Long enough for the rows that called for a check to be committed. */
const CHECK_DELAY_MS = 250;

export async function startExport({ pools, read, rules, inFlight, bus, lifecycle, log }: ExportOptions) {
  const { inForce } = lifecycle;
  const started = inForce();
  const statsByName = new Map<string, DeliveryStats>();
  const fresh = new FreshRequests();
  let uncheckedBytes = 0;

  function statsOf(destination: string): DeliveryStats {
    const stats =
      statsByName.get(destination) ?? new DeliveryStats(destination, { redactor: () => rules().redactor, bus, log });
    statsByName.set(destination, stats);
    return stats;
  }

  async function enqueue(client: Client, rows: NewRow[]): Promise<void> {
    for (const { stamp, request } of await addRows(client, rows)) {
      uncheckedBytes += request.length;
      fresh.keep(stamp, request);
    }
    if (uncheckedBytes < inForce().outbox.max_bytes * SHARE_BETWEEN_CHECKS) return;
    uncheckedBytes = 0;
    upkeep.wake(CHECK_DELAY_MS);
  }

  const exporters = new Exporters({ pool: pools.export, fresh, rules, statsOf, inFlight, log });
  (await exporters.prepare(started))();
  const count = ({ destination, items, reason }: Drop) => statsOf(destination).drop(items, reason);
  const { days } = started.retention;
  const expiry = new OutboxExpiry(pools.jobs, lifecycle.stopping);
  const upkeep = startBackgroundJob('trimming the outbox', UPKEEP_INTERVAL_MS, log, async () => {
    const configured = exporters.destinations.map(({ name }) => name);
    const drops = await trimOutbox(pools.jobs, inForce().outbox, configured);
    drops.forEach(count);
    if (days > 0) (await expiry.run(days, inForce().exporters)).forEach(count);
  });

  const isReal = (span: EncodedSpan) => !isDemo(span.serviceName, span.traceId);
  bus.on('spans', (stored) => {
    for (const sender of exporters.senders) if (sender.queue.signal === 'traces') sender.notify(stored.length);
  });
  lifecycle.onReload((next, changed) => exporters.prepare(next, changed));
  lifecycle.onReload(async () => () => upkeep.wake());
  lifecycle.onStop(() => Promise.all([exporters.stop(), upkeep.stop()]));

  async function status() {
    const { destinations } = exporters;
    const backlogs = destinations.length > 0 ? await read(readBacklogs) : [];
    return destinations.map(({ name, endpoint }) => {
      const backlog = backlogs.find(({ destination }) => destination === name);
      const { delivered, refused, dropped, lastError } = statsOf(name);
      return {
        name,
        endpoint,
        backlog_items: backlog?.items ?? 0,
        backlog_bytes: backlog?.bytes ?? 0,
        oldest_queued_at: backlog?.oldest ? formatTime(backlog.oldest) : null,
        kept_items: backlog?.keptItems ?? 0,
        kept_bytes: backlog?.keptBytes ?? 0,
        kept_reason: backlog?.refusal ?? null,
        delivered,
        refused,
        dropped,
        last_error: lastError,
      };
    });
  }

  async function resend(name: string, org: string): Promise<number> {
    const seesAll = isOperator(inForce(), org);
    const known = exporters.destinations.filter((each) => seesAll || (each.org ?? org) === org);
    if (!known.some((each) => each.name === name)) {
      const hint = seesAll && known.length > 0 ? ` There are: ${known.map((each) => each.name).join(', ')}.` : '';
      throw new Refusal('validation.not_found', `There is no exporter of that name.${hint}`);
    }
    const items = await transaction(pools.tasks, { timeoutMs: RESEND_TIMEOUT_MS }, (client) =>
      requeueRefused(client, name, seesAll ? null : org),
    ).catch(refuseWrite);
    const own = exporters.senders.filter(({ queue }) => queue.destination === name);
    if (items > 0 || seesAll) for (const sender of own) sender.resume();
    return items;
  }

  const forward: Forward = async (arrival) => {
    const destinations = exporters.wanting(arrival.signal, arrival.org);
    if (destinations.length === 0) return undefined;
    const forwarder = { stages: rules(), limits: started.limits, ledgerId: exporters.ledgerId };
    const { rows, accepted } = forwardedRows(arrival, destinations, forwarder);
    if (rows.length === 0) return accepted;
    const timeoutMs = started.database.commit_timeout_ms;
    const queued = transaction(pools.ingest, { timeoutMs }, (client) => enqueue(client, rows));
    await inFlight.track(queued).catch(refuseWrite);
    for (const sender of exporters.senders) {
      const { destination, signal } = sender.queue;
      if (signal === arrival.signal) sender.notify(itemsIn(rows.filter((row) => row.destination === destination)));
    }
    return accepted;
  };

  return {
    targetsOf: (org: string) => exporters.wanting('traces', org),
    /** Runs in every transaction that stores spans. */
    queueSpans: (client: Client, stored: EncodedSpan[]) => enqueue(client, spanRows(stored.filter(isReal))),
    resend,
    forward,
    status,
  };
}

export type Exports = Awaited<ReturnType<typeof startExport>>;
