// What the commands that read from a daemon share: their options, their requests and their JSON.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { OperatorError } from '../model/errors.js';
import { createDaemonClient, type DaemonOptions, withDaemonOptions } from './daemon-client.js';
import { note, print } from './screen.js';
import { safeJson } from './terminal.js';
import { TIME_FORMS, timeArgument, typedTime } from './time-argument.js';
import { timeZoneArgument } from './time-zone.js';

/** Somebody is waiting at a prompt. */
const RETRY_FOR_MS = 5000;

export interface ReadingOptions extends DaemonOptions {
  tz: string;
  json?: boolean;
  /** Of the commands that take a range. */
  from?: string;
  to?: string;
}

export type Query = Record<string, string | number | boolean | null | undefined>;
export type Read = <Answer>(path: string, query?: Query) => Promise<Answer>;

/** Adds the options that every reading command ends with. */
export function withReadingOptions(command: Command, json = "print the API's answer as JSON"): Command {
  const zone = new Option('--tz <zone>', 'the time zone to read and show times in, or local');
  command.addOption(zone.env('SPANLEDGER_TZ').default('UTC').argParser(timeZoneArgument)).option('--json', json);
  return withDaemonOptions(command);
}

export function withRangeOptions(command: Command): Command {
  // Only checked here: what a day means is not known until --tz has been read.
  const checked = (text: string) => timeArgument(text) && text;
  return command
    .option('--since, --from <time>', `the start, such as ${TIME_FORMS}`, checked)
    .option('--until, --to <time>', 'the end, which is left out', checked);
}

export function rangeOf(options: ReadingOptions): { from?: string; to?: string } {
  const nowMs = Date.now();
  const [from, to] = [options.from, options.to].map((text) => text && typedTime(text, options.tz, nowMs));
  if (from && to && (from === to || Date.parse(from) > Date.parse(to))) {
    throw new OperatorError('--from must be earlier than --to, which is left out of the range.', { exitCode: 2 });
  }
  return { from, to };
}

export function wholeNumberFrom(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Write a whole number of at least ${least}.`);
  };
}

export function pathWith(path: string, query: Query = {}): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== null);
  return `${path}?${new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)]))}`;
}

export function createRead(options: DaemonOptions, signal?: AbortSignal): Read {
  const client = createDaemonClient(options, {
    retryForMs: RETRY_FOR_MS,
    onRetry: (why) => note(`${why} Trying again.`),
  });
  return async (path, query) => {
    const { body, headers } = await client.request(pathWith(path, query), { signal });
    if (headers.get('content-type')?.includes('json')) return JSON.parse(body.toString());
    throw notADaemon(client.url);
  };
}

export function notADaemon(url: string): OperatorError {
  return new OperatorError(`The server at ${url} does not answer as Spanledger does. Check --url or SPANLEDGER_URL.`);
}

export const printJson = (answer: unknown): void => print([safeJson(answer, 2)]);
