import { messageOf } from '../model/errors.js';
import type { Database } from '../store/open-database.js';
import { probeDisk, probeWrite } from '../store/probe.js';
import type { Ledger } from './ledger.js';

const PROBE_TIMEOUT_MS = 1000;

/** Says why spans sent now would not be committed, or gives undefined. Callers at the same time share one probe. */
export function createReadiness(
  { probes, whyDiskFails }: Pick<Database, 'probes' | 'whyDiskFails'>,
  ledger: Ledger,
): () => Promise<string | undefined> {
  let probing: Promise<string | undefined> | undefined;

  async function probe(): Promise<string | undefined> {
    try {
      await probeWrite(probes, PROBE_TIMEOUT_MS);
      if (ledger.ranOutOfDisk) await probeDisk(probes, PROBE_TIMEOUT_MS);
      // Some faults pass the probe, and show only in real commits.
      if (ledger.isStalled) return 'A commit is taking longer than database.commit_timeout_ms.';
      if (!ledger.failedLately) return undefined;
      return (await whyDiskFails()) ?? 'The latest commit failed. The log has the cause.';
    } catch (error) {
      return (await whyDiskFails()) ?? `The database takes no writes: ${messageOf(error)}.`;
    } finally {
      probing = undefined;
    }
  }

  return () => {
    probing ??= probe();
    return probing;
  };
}
