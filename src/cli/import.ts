import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Command } from 'commander';
import { readRecords } from '../import/read-records.js';
import { MIB } from '../import/records.js';
import { OperatorError } from '../model/errors.js';
import { createDaemonClient, type DaemonOptions, withDaemonOptions } from './daemon-client.js';
import { describeCounts, FileReport, resultOf } from './import-report.js';
import { ImportSender } from './import-sender.js';
import { counted, progressNote, safeText, withProgress } from './terminal.js';

const STANDARD_INPUT = '-';

export const importCommand = withDaemonOptions(new Command('import'))
  .description(
    'Send files of OTLP, Tempo, Jaeger or run events to a running daemon. Safe to repeat: every span and event is stored once',
  )
  .argument('[files...]', 'JSON, JSON lines or protobuf, gzipped or not; - is standard input')
  .option('--json', 'print the result as JSON')
  .action(async (files: string[], options: DaemonOptions & { json?: boolean }) => {
    if (files.length === 0 && process.stdin.isTTY) {
      throw new OperatorError('Name the files to import, or pipe one in.', { exitCode: 2 });
    }
    const reports = await importFiles(files.length > 0 ? files : [STANDARD_INPUT], options);
    const result = resultOf(reports);
    process.stdout.write(`${options.json ? JSON.stringify(result, null, 2) : summarise(reports)}\n`);
    if (result.problem_count > 0) process.exitCode = 1;
  });

async function importFiles(paths: string[], options: DaemonOptions): Promise<FileReport[]> {
  const reports: FileReport[] = [];
  const told = new Set<string>();
  const client = createDaemonClient(options, {
    onRetry(reason) {
      if (!told.has(reason)) progressNote(`${reason} Trying again.`);
      told.add(reason);
    },
  });
  const sender = new ImportSender(client);
  let reading = () => '';
  const describe = () => `${describeCounts(reports)}${reading()}`;
  return withProgress(describe, async () => {
    for (const path of paths) {
      const report = new FileReport(path === STANDARD_INPUT ? 'stdin' : path);
      reports.push(report);
      // A file that cannot be opened is reported when it is read.
      const sizeBytes = (await stat(path).catch(() => undefined))?.size;
      const file = path === STANDARD_INPUT ? undefined : createReadStream(path, { highWaterMark: MIB });
      const share = () => (file && sizeBytes ? `${Math.floor((100 * file.bytesRead) / sizeBytes)}% of ` : '');
      reading = () => ` · reading ${share()}${report.file}`;
      const source = file ?? process.stdin;
      try {
        await sender.sendFile(readRecords(source), report);
      } finally {
        // A pipe that is left half read would keep the process alive.
        source.destroy();
      }
    }
    await sender.finish();
    reading = () => ' · working out traces';
    if (!(await sender.tracesSettled())) progressNote('The files are stored, and their traces will follow shortly.');
    return reports;
  });
}

function summarise(reports: FileReport[]): string {
  const result = resultOf(reports);
  const empty = reports
    .filter((report) => report.isEmpty)
    .map(({ file }) => `${safeText(file)} is empty: it holds no spans or events.`);
  const problems = result.problem_count > 0 ? `; ${counted(result.problem_count, 'problem')}` : '';
  return [...empty, `${describeCounts(reports)}${problems}.`].join('\n');
}
