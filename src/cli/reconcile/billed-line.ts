// What the providers' fields mean. The API and the console each have their own names for them.
import { usdToPico } from '../../model/money.js';
import { DAY_MS, floorTo } from '../../totals/usage-buckets.js';
import { BadExport, type Entry, quoted } from './entry.js';
import type { Figures } from './figures.js';

export type Measure = 'cost' | 'tokens' | 'embedding_tokens';

export interface BilledLine extends Pick<Entry, 'listing' | 'provider' | 'fromMs' | 'toMs' | 'hasMore'> {
  /** What its export reports. An idle day does not tell. */
  measure?: Measure;
  /** Null for a fee of no model, such as searches, and absent where the export is not grouped by model. */
  model?: string | null;
  /** Its kind of token, and its values of `SCOPES`. */
  scope: (string | undefined)[];
  figures: Figures;
}

/** What an export may be filtered by, so that two of one day need not repeat each other. */
const SCOPES = [
  ...['organization_id', 'project_id', 'user_id', 'api_key_id', 'batch', 'service_tier'],
  ...['workspace_id', 'workspace', 'api_key', 'usage_type', 'inference_geo', 'speed'],
];

const CENT = usdToPico(0.01);

function numberIn({ fields, where, toNumber }: Entry, name: string, kind: 'count' | 'money'): number {
  const text = fields.get(name);
  if (text === undefined) throw new BadExport(`${where} has no ${name}`);
  const value = toNumber(text, kind);
  if (kind === 'money' ? Math.abs(value) < 1e15 : Number.isSafeInteger(value) && value >= 0) return value;
  throw new BadExport(`${where} has ${quoted(text)} in ${name}, which is no ${kind === 'money' ? 'amount' : 'count'}`);
}

const countIn = (entry: Entry, name: string) => numberIn(entry, name, 'count');
const dollarsIn = (entry: Entry, name: string) => usdToPico(numberIn(entry, name, 'money'));
const optionalCount = (entry: Entry, name: string) => (entry.fields.has(name) ? countIn(entry, name) : undefined);

const countsLike = (entry: Entry, names: RegExp): number =>
  [...entry.fields.keys()].reduce((total, name) => total + (names.test(name) ? countIn(entry, name) : 0), 0);

const TOKEN_KINDS = Object.entries({
  output: /output/i,
  cacheWrite: /write|creation/i,
  cacheRead: /(?<!un)cached|read/i,
  input: /input/i,
});

/** Which tokens a line of a cost export is for. */
function tokenKindOf({ fields }: Entry): string | undefined {
  const text = fields.get('token_type') ?? fields.get('line_item')?.split(',')[1] ?? '';
  return TOKEN_KINDS.find(([, words]) => words.test(text))?.[0];
}

type Reading = Pick<BilledLine, 'measure' | 'model' | 'figures'>;

/** A line item is such as `priority | gpt-4.1, cached input`, `gpt-image-1 image, output` or `web search tool calls`. */
function openAiCost(entry: Entry): Reading {
  const { fields } = entry;
  const item = fields.get('line_item');
  const named = /^(?:.*\| *)?([^\s,]+)(?: (?:text|audio|image))?(?:,|$)/.exec(item ?? '')?.[1];
  const figures: Figures = { cost: dollarsIn(entry, 'amount_value') };
  const kind = tokenKindOf(entry);
  if (kind && fields.get('quantity_unit') === 'tokens' && fields.has('quantity')) {
    const count = countIn(entry, 'quantity');
    figures.input = kind === 'output' ? 0 : count;
    figures.output = kind === 'output' ? count : 0;
    figures.cacheRead = kind === 'cacheRead' ? count : 0;
  }
  return { measure: 'cost', model: fields.get('model') ?? named ?? (item ? null : undefined), figures };
}

