import { cpuMicrosOf, parentOf, peakBytesOf } from './processes.js';
import { whole } from './report.js';
import { standardWorkload } from './workload.js';

async function measure(runner, workload, postgres, postmaster) {
  const round = await runner.prepare(workload);
  const diskBefore = await runner.diskBytes?.();
  // So that no round pays for the pages or the garbage that another left.
  await postgres.query('CHECKPOINT');
  globalThis.gc?.();
  // A collection ends by sweeping in the background, which the next one waits for.
  globalThis.gc?.();
  const pid = runner.pid?.();
  const [cpuBefore, postgresBefore] = [pid, postmaster].map(cpuMicrosOf);
  const elapsedMs = await round.run();
  const [cpuAfter, postgresAfter] = [pid, postmaster].map(cpuMicrosOf);
  await round.check();
  const { spanCount } = workload;
  return {
    rate: spanCount / (elapsedMs / 1000),
    sentBytes: round.bytes / spanCount,
    diskBytes: ((await runner.diskBytes?.()) - diskBefore) / spanCount,
    cpuMicros: (cpuAfter - cpuBefore) / spanCount,
    postgresMicros: (postgresAfter - postgresBefore) / spanCount,
    peakBytes: peakBytesOf(pid),
  };
}

/** A peer that fails is named as not measured, and the run goes on. Any other failure ends it. */
async function attempt(result, step) {
  try {
    await step();
  } catch (error) {
    if (!result.isPeer) throw error;
    result.failed = true;
    process.exitCode = 1;
    console.error(`${result.name} is not measured: ${error.message}`);
  }
}

/** Runs the scenarios in turn, round after round. Gives `{name, baseline, isPeer, spans, rounds}` for each. */
export async function measureRounds(context, scenarios) {
  const { postgres, options } = context;
  const [{ backend }] = await postgres.query('SELECT pg_backend_pid() AS backend');
  const postmaster = parentOf(backend);
  const results = [];
  for (const { name, baseline, program, spans, workload = standardWorkload, start } of scenarios) {
    const result = {
      name,
      baseline,
      workload,
      isPeer: Boolean(program),
      spans: spans?.(options) ?? options.spans,
      rounds: [],
    };
    results.push(result);
    await attempt(result, async () => {
      result.runner = await start(context);
      if (result.isPeer) console.log(`Peer: ${name} ${result.runner.version}`);
    });
  }

  const working = () => results.filter(({ failed }) => !failed);
  for (let round = 0; round <= options.rounds; round++) {
    const workloads = {};
    const rates = [];
    for (const result of working()) {
      const key = `${result.workload.name} ${result.spans}`;
      workloads[key] ??= result.workload(result.spans);
      await attempt(result, async () => {
        const figures = await measure(result.runner, workloads[key], postgres, postmaster);
        if (round > 0) result.rounds.push(figures);
        rates.push(`${result.name} ${whole(figures.rate)}`);
      });
      await result.runner.rest();
    }
    console.log(`${round === 0 ? 'warm-up' : `round ${round}`}: ${rates.join(', ')} spans/s`);
  }
  return working();
}
