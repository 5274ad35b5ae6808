import { NO_USAGE } from '../model/usage.js';
import type { Priceable, Pricer } from './pricer.js';

/** For a model that only its emitter priced. */
const USUAL = { input: 1, output: 4, cacheRead: 0.1, cacheWrite: 1.25 };
const TOKENS = 1000;

/** What one kind of a model's tokens costs against another, from the prices of a few small calls. */
export function tokenWeights(
  price: Pricer,
  call: Pick<Priceable, 'provider' | 'model' | 'serviceTier' | 'startNs'>,
): typeof USUAL {
  const plain = { requestModel: null, units: null, billing: null, reportedCost: null, reportedCostTrusted: false };
  const base = { ...NO_USAGE, input: TOKENS, output: TOKENS };
  const costOf = (more: object) => Number(price({ ...plain, ...call, usage: { ...base, ...more } })?.cost ?? 0n);
  const added = (more: object) => costOf(more) - costOf({});
  const input = 2 * TOKENS;
  const weights = {
    input: added({ input }),
    output: added({ output: 2 * TOKENS }),
    cacheRead: added({ input, cacheRead: TOKENS }),
    cacheWrite: added({ input, cacheWrite: TOKENS }),
  };
  return weights.input + weights.output > 0 ? weights : USUAL;
}
