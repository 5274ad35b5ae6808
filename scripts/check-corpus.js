// Checks the built daemon against captured files and worked cases whose totals, and whose prompts, are known.
import { Command } from 'commander';
import { fileChecks } from './corpus/file-checks.js';
import { invoiceChecks } from './corpus/invoice-checks.js';
import { moneyChecks } from './corpus/money-checks.js';
import { privacyChecks, startWitness } from './corpus/privacy-checks.js';
import { runWithCleanup } from './sandbox/cleanup.js';
import { startDaemon } from './sandbox/daemon.js';
import { startPostgres } from './sandbox/postgres.js';

const command = new Command('check-corpus')
  .argument('<folder>', 'holds any of corpus/, cases/ and field/')
  .option('--only <pattern>', 'run the checks whose name matches this regular expression', '')
  .parse();

async function main(cleanup) {
  const [folder] = command.args;
  const only = new RegExp(command.opts().only, 'i');
  const all = [
    ...(await fileChecks(folder)),
    ...(await moneyChecks(folder)),
    ...(await privacyChecks(folder)),
    ...invoiceChecks(folder),
  ];
  const checks = all.filter(({ name }) => only.test(name));

  const counts = { passed: 0, failed: 0 };
  function report(name, faults) {
    counts[faults.length === 0 ? 'passed' : 'failed']++;
    console.log([`${faults.length === 0 ? 'ok  ' : 'FAIL'} ${name}`, ...faults].join('\n       '));
  }
  if (checks.length === 0) report('the folder', ['holds nothing to check']);

  const postgres = await startPostgres(cleanup);
  const database = await postgres.createDatabase();
  const witness = await startWitness(cleanup);
  const daemon = await startDaemon(database, cleanup, { SPANLEDGER_CONFIG: witness.settingsFile });
  for (const check of checks) {
    // Captures share trace ids, so each check starts from nothing.
    await daemon.empty();
    report(check.name, await check.run(daemon, { database, witness }).catch((error) => [error.message]));
  }
  console.log(`corpus: ${counts.passed} passed, ${counts.failed} failed`);
  if (counts.failed > 0) process.exitCode = 1;
}

await runWithCleanup(main);
