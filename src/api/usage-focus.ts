// Usage in the columns of FOCUS 1.2, the FinOps Foundation's format for bills, and the two that 1.3 adds.

import { Readable } from 'node:stream';
import { Type } from '@sinclair/typebox';
import { type Cell, csvLine } from '../model/csv.js';
import { choice } from '../server/schema-parts.js';
import { type Charge, readCharges } from '../store/usage/usage-charges.js';
import { startsWithUsage } from '../store/usage/usage-queries.js';
import type { Period } from '../totals/usage-buckets.js';
import { route, textAnswer } from './route.js';
import { refuseValuesPastLimit } from './usage-labels.js';
import { calendarOf, closedPeriod } from './usage-periods.js';
import { usageParameters } from './usage-route.js';

interface Row extends Charge {
  org: string;
  day: Period;
  month: Period;
}

/** Who makes the models that others sell too. */
const MAKERS = {
  anthropic: /claude/i,
  openai: /(^|[/.])(gpt-|o\d|text-embedding-(3|ada))/i,
  google: /gemini|gemma/i,
  meta: /llama/i,
  mistral: /mi[sx]tral|codestral/i,
  deepseek: /deepseek/i,
};

const time = (ms: number) => new Date(ms).toISOString().replace('.000Z', 'Z');
const cost = (row: Row) => row.cost;
const biller = (row: Row) => row.provider || 'unknown';
const model = (row: Row) => row.model || 'unknown';
const tokens = (row: Row) => row.input_tokens + row.output_tokens;

const COLUMNS: Record<string, Cell | ((row: Row) => Cell)> = {
  BillingAccountId: (row) => row.org,
  BillingAccountName: (row) => row.org,
  BillingCurrency: 'USD',
  BillingPeriodStart: (row) => time(row.month.fromMs),
  BillingPeriodEnd: (row) => time(row.month.toMs),
  ChargePeriodStart: (row) => time(row.day.fromMs),
  ChargePeriodEnd: (row) => time(row.day.toMs),
  ChargeCategory: 'Usage',
  ChargeClass: null,
  ChargeFrequency: 'Usage-Based',
  ChargeDescription: (row) => `Calls to ${model(row)} at the ${row.tier} tier, estimated from telemetry`,
  BilledCost: cost,
  EffectiveCost: cost,
  ContractedCost: cost,
  ListCost: cost,
  PricingQuantity: (row) => tokens(row) / 1e6 || row.calls,
  PricingUnit: (row) => (tokens(row) > 0 ? '1000000 Tokens' : 'Requests'),
  ConsumedQuantity: (row) => tokens(row) || row.calls,
  ConsumedUnit: (row) => (tokens(row) > 0 ? 'Tokens' : 'Requests'),
  ProviderName: biller,
  PublisherName: (row) => Object.entries(MAKERS).find(([, models]) => models.test(row.model))?.[0] ?? biller(row),
  InvoiceIssuerName: biller,
  ServiceProviderName: biller,
  HostProviderName: biller,
  ServiceCategory: 'AI and Machine Learning',
  ServiceSubcategory: 'Generative AI',
  ServiceName: (row) => `${biller(row)} API`,
  SkuId: model,
  Tags: (row) => row.labels || null,
  x_ServiceTier: (row) => row.tier,
  x_CallCount: (row) => row.calls,
  x_UnpricedCallCount: (row) => row.unpriced_calls,
  x_UncertainCallCount: (row) => row.uncertain_calls,
  x_UnmeteredCallCount: (row) => row.unmetered_calls,
  x_InputTokens: (row) => row.input_tokens,
  x_OutputTokens: (row) => row.output_tokens,
  x_CacheReadTokens: (row) => row.cache_read_tokens,
  x_CacheCreationTokens: (row) => row.cache_create_tokens,
};

const lineOf = (row: Row) =>
  csvLine(Object.values(COLUMNS).map((cell) => (typeof cell === 'function' ? cell(row) : cell)));

const Query = Type.Object({ ...usageParameters, format: Type.Optional(choice(['csv'])) });

export const focusExport = route('GET /v1/usage/focus', {
  access: 'read',
  tags: ['usage'],
  summary: 'Usage as a FOCUS file',
  querystring: Query,
  answer: textAnswer('text/csv', 'A row for each day, provider, model, tier and set of labels'),
  async handler({ query, caller: { org } }, { read }, reply) {
    const calendar = calendarOf(query.tz);
    const filter = { ...query, org, ...closedPeriod(query) };
    const daysMs = await read(async (client) => {
      await refuseValuesPastLimit(client, filter);
      return startsWithUsage(client, filter, calendar, 'day');
    });
    // A day at a time, so that a period of any length is one file.
    async function* lines() {
      yield csvLine(Object.keys(COLUMNS));
      for (const dayMs of daysMs) {
        const whole = calendar.periodAround('day', dayMs);
        const day = { fromMs: Math.max(whole.fromMs, filter.fromMs), toMs: Math.min(whole.toMs, filter.toMs) };
        const month = calendar.periodAround('month', dayMs);
        const charges = await read((client) => readCharges(client, { ...filter, ...day }));
        yield charges.map((charge) => lineOf({ ...charge, org, day, month })).join('');
      }
    }
    return reply
      .type('text/csv; charset=utf-8')
      .header('Content-Disposition', 'attachment; filename="usage-focus.csv"')
      .send(Readable.from(lines(), { objectMode: false }));
  },
});
