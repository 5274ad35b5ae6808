// The likely reason why a provider's figures and the ledger's differ.
import { type PicoUsd, picoToUsd, showUsd, usdToPico } from '../../model/money.js';
import { showCount } from '../figures.js';
import { counted } from '../terminal.js';
import { isZero } from './figures.js';
import type { Pair } from './pair-day.js';

export interface Cause {
  cause: 'missing_calls' | 'unbilled_calls' | 'tokens' | 'unpriced' | 'rate' | 'fees';
  explanation: string;
  discount_percent?: number;
}

const TOKENS = { input: 'input', output: 'output', cacheRead: 'cached', cacheWrite: 'cache write' } as const;
const NEGLIGIBLE = usdToPico(0.000001);
const UNBILLED = 'They may belong to another account or project, be counted twice, or be later than the export.';

/** Billed less ledger, or 0 where rounding explains it or the cost is not known. */
function costGap({ billed, ledger }: Pair): PicoUsd {
  const gap = billed.cost === undefined ? 0n : billed.cost - (ledger.cost ?? 0n);
  return (gap < 0n ? -gap : gap) > (billed.rounding ?? 0n) + NEGLIGIBLE ? gap : 0n;
}

function usageCause({ billed, ledger }: Pair): Cause | undefined {
  const gap = (key: keyof typeof TOKENS | 'calls') => (billed[key] ?? ledger[key] ?? 0) - (ledger[key] ?? 0);
  const differing = (Object.keys(TOKENS) as (keyof typeof TOKENS)[]).filter(gap);
  if (differing.length === 0) return undefined;
  const figures = differing
    .map(
      (key) =>
        `${showCount(billed[key] ?? 0)} ${TOKENS[key]} tokens billed, ${showCount(ledger[key] ?? 0)} in the ledger`,
    )
    .join('; ');
  // Where the export counts no requests, whole calls show as input and output that are both off the same way.
  const isBothWays = Math.sign(gap('input')) === Math.sign(gap('output'));
  const calls = billed.calls === undefined ? (isBothWays ? gap('input') : 0) : gap('calls');
  const some = billed.calls === undefined ? 'Some calls' : counted(Math.abs(calls), 'call');
  if (calls > 0) return { cause: 'missing_calls', explanation: `${some} never reached the ledger: ${figures}.` };
  if (calls < 0) return { cause: 'unbilled_calls', explanation: `${some} not in the export: ${figures}. ${UNBILLED}` };
  return { cause: 'tokens', explanation: `The tokens differ: ${figures}.` };
}

function rateCause({ billed, ledger }: Pair): Cause {
  const ratio = Number(billed.cost) / Number(ledger.cost);
  const percent = Number((Math.abs(1 - ratio) * 100).toFixed(2));
  const isSure = billed.input !== undefined;
  const advice = isSure ? '' : ' Add the usage export to be sure.';
  if (ratio < 1) {
    const explanation = `The rate differs: a discount of ${percent}% would explain it (pricing.discounts).${advice}`;
    return { cause: 'rate', explanation, discount_percent: percent };
  }
  const excess = ledger.cost ? `${percent}% more was billed than the ledger has` : 'the ledger has no cost for it';
  if (!isSure) {
    const explanation = `Some calls never reached the ledger, or the rate is higher: ${excess}.${advice}`;
    return { cause: 'missing_calls', explanation };
  }
  const explanation = `The rate differs: for the same tokens ${excess}. Check the tier, the region and pricing.models.`;
  return { cause: 'rate', explanation };
}

/** `day` holds all the pairs of its provider and day. Undefined where the two sides agree. */
export function causeOf(pair: Pair, day: Pair[]): Cause | undefined {
  const { billed, ledger, covers } = pair;
  const fees = day.find((each) => each.covers === 'fees')?.billed.cost ?? 0n;
  if (covers === 'fees') {
    const explanation =
      'Billed under no model. The ledger has the searches that it knows of in the cost of their calls.';
    return { cause: 'fees', explanation };
  }
  if (isZero(ledger)) return { cause: 'missing_calls', explanation: 'These calls never reached the ledger.' };
  if (isZero(billed) && !billed.rounding && (costGap(pair) || ledger.input)) {
    return { cause: 'unbilled_calls', explanation: `The export lacks these calls. ${UNBILLED}` };
  }
  const ofUsage = usageCause(pair);
  const gap = costGap(pair);
  if (ofUsage || !gap) return ofUsage;
  if (ledger.unpriced && gap > 0n) {
    const explanation = `The ledger has no price for ${counted(ledger.unpriced, 'call')}. Set pricing.models, and reprice.`;
    return { cause: 'unpriced', explanation };
  }
  const surplus = day.reduce((all, each) => all + (costGap(each) < 0n ? -costGap(each) : 0n), 0n);
  if (gap < 0n && surplus <= fees + (billed.rounding ?? 0n) + NEGLIGIBLE) {
    const explanation = `${showUsd(picoToUsd(-gap))} of the ledger's cost may be fees, which are billed under no model.`;
    return { cause: 'fees', explanation };
  }
  return rateCause(pair);
}
