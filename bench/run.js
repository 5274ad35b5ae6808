// Measures the daemon and its peers on one Postgres, and prints each target beside its figure.
import { availableParallelism, cpus } from 'node:os';
import { runWithCleanup } from '../scripts/sandbox/cleanup.js';
import { startPostgres } from '../scripts/sandbox/postgres.js';
import { filledDatabase } from './fill.js';
import { readOptions } from './options.js';
import { measureLatency } from './probes/latency.js';
import { measureReads } from './probes/reads.js';
import { measureStartup } from './probes/startup.js';
import { figuresOf, formatResults, median } from './report.js';
import { measureRounds } from './rounds.js';
import { SCENARIOS } from './scenarios/index.js';
import { formatTargets } from './targets.js';

const options = readOptions();

async function describeMachine(postgres) {
  const [{ version, fsync, commit }] = await postgres.query(
    `SELECT current_setting('server_version') AS version, current_setting('fsync') AS fsync,
       current_setting('synchronous_commit') AS commit`,
  );
  const machine = `${availableParallelism()} cores (${cpus()[0]?.model}), Node ${process.versions.node}`;
  return `${machine}, Postgres ${version}, fsync ${fsync}, synchronous_commit ${commit}`;
}

async function main(cleanup) {
  // Resting daemons and peers keep their connections.
  const postgres = await startPostgres(cleanup, { connections: 250 });
  let large;
  function largeDatabase() {
    large ??= filledDatabase(context, options.stored);
    return large;
  }
  const context = { postgres, cleanup, options, largeDatabase };
  const wants = (name) => options.scenarios.has(name);
  console.log(`${await describeMachine(postgres)}\n`);

  const idle = wants('startup') ? await measureStartup(context) : undefined;
  // Before the rounds of `full` add to the large database.
  const reads = wants('reads') ? await measureReads(context) : undefined;
  const scenarios = SCENARIOS.filter(({ name }) => wants(name));
  const results = scenarios.length > 0 ? await measureRounds(context, scenarios) : [];
  if (results.length > 0) console.log(`\n${formatResults(results)}\n`);
  if (wants('latency')) await measureLatency(context, median(figuresOf(results, 'standard', 'rate')));

  console.log(formatTargets({ results, reads, idle }, options));
  console.log(`\nMedians of ${options.rounds}. What each round stored was checked.`);
}

await runWithCleanup(main);
