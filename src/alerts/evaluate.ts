import { groupBy } from '../model/group-by.js';
import { hashHex } from '../model/ids.js';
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
  const worstFirst = breaches.toSorted((a, b) => b.value - a.value);
  const kinds = groupBy(worstFirst, ({ name, org }) => `${name} ${org}`);
  const kept = Array.from(kinds.values()).flatMap((kind) => kind.slice(0, MAX_FIRING));
  const alerts = kept.map((breach) => ({ ...breach, id: hashHex(JSON.stringify([breach.name, breach.labels]), 16) }));
  return Array.from(new Map(alerts.map((alert) => [alert.id + alert.org, alert])).values());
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
