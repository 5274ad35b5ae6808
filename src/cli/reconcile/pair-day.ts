import { groupBy } from '../../model/group-by.js';
import type { BilledLine, Measure } from './billed-line.js';
import { type Figures, isZero, sum } from './figures.js';
import { identify } from './model-names.js';
import { withoutOverlaps } from './overlaps.js';
import type { LedgerLine } from './read-ledger.js';

/** Both sides' figures for a model, or without one for fees or for the whole day. */
export interface Pair {
  model: string | null;
  covers: 'model' | 'fees' | 'day';
  billed: Figures;
  ledger: Figures;
}

const total = (lines: { figures: Figures }[]): Figures => sum(lines.map(({ figures }) => figures));

/** A model's snapshots stay apart, unless an undated id on either side could be any of them. */
function byModel(billed: BilledLine[], ledger: LedgerLine[]): { billed: BilledLine[]; ledger: LedgerLine[] }[] {
  const identities = new Map([...billed, ...ledger].map(({ model }) => [model, identify(model ?? '')]));
  const undated = new Set([...identities.values()].flatMap(({ family, snapshot }) => (snapshot ? [] : family)));
  function keyOf({ model }: BilledLine | LedgerLine): string {
    const { family = '', snapshot } = identities.get(model) ?? {};
    return undated.has(family) ? family : `${family} ${snapshot}`;
  }
  const [theirs, ours] = [groupBy(billed, keyOf), groupBy(ledger, keyOf)];
  const keys = [...new Set([...theirs.keys(), ...ours.keys()])].sort();
  return keys.map((key) => ({ billed: theirs.get(key) ?? [], ledger: ours.get(key) ?? [] }));
}

/** The provider's id where it gives just one. A console's display name is no id. */
function nameOf(billed: BilledLine[], ledger: LedgerLine[]): string | null {
  const idsOf = (lines: (BilledLine | LedgerLine)[]) =>
    lines.flatMap(({ model }) => (model?.includes(' ') ? [] : (model ?? [])));
  const [id, other] = new Set(idsOf(billed).length > 0 ? idsOf(billed) : idsOf(ledger));
  const any = [...billed, ...ledger][0]?.model;
  return id && !other ? id : any ? identify(any).family : null;
}

/** Sets one provider's lines of one day beside the ledger's. */
export function pairDay(lines: BilledLine[], ledger: LedgerLine[]): Pair[] {
  const exports = [...groupBy(lines, ({ measure = 'cost' }) => measure)].map(([measure, all]) => {
    const kept = withoutOverlaps(all);
    return { measure, lines: kept, isByModel: kept.every(({ model }) => model !== undefined) };
  });
  const detailed = exports.filter(({ isByModel }) => isByModel);

  function pair(covers: Pair['covers'], of: { billed: BilledLine[]; ledger: LedgerLine[] }, measures: Measure[]): Pair {
    const hasCost = measures.includes('cost');
    const ours = of.ledger.filter(({ measure }) => hasCost || measures.includes(measure));
    const costs = total(of.billed.filter(({ measure }) => measure === 'cost'));
    const usage = of.billed.filter(({ measure }) => measure !== 'cost');
    // A usage export leaves out what it is not about, such as embeddings beside completions.
    const hasUsage = usage.length > 0 || !hasCost;
    const counted = hasUsage ? ours.filter(({ measure }) => measures.includes(measure)) : ours;
    const { cost, unpriced, uncertain } = total(ours);
    return {
      model: covers === 'model' ? nameOf(of.billed, ours) : null,
      covers,
      billed: {
        ...(hasUsage ? total(usage) : costs),
        cost: hasCost ? costs.cost : undefined,
        rounding: costs.rounding,
      },
      ledger: { ...total(counted), cost, unpriced, uncertain },
    };
  }

  const billed = detailed.flatMap((each) => each.lines);
  const measures = detailed.map(({ measure }) => measure);
  const named = billed.filter(({ model }) => model);
  const pairs = byModel(named, ledger).map((each) => pair('model', each, measures));
  pairs.push(pair('fees', { billed: billed.filter(({ model }) => !model), ledger: [] }, measures));
  if (detailed.length < exports.length) {
    // Each dollar is in one pair. Tokens may be in two, since they tell why a day's cost differs.
    const whole = exports.filter(({ measure, isByModel }) => measure !== 'cost' || !isByModel);
    const wholeMeasures = whole.map(({ measure }) => measure);
    pairs.push(pair('day', { billed: whole.flatMap((each) => each.lines), ledger }, wholeMeasures));
  }
  return pairs.filter((each) => !isZero(each.billed) || !isZero(each.ledger));
}
