// What differs where the database has the Citus extension.
import { messageOf, OperatorError } from '../model/errors.js';
import { type Client, type Pool, transaction } from './database.js';
import { lock } from './locks.js';

/** The tables that grow with every trace, and their columns for its id. In the order in which writers lock them. */
const TRACE_ID_COLUMNS = {
  trace_marks: 'id',
  traces: 'id',
  spans: 'trace_id',
  scores: 'trace_id',
  expired_traces: 'id',
} as const;

type Table = keyof typeof TRACE_ID_COLUMNS;
const TABLES = Object.keys(TRACE_ID_COLUMNS) as Table[];

export interface Distribution {
  /** The tables that have just been distributed. */
  distributed: Table[];
  /** Those that are still whole on the coordinator. */
  undistributed: Table[];
  shards: number;
  /** How many workers hold those shards. With none, the coordinator does. */
  workers: number;
}

export async function hasCitus(client: Client): Promise<boolean> {
  return (await client.query(`SELECT FROM pg_extension WHERE extname = 'citus'`)).rowCount === 1;
}

async function undistributedTables(client: Client): Promise<Table[]> {
  const { rows } = await client.query<{ name: string }>(
    `SELECT name FROM unnest($1::text[]) AS name JOIN pg_dist_partition ON logicalrelid = name::regclass
     WHERE partmethod = 'h'`,
    [TABLES],
  );
  return TABLES.filter((table) => !rows.some(({ name }) => name === table));
}

async function holdsRows(client: Client, tables: Table[]): Promise<boolean> {
  for (const table of tables) if ((await client.query(`SELECT FROM ${table} LIMIT 1`)).rowCount) return true;
  return false;
}

async function distributeTables(client: Client, tables: Table[]): Promise<void> {
  // Readers too, from the start: one that goes on to write could deadlock with the last step, and undo all the copying.
  await client.query(`LOCK ${tables.join(', ')} IN ACCESS EXCLUSIVE MODE`);
  for (const table of tables.toSorted((a, b) => Number(b === 'traces') - Number(a === 'traces'))) {
    const values = [table, TRACE_ID_COLUMNS[table], table === 'traces' ? 'none' : 'traces'];
    await client.query('SELECT create_distributed_table($1, $2, colocate_with => $3)', values);
  }
  // Citus copies the rows, and leaves the old ones on the coordinator's disk.
  for (const table of tables) await client.query('SELECT truncate_local_data_after_distributing_table($1)', [table]);
}

async function readPlacement(client: Client): Promise<Pick<Distribution, 'shards' | 'workers'>> {
  const { rows } = await client.query<{ shards: number; workers: number }>(
    `SELECT count(DISTINCT shardid)::int AS shards, count(DISTINCT nullif(groupid, 0))::int AS workers
     FROM pg_dist_shard JOIN pg_dist_placement USING (shardid) WHERE logicalrelid = 'traces'::regclass`,
  );
  return rows[0] ?? { shards: 0, workers: 0 };
}

/**
 * Distributes the tables that are not yet, all or none. Gives undefined without Citus.
 * Moving rows holds up ingest for as long as it takes, so tables that have any are left unless `moveRows` is set.
 */
export async function distribute(pool: Pool, { moveRows }: { moveRows: boolean }): Promise<Distribution | undefined> {
  if (!(await transaction(pool, { timeoutMs: 0 }, hasCitus))) return undefined;
  return transaction(pool, { timeoutMs: 0 }, async (client) => {
    await lock(client, 'migrations');
    const pending = await undistributedTables(client);
    // A table that a migration has added must follow the others.
    const distributed = moveRows || !pending.includes('traces') || !(await holdsRows(client, pending)) ? pending : [];
    if (distributed.length > 0) await distributeTables(client, distributed);
    return { distributed, undistributed: distributed.length > 0 ? [] : pending, ...(await readPlacement(client)) };
  }).catch((error: unknown) => {
    const advice = 'check that every worker is running and has this database, its user and the extension';
    throw new OperatorError(
      `Citus could not distribute the tables (${messageOf(error)}), so they are as they were: ${advice}.`,
      { cause: error },
    );
  });
}
