import { readFileSync } from 'node:fs';
import { calcPrice } from '@pydantic/genai-prices';
import { expect, test } from 'vitest';
import { picoToUsd } from '../../src/model/money.js';
import { costTerms } from '../../src/pricing/cost.js';
import { BUNDLED } from '../../src/pricing/load-catalogue.js';
import { tariffOf } from '../../src/pricing/tariff.js';
import { PROVIDERS, priced, pricerWith } from './priced.js';

const USAGE = { input: 90_000, output: 9000, cacheRead: 20_000, cacheWrite: 7000, cacheWrite1h: 3000, thinking: 1100 };

/** Some of every unit that the catalogue has a price for. */
const UNITS = {
  ...{ input_audio_tokens: 5000, input_image_tokens: 4100, input_video_tokens: 3200 },
  ...{ cache_audio_read_tokens: 1300, cache_image_read_tokens: 700 },
  ...{ output_audio_tokens: 2100, output_image_tokens: 1290, output_video_tokens: 800, output_citation_tokens: 450 },
  ...{ web_searches: 3, storage_searches: 5, input_text_messages: 7, input_characters: 1234 },
  ...{ audio_seconds: 61.5, input_audio_seconds: 40.25, input_document_pages: 11, input_annotated_document_pages: 4 },
};

const theirUsage = (usage, units) => ({
  ...Object.fromEntries(Object.keys(UNITS).map((unit) => [unit, units?.[unit] ?? 0])),
  input_tokens: usage.input,
  output_tokens: usage.output,
  cache_read_tokens: usage.cacheRead,
  cache_write_tokens: usage.cacheWrite,
  cache_write_1h_tokens: usage.cacheWrite1h,
  output_reasoning_tokens: usage.thinking,
});

const entriesOf = ({ prices, price_variants = [] }) => [
  ...(Array.isArray(prices) ? prices : [{ prices }]),
  ...price_variants,
];

/** Either side of each date on which a price changes, and two times of day. */
function timesOf(model) {
  const starts = entriesOf(model).flatMap(({ constraint }) => Date.parse(constraint?.start_date) || []);
  const changes = starts.flatMap((ms) => [ms - 1, ms]).map((ms) => new Date(ms).toISOString());
  return new Set(['2026-11-10T02:00:00Z', '2026-11-10T20:00:00Z', ...changes]);
}

function* callsTo(model) {
  const prices = entriesOf(model).flatMap((entry) => Object.values(entry.prices));
  const lines = prices.flatMap((price) => price.tiers ?? []).flatMap(({ start }) => [start, start + 1]);
  for (const at of timesOf(model)) {
    for (const context of [{}, ...(model.price_variants ?? []).map(({ when }) => when)]) {
      for (const input of new Set([USAGE.input, ...lines.filter((line) => line > 50_000)])) {
        // Without its count of image tokens, the calculator takes an image for text.
        for (const units of model.id.startsWith('gpt-image-') ? [UNITS] : [null, UNITS])
          yield { at, context, usage: { ...USAGE, input }, units };
      }
    }
  }
}

test.each(PROVIDERS.map((provider) => [provider.id, provider]))(
  "every model, unit and variant of %s costs what the catalogue's own calculator says",
  (_, provider) => {
    const faults = [];
    for (const listed of provider.models) {
      // Under a name of its own, since an id need not match its own rule, or may match an earlier one.
      const model = { ...listed, match: { equals: 'the-model' } };
      const alone = { ...provider, id: 'seller', models: [model] };
      const pricer = pricerWith({}, [alone]);
      for (const { at, context, usage, units } of callsTo(model)) {
        const options = { provider: alone, timestamp: new Date(at), priceContext: context };
        const theirs = calcPrice(theirUsage(usage, units), 'the-model', options).total_price;
        const serviceTier = context.service_tier ?? context.processing ?? null;
        const billing = { route: context.route };
        const ours = priced(pricer, 'seller', 'the-model', { at, usage, units, serviceTier, billing });
        // Where it lists no rate for what was used, the calculator says 0, and we say that we do not know.
        if (Math.abs((ours?.cost ?? 0) - theirs) > 1e-9) faults.push([listed.id, at, context, ours?.cost, theirs]);
        const terms = ours ? costTerms(ours.call, ours.rates) : [];
        const tokens = terms.reduce((sum, { unit, quantity }) => sum + (unit.endsWith('_tokens') ? quantity : 0), 0);
        const sum = picoToUsd(terms.reduce((all, { cost }) => all + cost, 0n));
        if (ours && (tokens !== usage.input + usage.output || sum !== ours.cost)) faults.push([listed.id, 'terms']);
      }
    }
    expect(faults).toEqual([]);
  },
  60_000,
);

test('that comparison uses every unit that has a price', () => {
  const moment = { atMs: Date.parse('2026-11-10'), inputTokens: 0 };
  const rates = PROVIDERS.flatMap(({ id, models }) => models.map((model) => tariffOf(id, model, false).at(moment)));
  const units = new Set(rates.flatMap((list) => Array.from(list?.rates.keys() ?? [])));
  expect(Array.from(units).sort()).toEqual([...Object.keys(theirUsage(USAGE, UNITS)), 'requests'].sort());
});

test('a plain call on a listed model has no caveat', () => {
  const pricer = pricerWith();
  const doubted = PROVIDERS.flatMap(({ id, models }) =>
    models.flatMap((model) => {
      const caveats = priced(pricer, id, model.id, { usage: { output: 0 } })?.caveats ?? [];
      return caveats.length > 0 ? [[id, model.id, caveats]] : [];
    }),
  );
  expect(doubted).toEqual([]);
}, 60_000);

test('a unit that a later catalogue adds is priced', () => {
  const prices = { input_mtok: 1, output_mtok: 2, sandbox_hours: 0.36, map_lookups_kcount: 25, input_scan_mtok: 9 };
  const pricer = pricerWith({}, [{ id: 'acme', models: [{ id: 'm', match: { equals: 'm' }, prices }] }]);
  const units = { sandbox_seconds: 100, map_lookups: 2, input_scan_tokens: 400 };
  // 600 × $1 + 400 × $9 + 100 × $2, a cent of sandbox and two look-ups
  expect(priced(pricer, 'acme', 'm', { units })).toMatchObject({ cost: 0.0644, caveats: [] });
});

test('the date that is given for the bundled catalogue is that of the installed version', () => {
  const installed = new URL('../../node_modules/@pydantic/genai-prices/package.json', import.meta.url);
  expect(JSON.parse(readFileSync(installed, 'utf8')).version).toBe(BUNDLED.version);
});
