import { createHash } from 'node:crypto';
import { type AlertRow, type Breach, deleteResolvedAlerts, fireAlerts, resolveOtherAlerts } from '../store/alerts.js';
import { type Pool, transaction } from '../store/database.js';
import { tryLock } from '../store/locks.js';
import { deleteSignalCounts } from '../store/signal-counts.js';
import { KEPT_MINUTES, minuteNow } from './minute-counts.js';
import { type AlertSettings, checkRules } from './rules.js';
import { checkSpending } from './spending.js';

const TIMEOUT_MS = 10_000;
const RESOLVED_KEPT_MS = 7 * 86_400_000;
/** Of one name in one organisation, so that a flood of names is no flood of alerts. */
const MAX_FIRING = 100;

/** The worst of each kind, each once. */
function identify(breaches: Breach[]) {
  const alerts = new Map<string, Breach & { id: string }>();
  const counts = new Map<string, number>();
  for (const breach of breaches.toSorted((a, b) => b.value - a.value)) {
    const { org, name, labels } = breach;
    const count = counts.get(`${name} ${org}`) ?? 0;
    if (count === MAX_FIRING) continue;
    counts.set(`${name} ${org}`, count + 1);
    const id = createHash('sha256')
      .update(JSON.stringify([name, labels]))
      .digest('hex')
      .slice(0, 16);
    alerts.set(id + org, { ...breach, id });
  }
  return Array.from(alerts.values());
}

/** Returns the alerts whose state it changed. One daemon does this at a time, so each change is found once. */
export function evaluateAlerts(pool: Pool, settings: AlertSettings): Promise<AlertRow[]> {
  return transaction(pool, { timeoutMs: TIMEOUT_MS }, async (client) => {
    if (!(await tryLock(client, 'alerts'))) return [];
    const now = new Date();
    const minute = minuteNow();
    const firing = identify([
      ...(await checkRules(client, settings, minute)),
      ...(await checkSpending(client, settings, minute)),
    ]);
    const fired = await fireAlerts(client, firing, now);
    const resolved = await resolveOtherAlerts(client, firing, now);
    await deleteResolvedAlerts(client, new Date(now.getTime() - RESOLVED_KEPT_MS));
    await deleteSignalCounts(client, minute - KEPT_MINUTES);
    return [...fired, ...resolved];
  });
}
