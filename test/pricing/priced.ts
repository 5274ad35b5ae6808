import { settingsFrom } from '../../src/config/load.js';
import { picoToUsd } from '../../src/model/money.js';
import { NO_USAGE } from '../../src/model/usage.js';
import { Catalogue } from '../../src/pricing/catalogue.js';
import { loadProviders } from '../../src/pricing/load-catalogue.js';
import { createPricer } from '../../src/pricing/pricer.js';

export const PROVIDERS = await loadProviders('');

export const pricerWith = (pricing = {}, providers = PROVIDERS) =>
  createPricer(settingsFrom({ pricing }, {}).pricing, new Catalogue(providers));

/** Prices a call of 1000 tokens in and 100 out, unless `usage` says otherwise. */
export function priced(pricer, provider, model, { at = '2026-11-10T12:00:00Z', usage = {}, ...facts } = {}) {
  const call = {
    ...{ provider, model, requestModel: null, serviceTier: null, units: null, billing: null },
    ...{ reportedCost: null, reportedCostTrusted: false, startNs: BigInt(Date.parse(at)) * 1_000_000n },
    usage: { ...NO_USAGE, input: 1000, output: 100, ...usage },
    ...facts,
  };
  const price = pricer(call);
  return price && { ...price, cost: picoToUsd(price.cost), call };
}
