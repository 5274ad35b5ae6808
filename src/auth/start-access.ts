import { isDeepStrictEqual } from 'node:util';
import { changedSettings, needingRestart, sameTlsMode } from '../config/changes.js';
import type { Settings } from '../config/settings.js';
import { startBackgroundJob } from '../runtime/background-job.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';
import { pruneAuditRows } from '../store/audit-logs.js';
import type { Pool } from '../store/database.js';
import { createAudit } from './audit.js';
import { Gate } from './gate.js';
import { LISTENERS, loadPolicy, type Policy } from './policy.js';
import { Refusals } from './refusals.js';

const PRUNE_INTERVAL_MS = 600_000;

interface AccessOptions {
  /** For records, which a request may wait for. */
  pool: Pool;
  jobs: Pool;
  lifecycle: Lifecycle;
  log: Logger;
}

/** The listeners stay as they were bound, so it is they that new tokens and certificates must suit. */
function onBoundListeners(next: Settings, started: Settings): Settings {
  const bound = structuredClone(next);
  for (const name of LISTENERS) {
    const { host, tls } = started[name];
    bound[name].host = host;
    if (!sameTlsMode(tls, next[name].tls)) bound[name].tls = tls;
  }
  return bound;
}

/** A file's content can change under a setting that stays the same. */
function changedFiles(before: Policy, after: Policy): string[] {
  const renewed = LISTENERS.filter((name) => !isDeepStrictEqual(before.certificates[name], after.certificates[name]));
  const tokens = isDeepStrictEqual(before.tokens, after.tokens) ? [] : ['auth.tokens'];
  return [...tokens, ...renewed.map((name) => `${name}.tls`)];
}

/** The gate and the audit trail, kept up with each reload. */
export function startAccess(policy: Policy, { pool, jobs, lifecycle, log }: AccessOptions) {
  const audit = createAudit(pool, log);
  const gate = new Gate(policy, new Refusals(pool, log));
  const { inForce } = lifecycle;
  const started = inForce();
  let recording: Promise<unknown> = Promise.resolve();

  const pruning = startBackgroundJob('pruning the audit trail', PRUNE_INTERVAL_MS, log, () =>
    pruneAuditRows(jobs, inForce().audit.max_refusals, inForce().audit.retention_days),
  );
  lifecycle.onStop(() => Promise.all([pruning.stop(), gate.refusals.stop(), recording]));

  lifecycle.onReload(async (next, changedElsewhere) => {
    const nextPolicy = loadPolicy(onBoundListeners(next, started));
    return () => {
      const files = [...changedFiles(gate.policy, nextPolicy), ...changedElsewhere];
      const changed = [...new Set([...changedSettings(inForce(), next), ...files])];
      const details = { changed, needs_restart: needingRestart(started, next) };
      if (gate.policy.tokens.length > 0 && nextPolicy.tokens.length === 0)
        log.warn('the last token is gone, so requests now need none');
      gate.adopt(nextPolicy);
      pruning.wake();
      log.info({ changed }, 'settings reloaded');
      if (details.needs_restart.length > 0)
        log.warn({ needs_restart: details.needs_restart }, 'some changed settings take effect only after a restart');
      if (changed.length === 0) return;
      recording = audit({ caller: null, action: 'settings.change', resourceType: 'settings', details });
    };
  });
  return { gate, audit };
}
