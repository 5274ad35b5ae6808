import { readFile } from 'node:fs/promises';
import { codeOf, messageOf, OperatorError } from '../../model/errors.js';
import { decodeText } from '../../wire/text-encoding.js';
import { safeText } from '../terminal.js';
import { readApiPages } from './api-pages.js';
import { type BilledLine, billedLine } from './billed-line.js';
import { readConsoleCsv } from './console-csv.js';
import { BadExport, type Entry } from './entry.js';
import type { DateOptions } from './spreadsheet-dates.js';

/** Idle days are taken to be of the same export as their provider's other lines: in the page, else the file, else any. */
function withMeasures(lines: BilledLine[]): BilledLine[] {
  const measures = new Map(lines.flatMap(({ provider, measure }) => (measure ? [[provider, measure]] : [])));
  return lines.map((line) => ({ ...line, measure: line.measure ?? measures.get(line.provider) }));
}

async function readExport(path: string, options: DateOptions): Promise<BilledLine[]> {
  try {
    const text = decodeText(await readFile(path));
    if (!text.trim()) throw new BadExport('it is empty');
    const note = (words: string) => options.note(`${path}: ${words}.`);
    const pages = /^\s*[{[]/.test(text) ? readApiPages(text) : [readConsoleCsv(text, { ...options, note })];
    if (pages.flat().length === 0) note('it lists no day');
    const lineOf = (entry: Entry) => billedLine({ ...entry, listing: `${path} ${entry.listing}` });
    return withMeasures(pages.flatMap((page) => withMeasures(page.map(lineOf))));
  } catch (error) {
    if (!(error instanceof BadExport || codeOf(error))) throw error;
    const cause = codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new OperatorError(safeText(`Cannot read ${path}: ${cause}.`), { exitCode: 2 });
  }
}

/** The lines of all the files, which may still repeat each other. */
export async function readExports(paths: string[], options: DateOptions): Promise<BilledLine[]> {
  const files: BilledLine[][] = [];
  for (const path of new Set(paths)) files.push(await readExport(path, options));
  const lines = withMeasures(files.flat());
  const lastOfEach = new Map(
    lines.toSorted((a, b) => a.toMs - b.toMs).map((line) => [line.provider + line.measure, line]),
  );
  for (const { provider, hasMore, toMs } of lastOfEach.values()) {
    if (hasMore)
      options.note(`The pages of ${provider} go on after ${new Date(toMs).toISOString()}: the next is missing.`);
  }
  return lines;
}
