import type { Host } from '../host.js';
import { HOUR_MS } from '../model/time.js';
import { startBackgroundJob } from '../runtime/background-job.js';
import { nothingRemoved, Remover } from './remover.js';

const INTERVAL_MS = 2000;
/** Something grows old every second, so removals share an entry. */
const AUDIT_EVERY_MS = 600_000;

export function startRetention(host: Host): void {
  const { days } = host.settings.retention;
  if (days === 0) return;
  const log = host.log('retention');
  const remover = new Remover(host.pool(1), days * 24 * HOUR_MS, host.stopping);
  let auditedAtMs = Number.NEGATIVE_INFINITY;

  async function audit(): Promise<void> {
    const { removed } = remover;
    if (Object.values(removed).every((count) => count === 0)) return;
    remover.removed = nothingRemoved();
    auditedAtMs = performance.now();
    const details = { days, ...removed };
    log.info(details, 'removed what is older than retention.days');
    await host.audit({ caller: null, action: 'maintenance.retention', resourceType: 'trace', details });
  }

  const job = startBackgroundJob('removing old data', INTERVAL_MS, log, async () => {
    const more = await remover.run();
    if (performance.now() - auditedAtMs >= AUDIT_EVERY_MS) await audit();
    return more;
  });
  host.onStop(() => job.stop().then(audit));
}
