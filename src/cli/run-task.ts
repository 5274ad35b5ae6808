// The two ways to run a maintenance task: through a daemon, or straight on the database.
import type { MaintenanceLine } from '../api/maintenance.js';
import type { Settings } from '../config/settings.js';
import type { TaskName } from '../maintenance/tasks.js';
import { messageOf, OperatorError } from '../model/errors.js';
import type { SubjectKind } from '../model/subject.js';
import { parseTime } from '../model/time.js';
import { createDaemonClient, type DaemonOptions } from './daemon-client.js';
import { safeText } from './terminal.js';

export interface TaskOptions extends Partial<Record<SubjectKind, string>> {
  from?: string;
  to?: string;
  dryRun?: boolean;
  withUsage?: boolean;
  org?: string;
}

export interface TaskRequest extends TaskOptions {
  name: TaskName;
  progress(done: number, total: number): void;
}

const SIGNALS = ['SIGINT', 'SIGTERM'];

const unfinished = (name: TaskName, why: string) =>
  new OperatorError(`The ${name} did not finish: ${why.replace(/\.$/, '')}. What it did is kept; run it again.`);

export async function runOnDaemon(options: DaemonOptions, request: TaskRequest): Promise<unknown> {
  const { name, from, to, dryRun, user, session, trace, withUsage } = request;
  const query = new URLSearchParams({ ...(from && { from }), ...(to && { to }), ...(dryRun && { dry_run: 'true' }) });
  // Not in the URL, which proxies log.
  const body = name === 'erase' ? JSON.stringify({ user, session, trace, with_usage: withUsage }) : undefined;
  let last: MaintenanceLine = {};
  await createDaemonClient(options).request(`/v1/maintenance/${name}?${query}`, {
    method: 'POST',
    body,
    contentType: body && 'application/json',
    onLine(line) {
      last = JSON.parse(line) as MaintenanceLine;
      if (last.progress) request.progress(last.progress.done, last.progress.total);
    },
  });
  if (!last.result) throw unfinished(name, safeText(last.error ?? 'the daemon closed the connection'));
  return last.result;
}

export async function runOnDatabase(settings: Settings, request: TaskRequest): Promise<unknown> {
  const [{ createLogger }, { loadStages }, { joinDatabase }, { readPseudonymKey }, { createAudit }, { runTask }] =
    await Promise.all([
      import('../runtime/logger.js'),
      import('../pipeline/load-stages.js'),
      import('../store/open-database.js'),
      import('../store/pseudonym-key.js'),
      import('../auth/audit.js'),
      import('../maintenance/tasks.js'),
    ]);
  const log = createLogger({ ...settings.log, level: 'warn' }, process.stderr);
  // Heard, so that an embedded Postgres that was started for this is stopped again.
  const interrupted = new AbortController();
  const interrupt = () => interrupted.abort();
  for (const signal of SIGNALS) process.on(signal, interrupt);
  const database = await joinDatabase(settings, log);
  try {
    const pool = database.tasks;
    const stages = await loadStages(settings, await readPseudonymKey(pool));
    const [fromNs, toNs] = [request.from, request.to].map((time) => (time ? parseTime(time) : undefined));
    const { org = null, dryRun = false } = request;
    const job = { ...request, pool, settings, stages, org, fromNs, toNs, dryRun, signal: interrupted.signal };
    return await runTask(request.name, job, createAudit(pool, log), null);
  } catch (error) {
    throw unfinished(request.name, interrupted.signal.aborted ? 'it was interrupted' : messageOf(error));
  } finally {
    await database.close();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}
