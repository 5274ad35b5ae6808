import { messageOf } from '../../model/errors.js';
import { BadExport, type Entry, fieldName, quoted } from './entry.js';
import { machineTime } from './spreadsheet-dates.js';

type Json = Record<string, unknown>;
type Bucket = { bucket: Json; results: unknown[]; hasMore: boolean };

/** Neither form can occur inside one JSON document. */
const BETWEEN_DOCUMENTS = /(?<=[}\]])[ \t]*[\r\n]\s*(?=[{[])|(?<=\})(?=\{"\w)/;

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;

function parse(document: string): unknown {
  try {
    return JSON.parse(document);
  } catch (error) {
    throw new BadExport(`it is not valid JSON (${messageOf(error)})`);
  }
}

function bucketsOf(value: unknown): Bucket[] {
  const page = isObject(value) ? value : {};
  if (Array.isArray(page.results)) return [{ bucket: page, results: page.results, hasMore: false }];
  if (Array.isArray(page.data)) {
    return page.data.flatMap(bucketsOf).map((each) => ({ ...each, hasMore: page.has_more === true }));
  }
  if (isObject(page.error)) throw new BadExport(`it holds the provider's error ${quoted(String(page.error.message))}`);
  throw new BadExport('it is JSON, but no usage or cost page of OpenAI or Anthropic, whose "data" lists "results"');
}

function fieldsOf(value: unknown, path = ''): [string, string][] {
  if (isObject(value)) return Object.entries(value).flatMap(([key, each]) => fieldsOf(each, `${path}.${key}`));
  return value === null || value === '' ? [] : [[fieldName(path), String(value)]];
}

/** Reads one page, an array of pages, or pages one after another. */
export function readApiPages(text: string): Entry[][] {
  const timesSeen = new Map<string, number>();
  let count = 0;
  function entriesOf({ bucket, results, hasMore }: Bucket): Entry[] {
    const where = `bucket ${++count}`;
    const provider = 'starting_at' in bucket ? 'anthropic' : 'openai';
    const names = provider === 'openai' ? ['start_time', 'end_time'] : ['starting_at', 'ending_at'];
    const [fromMs = 0, toMs = 0] = names.map((name) => {
      const ms = machineTime(String(bucket[name]));
      if (ms === undefined) throw new BadExport(`${where} has no time in ${name}`);
      return ms;
    });
    const period = `${provider} ${fromMs} ${toMs}`;
    timesSeen.set(period, (timesSeen.get(period) ?? 0) + 1);
    const listing = `${toMs - fromMs} ${timesSeen.get(period)}`;
    return (results.length > 0 ? results : [null]).map((result): Entry => {
      const fields = new Map(fieldsOf(result));
      return { where, listing, provider, fromMs, toMs, fields, toNumber: Number, hasMore };
    });
  }
  const pages = text.split(BETWEEN_DOCUMENTS).flatMap(parse);
  return pages.map((page) => bucketsOf(page).flatMap(entriesOf));
}
