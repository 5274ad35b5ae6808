// What the commands that list traces, spans and sessions share.
import { type Command, Option } from 'commander';
import { ORDERS, SORTS, type Sorting } from '../model/sorts.js';
import { type Query, type Read, type ReadingOptions, wholeNumberFrom } from './reading.js';
import { screenWidth } from './screen.js';
import { wallClock } from './time-zone.js';
import { WIDTH_FOR_WHOLE_IDS } from './trace-rows.js';

export interface ListOptions extends ReadingOptions, Partial<Sorting> {
  limit: number;
  offset?: number;
  cursor?: string;
}

const PAGE_LIMIT = 1000;

export function withListOptions(command: Command): Command {
  return command
    .addOption(new Option('--sort <by>', 'what to sort by, in place of the start').choices(SORTS))
    .addOption(new Option('--order <order>', 'asc puts the least or the oldest first').choices(ORDERS))
    .option('-n, --limit <count>', 'how many to list', wholeNumberFrom(1), 50)
    .option('--offset <count>', 'how many to skip', wholeNumberFrom(0))
    .addOption(new Option('--cursor <cursor>', 'go on from the next_cursor of a JSON answer').conflicts('offset'));
}

/** The first answer, with as many of the later pages added to its `items` as the limit asks for. */
export async function readPages<List extends { next_cursor: string | null }>(
  read: Read,
  path: string,
  query: Query,
  { limit, offset, cursor, sort, order }: ListOptions,
  items: (list: List) => unknown[],
): Promise<List> {
  const page = (place: Query, count: number) =>
    read<List>(path, { ...query, sort, order, ...place, limit: Math.min(count, PAGE_LIMIT) });
  const list = await page({ offset, cursor }, limit);
  while (list.next_cursor && items(list).length < limit) {
    const next = await page({ cursor: list.next_cursor }, limit - items(list).length);
    items(list).push(...items(next));
    list.next_cursor = next.next_cursor;
  }
  return list;
}

export function howToGoOn(nextCursor: string, shown: number, { cursor, offset = 0 }: ListOptions): string {
  return `For the next ones add ${cursor ? `--cursor ${nextCursor}` : `--offset ${offset + shown}`}.`;
}

export const isFiltered = (query: Query): boolean => Object.values(query).some((value) => value !== undefined);

export const timeTitle = (tz: string): string => (tz === 'UTC' ? 'TIME UTC' : 'TIME');

/** Where room is short, the day or the year goes without saying if it is this one. */
export function startTimes(items: { start_time: string }[], tz: string): string[] {
  const times = items.map((item) => wallClock(item.start_time, tz));
  if (screenWidth() >= WIDTH_FOR_WHOLE_IDS) return times;
  const now = wallClock(Date.now(), tz);
  const known = [11, 5].find((end) => times.every((time) => time.startsWith(now.slice(0, end))));
  return times.map((time) => time.slice(known));
}
