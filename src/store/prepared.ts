// Planning a commit's inserts costs as much as running them. A named statement is planned once for each connection,
// but a pooler in transaction mode may pass its next use to a server that has never seen it.
import type { QueryResult, QueryResultRow } from 'pg';
import type { Client } from './database.js';

const isDirect = new WeakMap<Client, boolean>();

/** A pooler makes up the process id that it greets a client with. */
async function reachesOneServer(client: Client): Promise<boolean> {
  const { rows } = await client.query<{ id: number }>('SELECT pg_backend_pid() AS id');
  return 'processID' in client && rows[0]?.id === client.processID;
}

/** Only for statements whose best plan does not depend on their values or on the size of a table. */
export function prepared<Row extends QueryResultRow>(name: string, text: string) {
  return async (client: Client, values: unknown[]): Promise<QueryResult<Row>> => {
    if (!isDirect.has(client)) isDirect.set(client, await reachesOneServer(client));
    return client.query<Row>({ name: isDirect.get(client) ? name : undefined, text, values });
  };
}
