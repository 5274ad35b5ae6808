import Papa from 'papaparse';
import { HOUR_MS } from '../../model/time.js';
import { DAY_MS } from '../../totals/usage-buckets.js';
import { BadExport, type Entry, fieldName, quoted } from './entry.js';
import { type DateOptions, readTimes } from './spreadsheet-dates.js';
import { numberReader } from './spreadsheet-numbers.js';

const HEADER = /(^|[,;\t|])[" ]*(usage.date..?utc.?|start.time(.iso)?)[" ]*([,;\t|]|$)/i;
const FIGURE = /_tokens|^(amount_value|quantity|num_model_requests)$|_usd$/;

/** Of the columns that give one time, Unix seconds are the surest: a spreadsheet may have rewritten a date. */
function timeText(fields: Map<string, string>, ...names: string[]): string {
  const texts = names.flatMap((name) => fields.get(name) ?? []);
  const seconds = texts.find((text) => /^\d([., ']?\d{3}){3}([.,]0+)?$/.test(text));
  return seconds?.replace(/\D/g, '').slice(0, 10) ?? texts[0] ?? '';
}

/** Reads what a provider's console exports, also after a spreadsheet has saved it. */
export function readConsoleCsv(text: string, options: DateOptions): Entry[] {
  const lines = text.normalize('NFKC').split(/\r\n?|\n/);
  const top = lines.findIndex((line) => HEADER.test(line));
  if (top < 0) {
    const expected = "neither JSON nor CSV with OpenAI's column start_time or Anthropic's usage_date_utc";
    throw new BadExport(`it is ${expected}. Save a workbook as CSV first`);
  }
  const { delimiter } = Papa.parse(lines[top] ?? '').meta;
  const { data, errors } = Papa.parse<string[]>(lines.slice(top).join('\n'), { delimiter, newline: '\n' });
  const rowName = (index = 0) => `row ${top + index + 1}`;
  if (errors[0]) throw new BadExport(`${rowName(errors[0].row)} is not valid CSV (${errors[0].message})`);

  const rows: (Pick<Entry, 'where' | 'listing' | 'provider' | 'fields'> & { from: string; to: string })[] = [];
  let [columns, listing]: [string[], string] = [[], ''];
  for (const [index, untrimmed] of data.entries()) {
    const [where, cells] = [rowName(index), untrimmed.map((cell) => cell.trim())];
    if (cells.some((cell) => HEADER.test(cell))) {
      [columns, listing] = [cells.map(fieldName), where];
      // For a range without usage, OpenAI writes the times alone.
      if (!columns.some((name) => FIGURE.test(name)) && columns.some((name) => !/^(start|end)_time|^$/.test(name))) {
        throw new BadExport('it has no column of amounts or tokens, such as amount_value, cost_usd or input_tokens');
      }
      continue;
    }
    if (cells.slice(columns.length).some(Boolean)) throw new BadExport(`${where} has more cells than the header`);
    const fields = new Map(cells.flatMap((cell, at) => (cell && cell !== '--' ? [[columns[at] ?? '', cell]] : [])));
    const from = timeText(fields, 'usage_date_utc', 'start_time_iso', 'start_time');
    const isTotal = cells.some((cell) => /^(grand )?total/i.test(cell)) && !/\d/.test(from);
    if (isTotal || !cells.some((cell) => /\d/.test(cell))) continue;
    const provider = columns.includes('usage_date_utc') ? 'anthropic' : 'openai';
    const to = timeText(fields, 'end_time_iso', 'end_time');
    const isIdle = ![...fields.keys()].some((name) => FIGURE.test(name) || /^(model|line_item|cost_type)/.test(name));
    rows.push({ where, listing, provider, fields: isIdle ? new Map() : fields, from, to });
  }

  const times = readTimes([...rows.map(({ from }) => from), ...rows.map(({ to }) => to)], options);
  // Anthropic's rows do not say when they end.
  const stepMs = [DAY_MS, HOUR_MS].find((ms) => times.every((time = 0) => time % ms === 0)) ?? 60_000;
  const figures = rows.flatMap(({ fields }) => [...fields].flatMap(([name, cell]) => (FIGURE.test(name) ? cell : [])));
  const toNumber = numberReader(figures, delimiter);
  return rows.map(({ from, to: _to, ...row }, index) => {
    const fromMs = times[index];
    if (fromMs === undefined) throw new BadExport(`${row.where} has ${quoted(from)} where its date belongs`);
    return { ...row, fromMs, toMs: times[rows.length + index] ?? fromMs + stepMs, toNumber };
  });
}
