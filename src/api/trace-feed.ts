import { setTimeout as sleep } from 'node:timers/promises';
import { batchesOf } from '../model/batches.js';
import { messageOf } from '../model/errors.js';
import { groupBy } from '../model/group-by.js';
import { outsideRequests } from '../runtime/logger.js';
import type { Scored } from '../store/scores/read-scores.js';
import type { SearchFilter } from '../store/search/filter.js';
import { pickTraces } from '../store/search/search-traces.js';
import { findChangedTraces, type TraceVersion } from '../store/traces/changed-traces.js';
import type { TraceRow } from '../store/traces/read-traces.js';
import { keyOf } from '../store/traces/trace-keys.js';
import type { Parts } from './parts.js';

const INTERVAL_MS = 250;
/** Under load, polling takes no more than about a fifth of the time. */
const REST_PER_WORK = 4;
const LONGEST_REST_MS = 2000;
/** `changed_at` is set before the commit and by another machine's clock, so each poll looks this far behind the last. */
const OVERLAP_MS = 5000;
const REMEMBERED_MS = 30_000;
const TRACES_PER_QUERY = 200;
const BYTES_PER_QUERY = 2 * 1024 * 1024;

export type ChangedTrace = TraceRow & Scored;

interface TraceReader {
  gone: AbortSignal;
  /** Is not waited for. */
  send(traces: ChangedTrace[]): unknown;
}

type TraceListener = TraceReader & { filter: SearchFilter };

interface Joiner {
  filter: SearchFilter;
  begin(): void;
  fail(error: unknown): void;
}

const groupKey = ({ filter }: TraceListener) =>
  JSON.stringify(filter, (_, value) => (typeof value === 'bigint' ? String(value) : value));

const seenKey = ({ org, id, part }: TraceVersion) => part + keyOf(org, id);

/** Finds the traces that any daemon added or changed, with one poll for all listeners and none without. */
export class TraceFeed {
  private readonly joining: Joiner[] = [];
  private listening: TraceListener[] = [];
  private readonly seen = new Map<string, { version: number; atMs: number }>();
  private polling: Promise<void> | undefined;
  private polledAtMs = 0;
  private slowestCommitMs = 0;

  constructor(private readonly options: Pick<Parts, 'read' | 'bus' | 'lifecycle' | 'log'>) {
    options.bus.on('committed', ({ durationMs }) => {
      this.slowestCommitMs = Math.max(this.slowestCommitMs, durationMs);
    });
    options.lifecycle.onStop(async () => this.polling);
  }

  /** Calls `open` at the moment from which nothing is missed, or rejects if the database does not answer. */
  add(filter: SearchFilter, open: () => TraceReader): Promise<void> {
    return new Promise((resolve, fail) => {
      const begin = () => {
        this.listening.push({ filter, ...open() });
        resolve();
      };
      this.joining.push({ filter, begin, fail });
      this.polling ??= outsideRequests(() => this.run());
    });
  }

  private async run(): Promise<void> {
    const { stopping } = this.options.lifecycle;
    do {
      const startMs = Date.now();
      if (this.listening.length === 0) [this.polledAtMs, this.slowestCommitMs] = [startMs, 0];
      // A listener begins after a poll, which takes note of the traces from before its time.
      const joined = this.joining.splice(0);
      try {
        await this.poll(joined, startMs);
        for (const listener of joined) listener.begin();
      } catch (error) {
        this.options.log.debug({ exception: messageOf(error) }, 'looking for changed traces failed');
        for (const listener of joined) listener.fail(error);
      }
      const restMs = Math.min(Math.max(INTERVAL_MS, (Date.now() - startMs) * REST_PER_WORK), LONGEST_REST_MS);
      await sleep(restMs, undefined, { signal: stopping }).catch(() => {});
      this.listening = this.listening.filter(({ gone }) => !gone.aborted && !stopping.aborted);
    } while (this.listening.length + this.joining.length > 0);
    this.seen.clear();
    this.polling = undefined;
  }

  private async poll(joined: Joiner[], nowMs: number): Promise<void> {
    const { read } = this.options;
    const orgs = Array.from(new Set([...joined, ...this.listening].map(({ filter }) => filter.org)));
    const sinceMs = this.polledAtMs - OVERLAP_MS - this.slowestCommitMs;
    this.slowestCommitMs = 0;
    const recent = await read((client) => findChangedTraces(client, orgs, sinceMs));
    const changed = recent.filter((trace) => this.seen.get(seenKey(trace))?.version !== trace.version);

    const groups = groupBy(this.listening, groupKey);
    for (const some of batchesOf(changed, TRACES_PER_QUERY)) {
      for (const group of groups.values()) {
        const first = group.find(({ gone }) => !gone.aborted);
        let ids = some.filter(({ org }) => org === first?.filter.org).map(({ id }) => id);
        while (first && ids.length > 0) {
          const { rows, hasMore } = await read((client) => pickTraces(client, first.filter, ids, BYTES_PER_QUERY));
          for (const listener of group) listener.send(rows);
          ids = hasMore ? ids.filter((id) => !rows.some((row) => row.id === id)) : [];
        }
      }
      for (const trace of some) this.seen.set(seenKey(trace), { version: trace.version, atMs: nowMs });
    }
    for (const trace of recent) this.seen.set(seenKey(trace), { version: trace.version, atMs: nowMs });
    for (const [key, { atMs }] of this.seen) if (atMs < nowMs - REMEMBERED_MS) this.seen.delete(key);
    this.polledAtMs = nowMs;
  }
}
