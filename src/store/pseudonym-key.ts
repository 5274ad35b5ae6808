import { type Pool, transaction } from './database.js';

const TIMEOUT_MS = 30_000;

/** The same for every daemon of this database. */
export function readPseudonymKey(pool: Pool): Promise<string> {
  return transaction(pool, { timeoutMs: TIMEOUT_MS }, async (client) => {
    await client.query('INSERT INTO ledger_identity DEFAULT VALUES ON CONFLICT DO NOTHING');
    const { rows } = await client.query<{ pseudonym_key: string }>('SELECT pseudonym_key FROM ledger_identity');
    return String(rows[0]?.pseudonym_key);
  });
}
