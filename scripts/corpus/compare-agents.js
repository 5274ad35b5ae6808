/** Room for the rounding of a float sum, and far less than the price of any token. */
const TOLERANCE = 1e-10;

/** How the cost of each agent differs from `expected`. */
export async function compareAgents(daemon, expected) {
  const response = await fetch(`${daemon.url}/v1/usage/breakdown?group_by=agent&from=2000-01-01&to=2100-01-01`);
  if (!response.ok) throw new Error(`The breakdown gave ${response.status}: ${await response.text()}`);
  const found = Object.fromEntries((await response.json()).rows.map((row) => [row.key, row.total_cost]));
  return Object.keys({ ...found, ...expected }).flatMap((agent) => {
    const [cost = 0, wanted = 0] = [found[agent], expected[agent]];
    return Math.abs(cost - wanted) <= TOLERANCE ? [] : `the agent ${agent} cost ${cost}, not ${wanted}`;
  });
}
