import { setTimeout as sleep } from 'node:timers/promises';
import { Histogram } from 'prom-client';
import { isOperator } from '../auth/operator.js';
import type { Settings } from '../config/settings.js';
import type { Exports } from '../export/start-export.js';
import type { HookStatus } from '../hooks/hook-queue.js';
import type { Caller } from '../model/caller.js';
import type { RefusalCode } from '../model/errors.js';
import type { EventBus } from '../runtime/event-bus.js';
import { type Pool, transaction } from '../store/database.js';
import { isStalled, readTotalsLagMs } from '../store/traces/totals-lag.js';

const TIMEOUT_MS = 2000;
const COMMIT_BUCKETS_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

const nothing = () => ({ stored: 0, duplicates: 0, rejected: 0 });

interface HealthSources {
  pool: Pool;
  bus: EventBus;
  inForce(): Settings;
  destinations: Exports['status'];
  hooks(): HookStatus[];
}

/** How the daemon itself fares. Its counts are of all organisations together, since it started. */
export class Health {
  readonly startedAtMs = Date.now();
  readonly received = { spans: nothing(), events: nothing(), logs: nothing(), metrics: nothing() };
  readonly refused: Partial<Record<RefusalCode, number>> = {};
  readonly commits = new Histogram({
    name: 'spanledger_commit_duration_seconds',
    help: 'How long commits of spans took.',
    buckets: COMMIT_BUCKETS_SECONDS,
    registers: [],
  });

  constructor(private readonly sources: HealthSources) {
    sources.bus.on('received', ({ signal, stored, duplicates, rejected }) => {
      const counts = this.received[signal];
      counts.stored += stored;
      counts.duplicates += duplicates;
      counts.rejected += rejected;
    });
    sources.bus.on('refused', ({ code }) => {
      this.refused[code] = (this.refused[code] ?? 0) + 1;
    });
    sources.bus.on('committed', ({ durationMs }) => this.commits.observe(durationMs / 1000));
  }

  /** What the caller may know. It answers also while the database does not, which is when it is needed most. */
  async reportFor({ org }: Caller) {
    const seesAll = isOperator(this.sources.inForce(), org);
    const [totalsLagMs, destinations] = await Promise.all([
      orNull(
        transaction(this.sources.pool, { timeoutMs: TIMEOUT_MS }, (client) =>
          readTotalsLagMs(client, seesAll ? null : org, Date.now()),
        ),
      ),
      seesAll ? orNull(this.sources.destinations()) : null,
    ]);
    const { received, refused, commits } = this;
    const whole = { received, refused, commits, destinations, hooks: this.sources.hooks() };
    return { totalsLagMs, totalsStalled: isStalled(totalsLagMs), whole: seesAll ? whole : null };
  }
}

export type HealthReport = Awaited<ReturnType<Health['reportFor']>>;

const orNull = <Result>(asked: Promise<Result>) =>
  Promise.race([asked.catch(() => null), sleep(TIMEOUT_MS, null, { ref: false })]);
