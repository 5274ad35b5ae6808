// What the commands that list traces, spans and sessions share.
import { type Command, Option } from 'commander';
import { ORDERS, SORTS, type Sorting } from '../model/sorts.js';
import { createRead, type Query, type ReadingOptions, wholeNumberFrom, withReadingOptions } from './reading.js';

export interface ListOptions extends ReadingOptions, Partial<Sorting> {
  limit: number;
  offset?: number;
  cursor?: string;
}

type Paged = { next_cursor: string | null };

const PAGE_LIMIT = 1000;

export function withListOptions(command: Command): Command {
  command
    .addOption(new Option('--sort <by>', 'what to sort by, in place of the start').choices(SORTS))
    .addOption(new Option('--order <order>', 'asc puts the least or the oldest first').choices(ORDERS))
    .option('-n, --limit <count>', 'how many to list', wholeNumberFrom(1), 50)
    .option('--offset <count>', 'how many to skip', wholeNumberFrom(0))
    .addOption(new Option('--cursor <cursor>', 'go on from the next_cursor of a JSON answer').conflicts('offset'));
  return withReadingOptions(command);
}

/** The first answer, with as many of the later pages added to its `items` as the limit asks for. */
export async function readPages<List extends Paged>(
  path: string,
  query: Query,
  options: ListOptions,
  items: (list: List) => unknown[],
): Promise<List> {
  const { limit, offset, cursor, sort, order } = options;
  const read = createRead(options);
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
