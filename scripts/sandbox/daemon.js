import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const BIN = fileURLToPath(new URL('../../bin/spanledger.js', import.meta.url));
const TIMEOUT_MS = 120_000;
const POLL_MS = 10;

// A trace that is due much later only waits for its root: its totals are up to date.
const UNSETTLED = `SELECT 1 FROM trace_marks WHERE settle_at < now() + interval '1 minute' ORDER BY settle_at LIMIT 1`;
const AT_WORK = `
  SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'spanledger'
    AND (state <> 'idle' OR state_change > clock_timestamp() - interval '20 ms')`;
// Marks and traces first, as the daemon locks them.
const DATA_TABLES = `
  SELECT oid::regclass::text AS name FROM pg_class
  WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p') AND NOT relispartition
    AND relname NOT LIKE '%migration%' AND relname <> 'ledger_identity'
  ORDER BY relname <> 'trace_marks', relname <> 'traces'`;
// The daemon's jobs lock tables in many orders. Giving way well within their deadlock_timeout spares them, and a
// short one of our own moves autovacuum aside.
const GIVE_WAY = `SET LOCAL deadlock_timeout = '20ms'; SET LOCAL lock_timeout = '100ms'`;
const GAVE_WAY = ['40P01', '55P03'];

/** Waits until `condition` gives true. `what` completes "Gave up waiting for". */
export async function waitFor(what, condition, { pollMs = POLL_MS, timeoutMs = TIMEOUT_MS } = {}) {
  const deadlineMs = Date.now() + timeoutMs;
  while (!(await condition())) {
    if (Date.now() > deadlineMs) throw new Error(`Gave up waiting for ${what} after ${timeoutMs} ms.`);
    await sleep(pollMs);
  }
}

async function tryToEmpty(database) {
  const tables = await database.query(DATA_TABLES);
  try {
    await database.query(`${GIVE_WAY}; TRUNCATE ${tables.map(({ name }) => name).join(', ')}`);
    return true;
  } catch (error) {
    if (GAVE_WAY.includes(error.code)) return false;
    throw error;
  }
}

/** Runs the built command, with none of the caller's own Spanledger settings. */
export function spawnCommand(args, env = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(SPANLEDGER|GOCLAW)_/.test(name));
  const child = spawn(process.execPath, [BIN, ...args], {
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr += text;
  });
  return { child, ended: once(child, 'close').then(([code]) => ({ code, stderr: stderr.trim() })) };
}

function readyLine({ child, ended }, log) {
  return new Promise((resolve, reject) => {
    createInterface({ input: child.stdout }).on('line', (line) => {
      log.push(line);
      if (line.includes('"msg":"ready"')) resolve(JSON.parse(line));
      else if (line.includes('"level":"error"')) console.error(line);
    });
    ended.then(({ stderr }) => reject(new Error(`The daemon did not start: ${stderr}`)), reject);
  });
}

/** The built daemon as a child process, on free loopback ports. `env` holds settings as variables. */
export async function startDaemon(database, cleanup, env = {}) {
  const command = spawnCommand(['serve'], {
    SPANLEDGER_DATABASE_URL: database.url,
    SPANLEDGER_GRPC_PORT: '0',
    SPANLEDGER_HTTP_PORT: '0',
    ...env,
  });
  function stop() {
    command.child.kill('SIGCONT');
    command.child.kill('SIGTERM');
    return command.ended;
  }
  cleanup.add(stop);
  const log = [];
  const ready = await readyLine(command, log);
  return {
    log,
    pid: command.child.pid,
    url: ready.url,
    grpcAddress: `127.0.0.1:${ready.grpc_port}`,
    stop,

    /** Waits until every trace's totals cover its spans. */
    settled: () => waitFor('totals to settle', async () => (await database.query(UNSETTLED)).length === 0),

    /** Freezes it between transactions, which would otherwise time out. */
    pause: () =>
      waitFor('the daemon to be at rest', async () => {
        command.child.kill('SIGSTOP');
        if ((await database.query(AT_WORK)).length === 0) return true;
        command.child.kill('SIGCONT');
        return false;
      }),
    resume: () => command.child.kill('SIGCONT'),

    /** Removes all that the daemon has stored. */
    empty: () => waitFor('the tables to be free', () => tryToEmpty(database)),
  };
}
