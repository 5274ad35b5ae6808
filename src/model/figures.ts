import { NO_CAVEATS } from './billing.js';
import type { Price } from './price.js';
import type { Facts, Figures, Span } from './span.js';
import { TOKENS } from './usage.js';

const PLAIN = ['provider', 'model', 'requestModel', 'serviceTier', 'reportedCost', 'reportedCostTrusted'] as const;

/** The price of an `unbilled` span. */
export const FREE: Price = { cost: 0n, source: 'reported', rates: null, caveats: NO_CAVEATS };

export function figuresOf(span: Figures): Figures {
  const { provider, model, requestModel, serviceTier, reportedCost, reportedCostTrusted } = span;
  const { usage, units, billing, price } = span;
  return {
    provider,
    model,
    requestModel,
    serviceTier,
    reportedCost,
    reportedCostTrusted,
    usage,
    units,
    billing,
    price,
  };
}

/** What a span itself recorded, without what it has taken from other records of its call. */
export const ownFigures = (span: Figures & Pick<Span, 'own'>): Figures => span.own ?? span;

const spelt = (json: object | null): string =>
  JSON.stringify(
    Object.entries(json ?? {})
      .flatMap((entry) => (entry[1] === undefined ? [] : JSON.stringify(entry)))
      .sort(),
  );

export function areSameFacts(a: Facts, b: Facts): boolean {
  return (
    PLAIN.every((key) => a[key] === b[key]) &&
    TOKENS.every(({ kind }) => a.usage[kind] === b.usage[kind]) &&
    (a.units === b.units || spelt(a.units) === spelt(b.units)) &&
    (a.billing === b.billing || spelt(a.billing) === spelt(b.billing))
  );
}

/** What one trace knows of a call that other traces may record too. */
export interface Sighting {
  figures: Figures;
  startNs: bigint;
  endNs: bigint;
  /** Whether the call lies beneath some other work. */
  hasContext: boolean;
  bears: boolean;
  /** Its trace was removed while it bore the call, so usage holds the call for good. */
  isFinal: boolean;
}
