/** Room for the rounding of a float sum, and far less than the price of any token. */
const TOLERANCE = 1e-10;

async function listTraces(daemon) {
  const traces = [];
  for (let cursor = ''; cursor !== null; ) {
    const response = await fetch(`${daemon.url}/v1/traces?limit=1000${cursor}`);
    if (!response.ok) throw new Error(`Listing traces gave ${response.status}: ${await response.text()}`);
    const page = await response.json();
    traces.push(...page.traces);
    cursor = page.next_cursor && `&cursor=${encodeURIComponent(page.next_cursor)}`;
  }
  return traces;
}

/** How the sums over all traces differ from `expected`, whose key `traces` is their number, and each from `fields`. */
export async function compareTotals(daemon, expected, fields = {}) {
  await daemon.settled();
  const traces = await listTraces(daemon);
  const sums = Object.entries(expected).flatMap(([key, wanted]) => {
    const found = key === 'traces' ? traces.length : traces.reduce((sum, trace) => sum + trace[key], 0);
    return Math.abs(found - wanted) <= TOLERANCE ? [] : [`${key} is ${found}, not ${wanted}`];
  });
  const names = Object.entries(fields).flatMap(([key, wanted]) =>
    traces.filter((trace) => trace[key] !== wanted).map((trace) => `${key} is ${trace[key]}, not ${wanted}`),
  );
  return [...sums, ...names];
}
