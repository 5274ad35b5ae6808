/** Whether an Accept header ranks CSV above JSON. Of equals, the first named wins. */
export function prefersCsv(accept = ''): boolean {
  let best = { csv: false, weight: 0 };
  for (const range of accept.toLowerCase().split(',')) {
    const type = range.split(';')[0]?.trim();
    const weight = Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1);
    const csv = type === 'text/csv';
    if ((csv || type === 'application/json') && weight > best.weight) best = { csv, weight };
  }
  return best.csv;
}
