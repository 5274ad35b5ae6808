// Runs scenarios in turn on one Postgres, each round on the same spans, and prints their medians.
import { availableParallelism, cpus } from 'node:os';
import { runWithCleanup } from '../scripts/sandbox/cleanup.js';
import { startPostgres } from '../scripts/sandbox/postgres.js';
import { readOptions } from './options.js';
import { formatResults, whole } from './report.js';
import { standardWorkload } from './workload.js';

const { rounds, spans, scenarios } = readOptions();

async function describeMachine(postgres) {
  const [{ version, fsync, commit }] = await postgres.query(
    `SELECT current_setting('server_version') AS version, current_setting('fsync') AS fsync,
       current_setting('synchronous_commit') AS commit`,
  );
  const machine = `${availableParallelism()} cores (${cpus()[0]?.model}), Node ${process.versions.node}`;
  return `${machine}, Postgres ${version}, fsync ${fsync}, synchronous_commit ${commit}`;
}

async function measure(runner, workload, postgres) {
  const round = await runner.prepare(workload);
  // So that no round pays for the pages or the garbage that another left.
  await postgres.query('CHECKPOINT');
  globalThis.gc?.();
  const elapsedMs = await round.run();
  await round.check();
  return { rate: workload.spanCount / (elapsedMs / 1000), bytesPerSpan: round.bytes / workload.spanCount };
}

async function main(cleanup) {
  const postgres = await startPostgres(cleanup);
  const results = [];
  for (const { name, baseline, start } of scenarios) {
    results.push({ name, baseline, runner: await start({ postgres, cleanup }), rates: [] });
  }
  console.log(`${await describeMachine(postgres)}\n${whole(spans)} spans a round\n`);

  for (let round = 0; round <= rounds; round++) {
    const workload = standardWorkload(spans);
    const figures = [];
    for (const result of results) {
      const { rate, bytesPerSpan } = await measure(result.runner, workload, postgres);
      if (round > 0) result.rates.push(rate);
      result.bytesPerSpan = bytesPerSpan;
      figures.push(`${result.name} ${whole(rate)}`);
    }
    console.log(`${round === 0 ? 'warm-up' : `round ${round}`}: ${figures.join(', ')} spans/s`);
  }

  for (const result of results) result.peakBytes = await result.runner.peakBytes?.();
  console.log(`\n${formatResults(results)}\n\nMedians of ${rounds}. What each round stored was checked.`);
}

await runWithCleanup(main);
