import { groupBy } from '../../model/group-by.js';
import type { BilledLine } from './billed-line.js';
import { isZero, sum } from './figures.js';
import { identify } from './model-names.js';

function extentOf(line: BilledLine) {
  const { family, snapshot } = line.model ? identify(line.model) : { family: line.model, snapshot: undefined };
  return { line, names: [family, snapshot, ...line.scope] };
}

type Extent = ReturnType<typeof extentOf>;

/** A name that a line is not grouped by stands for all of its values. */
const overlap = (a: Extent, b: Extent): boolean =>
  a.line.fromMs < b.line.toMs &&
  b.line.fromMs < a.line.toMs &&
  a.names.every((name, index) => name === undefined || b.names[index] === undefined || name === b.names[index]);

function listingOf(lines: BilledLine[]) {
  const { cost = 0n, rounding = 0n, input = 0, output = 0 } = sum(lines.map(({ figures }) => figures));
  const size = lines[0]?.measure === 'cost' ? Number(cost) : input + output;
  const isByModel = lines.some(({ model }) => model);
  return { extents: lines.map(extentOf), size, isByModel, doubt: Number(rounding) + Math.abs(size) * 1e-6 };
}

type Listing = ReturnType<typeof listingOf>;

/** A day's figures only grow, so the larger were exported later. Of equals, the detailed and then the exact go first. */
function fullestFirst(a: Listing, b: Listing): number {
  if (Math.abs(a.size - b.size) > a.doubt + b.doubt) return b.size - a.size;
  return Number(b.isByModel) - Number(a.isByModel) || a.doubt - b.doubt;
}

/** One day's lines of one provider and measure, without those that a fuller listing has too. */
export function withoutOverlaps(lines: BilledLine[]): BilledLine[] {
  const spent = lines.filter(({ figures }) => !isZero(figures) || figures.rounding);
  const listings = [...groupBy(spent, ({ listing }) => listing).values()].map(listingOf);
  let kept: Extent[] = [];
  for (const { extents } of listings.sort(fullestFirst)) {
    kept = kept.concat(extents.filter((extent) => !kept.some((other) => overlap(extent, other))));
  }
  return kept.map(({ line }) => line);
}
