import { metrics, type Problem, type RecordKind, traces } from '../import/records.js';
import { counted, progressNote } from './terminal.js';

/** A file of the wrong sort has a problem on every line. Past this many they are only counted. */
const MAX_LISTED_PROBLEMS = 1000;

/** `ignored` are the log lines that name no event. */
type Counts = Record<'stored' | 'duplicates' | 'ignored' | 'rejected', number>;

function total(all: Partial<Counts>[]): Counts {
  const sum = (key: keyof Counts) => all.reduce((count, each) => count + (each[key] ?? 0), 0);
  return { stored: sum('stored'), duplicates: sum('duplicates'), ignored: sum('ignored'), rejected: sum('rejected') };
}

/** What became of one file. Problems are told as they are found. */
export class FileReport {
  readonly counts = new Map<RecordKind, Counts>();
  readonly problems: { file: string; line: number | null; byte: number | null; message: string }[] = [];
  problemCount = 0;

  constructor(readonly file: string) {}

  get isEmpty(): boolean {
    return this.problemCount + this.counts.size === 0;
  }

  count(kind: RecordKind, more: Partial<Counts>): void {
    const counts = total([this.counts.get(kind) ?? {}, more]);
    // Forwarded logs and metrics are not counted, so only of spans do zeros mean that there were none.
    if (kind !== traces || Object.values(counts).some(Boolean)) this.counts.set(kind, counts);
  }

  report({ problem, place }: Problem): void {
    const { file } = this;
    if (++this.problemCount > MAX_LISTED_PROBLEMS) {
      if (this.problemCount === MAX_LISTED_PROBLEMS + 1) progressNote(`${file}: Further problems are only counted.`);
      return;
    }
    const { line, byte } = { line: null, byte: null, ...place };
    this.problems.push({ file, line, byte, message: problem });
    progressNote(`${file}${line === null ? '' : `:${line}`}${byte === null ? '' : ` (byte ${byte})`}: ${problem}`);
  }
}

export function resultOf(reports: FileReport[]) {
  const files = reports.map(({ file, counts, problemCount }) => ({
    file,
    ...total(Array.from(counts.values())),
    problem_count: problemCount,
  }));
  return {
    ...total(files),
    problem_count: files.reduce((count, file) => count + file.problem_count, 0),
    files,
    problems: reports.flatMap(({ problems }) =>
      problems.toSorted((a, b) => (a.line ?? a.byte ?? 0) - (b.line ?? b.byte ?? 0)),
    ),
  };
}

/** As in "18 spans stored, 4 already there, 1 rejected; 30 events stored". */
export function describeCounts(reports: FileReport[]): string {
  const kinds = new Set(reports.flatMap((report) => Array.from(report.counts.keys())));
  const described = Array.from(kinds.size > 0 ? kinds : [traces], (kind) => {
    const { stored, duplicates, ignored, rejected } = total(reports.flatMap(({ counts }) => counts.get(kind) ?? []));
    if (kind === metrics) return rejected > 0 ? `${counted(rejected, kind.noun)} rejected` : 'Metrics forwarded';
    const parts = [`${counted(stored, kind.noun)} stored`];
    if (duplicates > 0) parts.push(`${duplicates.toLocaleString('en')} already there`);
    if (rejected > 0) parts.push(`${rejected.toLocaleString('en')} rejected`);
    if (ignored > 0) parts.push(`${counted(ignored, 'line')} without an event passed over`);
    return parts.join(', ');
  });
  return described.join('; ');
}
