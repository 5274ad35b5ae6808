import { nsToMs } from '../model/time.js';
import { listPartitions } from './catalogue.js';
import { type Client, type Pool, transaction } from './database.js';
import { lock } from './locks.js';

const DAY_MS = 86_400_000;
/** Traces that started outside this window are filed under today, so that odd dates cannot multiply partitions. */
const WINDOW_DAYS = { back: 14, ahead: 1 };
const RUN_WINDOW_DAYS = 365;
const RECHECK_MS = 2000;
const DDL_TIMEOUT_MS = 10_000;
/** Writers queue behind a drop that waits for a reader, so it must not wait long. */
const DROP_LOCK_TIMEOUT_MS = 300;

const isoDay = (day: number): string => new Date(day * DAY_MS).toISOString().slice(0, 10);

/** Nearly all traces are of one day, and writing a date is slow. */
let latest = { day: 0, text: isoDay(0) };

/** The `trace_day` of a trace that is first seen now. */
export function traceDay(startNs: bigint, nowMs: number): string {
  const today = Math.floor(nowMs / DAY_MS);
  const day = Math.floor(nsToMs(startNs) / DAY_MS);
  const filed = day >= today - WINDOW_DAYS.back && day <= today + WINDOW_DAYS.ahead ? day : today;
  if (filed !== latest.day) latest = { day: filed, text: isoDay(filed) };
  return latest.text;
}

export interface Partition {
  table: string;
  name: string;
  /** The first day that it holds, and the first that it does not. */
  from: string;
  to: string;
}

export function spanPartition(day: string): Partition {
  return {
    table: 'spans',
    name: `spans_${day.replaceAll('-', '')}`,
    from: day,
    to: isoDay(Date.parse(day) / DAY_MS + 1),
  };
}

/** The `run_month` of a run that is first seen now. One that started over a year ago, or lies ahead, gets this month. */
export function runMonth(startNs: bigint, nowMs: number): string {
  const startMs = nsToMs(startNs);
  const filedMs = startMs >= nowMs - RUN_WINDOW_DAYS * DAY_MS && startMs <= nowMs ? startMs : nowMs;
  return `${new Date(filedMs).toISOString().slice(0, 7)}-01`;
}

export function eventPartition(month: string): Partition {
  return {
    table: 'run_events',
    name: `run_events_${month.slice(0, 7).replace('-', '')}`,
    from: month,
    to: `${isoDay(Date.parse(month) / DAY_MS + 31).slice(0, 7)}-01`,
  };
}

/** The partitions that lie wholly before a time, oldest first. */
export async function partitionsBefore(client: Client, table: 'spans' | 'run_events', time: Date) {
  return (await listPartitions(client, table)).flatMap(({ name }) => {
    const [, year, month, day = '01'] = /_(\d{4})(\d\d)(\d\d)?$/.exec(name) ?? [];
    if (!year) return [];
    const partition = (table === 'spans' ? spanPartition : eventPartition)(`${year}-${month}-${day}`);
    return partition.name === name && Date.parse(partition.to) <= time.getTime() ? [partition] : [];
  });
}

interface DropSteps {
  /** Removes what goes with the partition. It runs before ingest is held up, and is undone if the drop is. */
  first(): Promise<unknown>;
  /** Asked when nothing can be written to the table any more. */
  isInUse(): Promise<boolean>;
}

/** Returns whether it was dropped. Commit at once: the table stays locked until then. */
export async function dropPartition(client: Client, { table, name }: Partition, steps: DropSteps): Promise<boolean> {
  await client.query(`SET LOCAL lock_timeout = ${DROP_LOCK_TIMEOUT_MS}; SAVEPOINT before_drop`);
  await steps.first();
  await lock(client, 'partitions');
  await client.query(`LOCK ONLY ${table} IN ACCESS EXCLUSIVE MODE`);
  const isInUse = await steps.isInUse();
  await client.query(isInUse ? 'ROLLBACK TO before_drop' : `DROP TABLE IF EXISTS ${name}`);
  return !isInUse;
}

/** Makes partitions as they are needed, and remembers which exist. */
export class Partitions {
  /** Until when each is known to exist. */
  private readonly known = new Map<string, number>();

  constructor(private readonly pool: Pool) {}

  async ensure({ table, name, from, to }: Partition): Promise<void> {
    if (Date.now() < (this.known.get(name) ?? 0)) return;
    await transaction(this.pool, { timeoutMs: DDL_TIMEOUT_MS }, async (client) => {
      await lock(client, 'partitions');
      const { rowCount } = await client.query('SELECT FROM pg_class WHERE oid = to_regclass($1)', [name]);
      if (rowCount) return;
      // Unlike CREATE … PARTITION OF, attaching does not wait for readers and writers of the parent.
      await client.query(`CREATE TABLE ${name} (LIKE ${table} INCLUDING DEFAULTS INCLUDING CONSTRAINTS)`);
      // By itself, because Citus sends its workers the whole text that an ALTER TABLE came in.
      await client.query(`ALTER TABLE ${table} ATTACH PARTITION ${name} FOR VALUES FROM ('${from}') TO ('${to}')`);
    });
    // Retention may drop it a day after its end. A trace that is opened without spans would not find that out.
    this.known.set(name, Math.max(Date.parse(to) + DAY_MS, Date.now() + RECHECK_MS));
  }

  /** For when another daemon has dropped one. */
  forget(): void {
    this.known.clear();
  }
}
