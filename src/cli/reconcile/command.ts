import { Command, InvalidArgumentError, Option } from 'commander';
import { toCsv } from '../../model/csv.js';
import { OperatorError } from '../../model/errors.js';
import { type DaemonOptions, withDaemonOptions } from '../daemon-client.js';
import { createRead, printJson } from '../reading.js';
import { note, print } from '../screen.js';
import { safeText } from '../terminal.js';
import { readExports } from './read-exports.js';
import { compareDays, deviations, type Report, reportOf } from './report.js';
import { showReport } from './report-view.js';
import { DATE_ORDERS, type DateOrder } from './spreadsheet-dates.js';

interface Options extends DaemonOptions {
  tolerance?: number;
  dates?: DateOrder;
  json?: boolean;
  csv?: boolean;
}

const HELP = `
The files are OpenAI's and Anthropic's usage and cost exports: pages of their
APIs, or CSV from their consoles. Give both kinds to tell missing calls from a
different rate. Days are UTC, and no provider is contacted.

Examples:
  spanledger reconcile costs.csv usage.csv
  spanledger reconcile exports/*.json --tolerance 2`;

function percentArgument(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)%?$/.test(text)) return Number.parseFloat(text);
  throw new InvalidArgumentError('Write a percentage, such as 2 or 0.5.');
}

function printCsv({ rows }: Report): void {
  const safeRows = rows.map((row) => ({ ...row, model: row.model && safeText(row.model) }));
  if (rows[0]) process.stdout.write(toCsv(Object.keys(rows[0]), safeRows));
}

async function reconcile(files: string[], options: Options): Promise<void> {
  const { dates, tolerance = Number.POSITIVE_INFINITY } = options;
  const lines = await readExports(files, { dates, note: (text) => note(safeText(text)) });
  if (lines.length === 0) throw new OperatorError('There is nothing to compare.', { exitCode: 2 });
  const days = await compareDays(lines, createRead(options));
  const report = reportOf(days);
  if (options.json) printJson(report);
  else if (options.csv) printCsv(report);
  else print(showReport(report));

  const [what, percent] = Object.entries(deviations(days)).find(([, each]) => each > tolerance) ?? [];
  if (percent === undefined) return;
  const size = Number.isFinite(percent)
    ? `is ${Number(percent.toPrecision(3))}% of what was billed`
    : 'was not billed at all';
  throw new OperatorError(`The difference in ${what} ${size}, which is past the tolerance of ${tolerance}%.`);
}

export const reconcileCommand = withDaemonOptions(
  new Command('reconcile')
    .description("Compare providers' usage and cost exports with the ledger, by UTC day and model.")
    .argument('<file...>', 'the exports, which may overlap')
    .option('--tolerance <percent>', 'exit with 1 if the total differs by more than this', percentArgument)
    .addOption(new Option('--dates <order>', 'how a CSV means 02/11/2026').choices(DATE_ORDERS))
    .option('--json', 'print the result as JSON')
    .addOption(new Option('--csv', 'print the rows as CSV').conflicts('json')),
)
  .addHelpText('after', HELP)
  .action(reconcile);
