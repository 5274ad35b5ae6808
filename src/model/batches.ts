/** As many neighbours at a time as stay within both limits, and at least one. */
export function batchesOf<Item>(items: Item[], maxItems: number, maxSize = Infinity, sizeOf = (_item: Item) => 0) {
  const batches: Item[][] = [];
  let size = 0;
  for (const item of items) {
    const last = batches.at(-1);
    size += sizeOf(item);
    if (last && last.length < maxItems && size <= maxSize) last.push(item);
    else {
      batches.push([item]);
      size = sizeOf(item);
    }
  }
  return batches;
}
