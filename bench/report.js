export const whole = (value) => Math.round(value).toLocaleString('en-US');

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

function ratio({ rates, baseline }, results) {
  const base = results.find(({ name }) => name === baseline);
  // Round by round, so that a slow spell of the machine weighs on both sides.
  return base ? `${median(rates.map((rate, round) => rate / base.rates[round])).toFixed(3)} × ${baseline}` : '';
}

function memory({ peakBytes }) {
  return peakBytes ? `${whole(peakBytes / 1e6)} MB` : 'not measured';
}

/** A table of each scenario's medians. */
export function formatResults(results) {
  const rows = [
    ['scenario', 'spans/s', 'slowest', 'fastest', 'bytes/span', 'peak memory', 'ratio'],
    ...results.map((result) => [
      result.name,
      ...[median(result.rates), Math.min(...result.rates), Math.max(...result.rates), result.bytesPerSpan].map(whole),
      memory(result),
      ratio(result, results),
    ]),
  ];
  const widthOf = (column) => Math.max(...rows.map((row) => row[column].length));
  const pad = (cell, column) => (column === 0 ? cell.padEnd(widthOf(0)) : cell.padStart(widthOf(column)));
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
