// Three pools, so that neither reads nor background work can take a connection that ingest needs.
// No holder of a connection may wait for another from the same pool, or a full pool would never move again.
import { CONNECT_TIMEOUT_MS, type Pool } from './database.js';

export interface PoolSizes {
  ingest: number;
  reads: number;
  background: number;
}

/** Probes have one, and totals and export another, beside a long task and the periodic jobs. */
const MIN_BACKGROUND = 4;
const MIN_INGEST = 2;
const DEFAULT_BESIDE_READS = 7;

/** Without a limit in all (0), the API's connections come on top of the others. */
export function poolSizes(limit: number, queryConnections: number): PoolSizes {
  const total = limit || queryConnections + DEFAULT_BESIDE_READS;
  const reads = Math.min(queryConnections, total - MIN_BACKGROUND - MIN_INGEST);
  const background = Math.max(MIN_BACKGROUND, Math.ceil((total - reads) / 2));
  return { ingest: total - reads - background, reads, background };
}

/** At most `size` connections of `pool` at a time, first come first served. */
function share(pool: Pool, size: number, maxWaitMs?: number): Pool {
  const waiting = new Set<() => void>();
  let free = size;

  function wait(): Promise<void> {
    return new Promise((resolve, reject) => {
      const giveUp = () => {
        waiting.delete(proceed);
        reject(new Error('timeout exceeded when trying to connect'));
      };
      const timer = maxWaitMs ? setTimeout(giveUp, maxWaitMs) : undefined;
      const proceed = () => resolve(clearTimeout(timer));
      waiting.add(proceed);
    });
  }

  function passOn(): void {
    const [next] = waiting;
    if (next && waiting.delete(next)) next();
    else free++;
  }

  return {
    server: pool.server,
    async connect() {
      if (free > 0) free--;
      else await wait();
      const client = await pool.connect().catch((error: unknown) => {
        passOn();
        throw error;
      });
      // pg gives each checkout a `release` of its own.
      const { release } = client;
      client.release = (broken) => {
        release(broken);
        passOn();
      };
      return client;
    },
  };
}

export function openPools(open: (size: number) => Pool, sizes: PoolSizes) {
  const background = open(sizes.background);
  const work = share(background, sizes.background - 1);
  const jobs = share(work, sizes.background - 2);
  return {
    ingest: open(sizes.ingest),
    reads: open(sizes.reads),
    /** Always free for readiness and the watch for silent links, whose checks end within a second. */
    probes: share(background, 1, CONNECT_TIMEOUT_MS),
    /** Totals, export, audit and status have a connection that no job can take. */
    totals: work,
    export: share(work, sizes.background - 2),
    audit: share(work, 1, CONNECT_TIMEOUT_MS),
    status: share(work, 1, CONNECT_TIMEOUT_MS),
    /** Periodic jobs. */
    jobs,
    /** Maintenance and retention, which may take minutes, one transaction at a time. */
    tasks: share(jobs, 1),
  };
}

export type Pools = ReturnType<typeof openPools>;
