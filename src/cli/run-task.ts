// The two ways to run a maintenance task: through a daemon, or straight on the database.
import type { MaintenanceLine } from '../api/maintenance.js';
import type { Settings } from '../config/settings.js';
import type { TaskName } from '../maintenance/tasks.js';
import { messageOf, OperatorError } from '../model/errors.js';
import { parseTime } from '../model/time.js';
import { createDaemonClient, type DaemonOptions } from './daemon-client.js';
import { safeText } from './terminal.js';

export interface TaskRequest {
  name: TaskName;
  from?: string;
  to?: string;
  dryRun?: boolean;
  progress(done: number, total: number): void;
}

const unfinished = (name: TaskName, why: string) =>
  new OperatorError(`The ${name} did not finish: ${why.replace(/\.$/, '')}. What it did is kept; run it again.`);

export async function runOnDaemon(options: DaemonOptions, request: TaskRequest): Promise<unknown> {
  const { name, from, to, dryRun } = request;
  const query = new URLSearchParams({ ...(from && { from }), ...(to && { to }), ...(dryRun && { dry_run: 'true' }) });
  let last: MaintenanceLine = {};
  await createDaemonClient(options).request(`/v1/maintenance/${name}?${query}`, {
    method: 'POST',
    onLine(line) {
      last = JSON.parse(line) as MaintenanceLine;
      if (last.progress) request.progress(last.progress.done, last.progress.total);
    },
  });
  if (!last.result) throw unfinished(name, safeText(last.error ?? 'the daemon closed the connection'));
  return last.result;
}

export async function runOnDatabase(settings: Settings, request: TaskRequest): Promise<unknown> {
  const [{ createLogger }, { loadStages }, { joinDatabase }, { createAudit }, { runTask }] = await Promise.all([
    import('../observe/logger.js'),
    import('../pipeline/load-stages.js'),
    import('../store/open-database.js'),
    import('../auth/audit.js'),
    import('../maintenance/tasks.js'),
  ]);
  const log = createLogger({ ...settings.log, level: 'warn' }, process.stderr);
  const { price } = await loadStages(settings, log);
  // Heard, so that an embedded Postgres that was started for this is stopped again.
  const interrupted = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interrupted.abort());
  const database = await joinDatabase(settings, log);
  try {
    const pool = database.pool(2);
    const [fromNs, toNs] = [request.from, request.to].map((time) => (time ? parseTime(time) : undefined));
    const { progress, dryRun = false } = request;
    const job = { pool, settings, org: null, fromNs, toNs, price, dryRun, signal: interrupted.signal, progress };
    return await runTask(request.name, job, createAudit(pool, log), null);
  } catch (error) {
    throw unfinished(request.name, interrupted.signal.aborted ? 'it was interrupted' : messageOf(error));
  } finally {
    await database.close();
  }
}
