export const whole = (value) => Math.round(value).toLocaleString('en-US');

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];

/** Round by round, so that a slow spell of the machine weighs on both sides. */
export const medianRatio = (values, bases) => median(values.map((value, round) => value / bases[round]));

/** One figure of each of a scenario's rounds. There are none if it was not measured. */
export const figuresOf = (results, name, figure) =>
  results.find((result) => result.name === name)?.rounds.map((round) => round[figure]) ?? [];

export const speedRatio = (results, name, baseline) =>
  medianRatio(figuresOf(results, name, 'rate'), figuresOf(results, baseline, 'rate'));

export function formatTable(rows) {
  const widthOf = (column) => Math.max(...rows.map((row) => row[column].length));
  const pad = (cell, column) => (column === 0 ? cell.padEnd(widthOf(0)) : cell.padStart(widthOf(column)));
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

const shown = (value, format) => (Number.isNaN(value) ? '-' : format(value));

/** A table of each scenario's medians. Bytes and CPU time are for one span. */
export function formatResults(results) {
  const heads = 'scenario,round,spans/s,slowest,fastest,sent B,disk B,own µs,Postgres µs,peak MB,ratio'.split(',');
  const rows = results.map(({ name, baseline, isPeer, spans }) => {
    const all = (figure) => figuresOf(results, name, figure);
    // A peer may have several processes, whose peaks do not add up.
    const peakBytes = isPeer ? Number.NaN : Math.max(...all('peakBytes'));
    return [
      name,
      ...[spans, median(all('rate')), Math.min(...all('rate')), Math.max(...all('rate'))].map(whole),
      ...['sentBytes', 'diskBytes'].map((figure) => shown(median(all(figure)), whole)),
      ...['cpuMicros', 'postgresMicros'].map((figure) => shown(median(all(figure)), (micros) => micros.toFixed(1))),
      shown(peakBytes / 1e6, whole),
      shown(speedRatio(results, name, baseline), (ratio) => `${ratio.toPrecision(3)} × ${baseline}`),
    ];
  });
  return formatTable([heads, ...rows]);
}
