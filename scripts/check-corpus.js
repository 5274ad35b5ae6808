// Checks the built daemon against captured files and worked cases whose totals are known.
import { Command } from 'commander';
import { fileChecks } from './corpus/file-checks.js';
import { moneyChecks } from './corpus/money-checks.js';
import { runWithCleanup } from './sandbox/cleanup.js';
import { startDaemon } from './sandbox/daemon.js';
import { startPostgres } from './sandbox/postgres.js';

const command = new Command('check-corpus')
  .argument('<folder>', 'holds corpus/ and cases/')
  .option('--only <patterns...>', 'run the checks whose names match one of these regular expressions')
  .option('--except <patterns...>', 'leave out the checks whose names match one of these')
  .parse();

async function main(cleanup) {
  const [folder] = command.args;
  const { only, except = [] } = command.opts();
  const checks = [...(await fileChecks(folder)), ...(await moneyChecks(folder))];
  const matches = (check, patterns) => patterns.some((pattern) => new RegExp(pattern).test(check.name));
  const chosen = checks.filter((check) => (!only || matches(check, only)) && !matches(check, except));

  const counts = { passed: 0, failed: 0 };
  function report(name, faults) {
    counts[faults.length === 0 ? 'passed' : 'failed']++;
    console.log([`${faults.length === 0 ? 'ok  ' : 'FAIL'} ${name}`, ...faults].join('\n       '));
  }
  for (const pattern of [...(only ?? []), ...except]) {
    if (!checks.some((check) => matches(check, [pattern]))) report(`the pattern ${pattern}`, ['matches nothing']);
  }
  if (chosen.length === 0 && counts.failed === 0) report('the selection', ['leaves nothing to check']);

  const postgres = await startPostgres(cleanup);
  const daemon = await startDaemon(await postgres.createDatabase(), cleanup);
  for (const check of chosen) {
    // Captures share trace ids, so each check starts from nothing.
    await daemon.empty();
    report(check.name, await check.run(daemon).catch((error) => [error.message]));
  }
  console.log(`corpus: ${counts.passed} passed, ${counts.failed} failed`);
  if (counts.failed > 0) process.exitCode = 1;
}

await runWithCleanup(main);
