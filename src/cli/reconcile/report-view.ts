import { showUsd } from '../../model/money.js';
import { NONE, showColumnUsd, showCost, showCount } from '../figures.js';
import { paragraph } from '../screen.js';
import { type Column, figure, formatTable } from '../table.js';
import { safeText } from '../terminal.js';
import type { Report } from './report.js';

type Row = Report['rows'][number];

const WITHOUT_MODEL = { model: '(unknown)', fees: '(fees)', day: '(all models)' };

const modelOf = ({ model, covers }: Row): string => (model === null ? WITHOUT_MODEL[covers] : safeText(model));
const signed = (usd: number, plus = '+'): string =>
  `${usd < 0 ? '-' : usd > 0 ? plus : ''}${showColumnUsd(Math.abs(usd))}`;

function ledgerCost(of: Omit<Report, 'rows'>, show = showColumnUsd) {
  const { ledger_cost, unpriced_call_count: unpriced, uncertain_call_count: uncertain } = of;
  return showCost({ cost: ledger_cost ?? 0, calls: 1, unpriced, uncertain, unmetered: 0 }, show);
}

const NAMES: Column<Row>[] = [
  { title: 'DAY', cell: ({ day }) => day },
  { title: 'PROVIDER', spare: 1, cell: ({ provider }) => provider },
  { title: 'MODEL', least: 16, cell: modelOf },
];

const COSTS: Column<Row>[] = [
  figure('BILLED', ({ billed_cost: usd }) => (usd === null ? NONE : signed(usd, ''))),
  figure('LEDGER', (row) => ledgerCost(row)),
  figure('DIFFERENCE', ({ difference }) => (difference === null ? NONE : signed(difference))),
];

const tokens = (title: string, key: Extract<keyof Row, `${string}_tokens`>) =>
  figure<Row>(title, (row) => (row[key] === null ? NONE : showCount(row[key])));

const TOKENS = [
  tokens('BILLED IN', 'billed_input_tokens'),
  tokens('LEDGER IN', 'ledger_input_tokens'),
  tokens('BILLED OUT', 'billed_output_tokens'),
  tokens('LEDGER OUT', 'ledger_output_tokens'),
];

function showTotal(report: Report): string {
  const { billed_cost: billed, difference } = report;
  if (billed === null || difference === null) return 'These are usage exports. Add a cost export to compare dollars.';
  return `Billed ${showUsd(billed)}, ledger ${ledgerCost(report, showUsd).text}, difference ${showUsd(difference)}.`;
}

export function showReport(report: Report): string[] {
  const { rows } = report;
  if (rows.length === 0) return paragraph('Neither the files nor the ledger have any usage on these days.');
  const costs = report.billed_cost === null ? [] : COSTS;
  // Where a row has a cost, its explanation gives the tokens that differ.
  const columns = [...NAMES, ...costs, ...(rows.some((row) => row.billed_cost === null) ? TOKENS : [])];
  const causes = rows.flatMap((row) => (row.cause ? paragraph(`${row.day} ${modelOf(row)}: ${row.explanation}`) : []));
  return [
    ...formatTable(columns, rows),
    '',
    ...(causes.length > 0 ? causes : paragraph('The ledger agrees with every row.', 'green')),
    '',
    ...paragraph(showTotal(report), 'bold'),
  ];
}