function openAiUsage(entry: Entry): Reading {
  const { fields, where } = entry;
  const model = fields.get('model');
  const api = /^organization\.usage\.(\w+)\.result$/.exec(fields.get('object') ?? '')?.[1];
  if (api && api !== 'completions' && api !== 'embeddings') {
    throw new BadExport(`${where} is usage of ${api}, which only the cost export can be compared for`);
  }
  const figures = { calls: optionalCount(entry, 'num_model_requests'), input: countIn(entry, 'input_tokens') };
  const hasOutput = fields.has('output_tokens') || fields.has('input_cached_tokens');
  if (api ? api === 'embeddings' : !hasOutput && (model?.includes('embedding') ?? true)) {
    return { measure: 'embedding_tokens', model, figures: { ...figures, output: 0 } };
  }
  const cacheRead = optionalCount(entry, 'input_cached_tokens');
  const cacheWrite = optionalCount(entry, 'input_cache_write_tokens');
  const output = countIn(entry, 'output_tokens');
  return { measure: 'tokens', model, figures: { ...figures, output, cacheRead, cacheWrite } };
}

/** The API gives cents, and the console dollars to the cent. */
function anthropicCost(entry: Entry): Reading {
  const { fields } = entry;
  const isFee = !/token/i.test(fields.get('cost_type') ?? 'tokens');
  const isApi = fields.has('amount') || fields.has('currency');
  const cost = isApi ? dollarsIn(entry, 'amount') / 100n : dollarsIn(entry, 'cost_usd');
  const figures = { cost, rounding: isApi || cost % CENT ? 0n : CENT / 2n };
  return { measure: 'cost', model: fields.get('model') ?? (isFee ? null : undefined), figures };
}

/** Its kinds of input are disjoint. */
function anthropicUsage(entry: Entry): Reading {
  const { fields } = entry;
  const isApi = fields.has('uncached_input_tokens') || fields.has('output_tokens');
  const cacheRead = countsLike(entry, /^(cache_read_input_tokens|usage_input_tokens_cache_read)$/);
  const cacheWrite = countsLike(entry, /^(cache_creation_ephemeral|usage_input_tokens_cache_write)/);
  const input =
    countIn(entry, isApi ? 'uncached_input_tokens' : 'usage_input_tokens_no_cache') + cacheRead + cacheWrite;
  const output = countIn(entry, isApi ? 'output_tokens' : 'usage_output_tokens');
  const model = fields.get('model_version') ?? fields.get('model');
  return { measure: 'tokens', model, figures: { input, output, cacheRead, cacheWrite } };
}

function readingOf(entry: Entry): Reading {
  const has = (names: RegExp) => [...entry.fields.keys()].some((name) => names.test(name));
  const isOpenAi = entry.provider === 'openai';
  if (has(/^(amount|cost_|line_item|list_price)/)) return isOpenAi ? openAiCost(entry) : anthropicCost(entry);
  if (has(/tokens|^(object|model|num_model)/)) return isOpenAi ? openAiUsage(entry) : anthropicUsage(entry);
  if (entry.fields.size === 0) return { figures: {} };
  throw new BadExport(`${entry.where} has neither an amount nor a count of tokens`);
}

export function billedLine(entry: Entry): BilledLine {
  const { fields, where, listing, provider, fromMs, toMs, hasMore } = entry;
  const currency = fields.get('amount_currency') ?? fields.get('currency') ?? 'usd';
  if (currency.toLowerCase() !== 'usd') {
    throw new BadExport(`${where} is in ${quoted(currency)}, and the ledger is in US dollars`);
  }
  if (toMs <= fromMs || toMs > floorTo(fromMs, DAY_MS) + DAY_MS) {
    throw new BadExport(`${where} does not lie within one UTC day. Export by day, hour or minute, from midnight UTC`);
  }
  const scope = [tokenKindOf(entry), ...SCOPES.map((name) => fields.get(name)?.toLowerCase())];
  return { listing, provider, fromMs, toMs, hasMore, scope, ...readingOf(entry) };
}
