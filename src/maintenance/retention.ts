import type { Audit } from '../model/audit.js';
import { HOUR_MS } from '../model/time.js';
import { startBackgroundJob } from '../runtime/background-job.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import { nothingRemoved, Remover } from './remover.js';

const INTERVAL_MS = 2000;
/** Something grows old every second, so removals share an entry. */
const AUDIT_EVERY_MS = 600_000;

interface RetentionOptions {
  pool: Pool;
  days: number;
  audit: Audit;
  lifecycle: Lifecycle;
  log: Logger;
}

export function startRetention({ pool, days, audit, lifecycle, log }: RetentionOptions): void {
  if (days === 0) return;
  const remover = new Remover(pool, days * 24 * HOUR_MS, lifecycle.stopping);
  let auditedAtMs = Number.NEGATIVE_INFINITY;

  async function report(): Promise<void> {
    const { removed } = remover;
    if (Object.values(removed).every((count) => count === 0)) return;
    remover.removed = nothingRemoved();
    auditedAtMs = performance.now();
    const details = { days, ...removed };
    log.info(details, 'removed what is older than retention.days');
    await audit({ caller: null, action: 'maintenance.retention', resourceType: 'trace', details });
  }

  const job = startBackgroundJob('removing old data', INTERVAL_MS, log, async () => {
    const more = await remover.run();
    if (performance.now() - auditedAtMs >= AUDIT_EVERY_MS) await report();
    return more;
  });
  lifecycle.onStop(() => job.stop().then(report));
}
