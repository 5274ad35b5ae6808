import type { Problem } from '../receive/files/records.js';
import type { SpanCounts, Tally } from './import-sender.js';
import { counted } from './terminal.js';

/** A file of the wrong sort has a problem on every line. Past this many they are only counted. */
const MAX_LISTED_PROBLEMS = 1000;

/** What became of one file. Problems are told through `note` as they are found. */
export class FileReport implements Tally {
  readonly counts: SpanCounts = { stored: 0, duplicates: 0, rejected: 0 };
  readonly problems: { file: string; line: number | null; byte: number | null; message: string }[] = [];
  problemCount = 0;

  constructor(
    readonly file: string,
    private readonly note: (text: string) => void,
  ) {}

  get isEmpty(): boolean {
    return this.problemCount + this.counts.stored + this.counts.duplicates === 0;
  }

  report({ problem, place }: Problem): void {
    const { file } = this;
    if (++this.problemCount > MAX_LISTED_PROBLEMS) {
      if (this.problemCount === MAX_LISTED_PROBLEMS + 1) this.note(`${file}: Further problems are only counted.`);
      return;
    }
    const { line, byte } = { line: null, byte: null, ...place };
    this.problems.push({ file, line, byte, message: problem });
    this.note(`${file}${line === null ? '' : `:${line}`}${byte === null ? '' : ` (byte ${byte})`}: ${problem}`);
  }
}

export function resultOf(reports: FileReport[]) {
  const sum = (count: (report: FileReport) => number) => reports.reduce((total, report) => total + count(report), 0);
  return {
    stored: sum(({ counts }) => counts.stored),
    duplicates: sum(({ counts }) => counts.duplicates),
    rejected: sum(({ counts }) => counts.rejected),
    problem_count: sum((report) => report.problemCount),
    files: reports.map(({ file, counts, problemCount }) => ({ file, ...counts, problem_count: problemCount })),
    problems: reports.flatMap(({ problems }) =>
      problems.toSorted((a, b) => (a.line ?? a.byte ?? 0) - (b.line ?? b.byte ?? 0)),
    ),
  };
}

/** As in "18 spans stored, 4 already there, 1 rejected". */
export function describeCounts({ stored, duplicates, rejected }: SpanCounts): string {
  const parts = [`${counted(stored, 'span')} stored`];
  if (duplicates > 0) parts.push(`${duplicates.toLocaleString('en')} already there`);
  if (rejected > 0) parts.push(`${rejected.toLocaleString('en')} rejected`);
  return parts.join(', ');
}
