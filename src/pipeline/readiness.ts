import { messageOf } from '../model/errors.js';
import type { Pool } from '../store/database.js';
import { probeWrite } from '../store/probe.js';
import type { Ledger } from './ledger.js';

const PROBE_TIMEOUT_MS = 1000;

/** Says why spans sent now would not be committed, or gives undefined. Callers at the same time share one probe. */
export function createReadiness(pool: Pool, ledger: Ledger): () => Promise<string | undefined> {
  let probing: Promise<string | undefined> | undefined;

  async function probe(): Promise<string | undefined> {
    try {
      await probeWrite(pool, PROBE_TIMEOUT_MS);
      // A full disk passes the probe, and shows only in real commits.
      return ledger.failedLately ? 'The latest commit failed. The log has the cause.' : undefined;
    } catch (error) {
      return `The database takes no writes: ${messageOf(error)}.`;
    } finally {
      probing = undefined;
    }
  }

  return () => {
    probing ??= probe();
    return probing;
  };
}
