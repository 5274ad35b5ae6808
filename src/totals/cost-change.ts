// Why one period cost more than another. Its calls are turned into the other's one factor at a time, and each effect is
// what that step adds, so the effects add up to the difference exactly.
import type { PicoUsd } from '../model/money.js';

export const EFFECTS = ['calls', 'call_size', 'caching', 'model_mix', 'prices'] as const;
export type Effects = Record<(typeof EFFECTS)[number], PicoUsd>;

/** Counts, or what one of each costs. The input includes the other two. */
export interface Tokens {
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
}

export interface ModelUsage extends Tokens {
  calls: number;
  cost: PicoUsd;
  /** The part of the cost that is not for tokens. */
  fees: PicoUsd;
}

/** One model at one tier. */
export interface ModelChange {
  previous?: ModelUsage;
  current?: ModelUsage;
  /** Only their proportions matter: they weigh one kind of token against another. */
  rates: Tokens;
}

const worth = ({ input, output, cacheRead, cacheWrite }: Tokens, rates: Tokens): number =>
  (input - cacheRead - cacheWrite) * rates.input +
  cacheRead * rates.cacheRead +
  cacheWrite * rates.cacheWrite +
  output * rates.output;

/** Usage that no call's span recorded counts as one call. */
const callsOf = (usage: ModelUsage | undefined): number => (usage ? Math.max(usage.calls, 1) : 0);

/** A model's cost after the steps for the mix, the size and the caching. */
function steps({ previous, current, rates }: ModelChange): [PicoUsd, PicoUsd, PicoUsd] {
  const after = current?.cost ?? 0n;
  if (!previous || !current) return [after, after, after];
  // What only rounding tells apart is no effect.
  const exact = (cost: number) =>
    [after, previous.cost].find((each) => Math.abs(Number(each) - cost) <= cost * 1e-10) ?? BigInt(Math.round(cost));
  const mixed = exact((Number(previous.cost) * callsOf(current)) / callsOf(previous));
  const before = worth(previous, rates);
  if (before <= 0) return [mixed, after, after];
  const atOldPrices = (tokens: Tokens) =>
    exact((Number(previous.cost - previous.fees) * worth(tokens, rates)) / before + Number(current.fees));
  const growth = previous.input > 0 ? current.input / previous.input : 0;
  const cachedAsBefore = { cacheRead: previous.cacheRead * growth, cacheWrite: previous.cacheWrite * growth };
  return [mixed, atOldPrices({ ...current, ...cachedAsBefore }), atOldPrices(current)];
}

export function explainChange(models: ModelChange[]): Effects {
  const sum = (costs: (PicoUsd | undefined)[]) => costs.reduce<PicoUsd>((total, cost) => total + (cost ?? 0n), 0n);
  const [previous = 0n, current = 0n] = (['previous', 'current'] as const).map((side) =>
    sum(models.map((model) => model[side]?.cost)),
  );
  const [callsBefore = 0n, callsNow = 0n] = (['previous', 'current'] as const).map((side) =>
    sum(models.map((model) => BigInt(callsOf(model[side])))),
  );
  const stepped = models.map(steps);
  const [mixed = 0n, sized = 0n, cached = 0n] = [0, 1, 2].map((step) => sum(stepped.map((costs) => costs[step])));
  const scaled = callsBefore === 0n ? current : (previous * callsNow) / callsBefore;
  const isRounding = scaled - mixed <= models.length && mixed - scaled <= models.length;
  const counted = isRounding ? mixed : scaled;
  return {
    calls: counted - previous,
    call_size: sized - mixed,
    caching: cached - sized,
    model_mix: mixed - counted,
    prices: current - cached,
  };
}
