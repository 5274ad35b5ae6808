import { expect } from 'vitest';

/** Runs a maintenance task through its route, and gives its result. */
export async function maintain(daemon, task, parameters = {}) {
  const response = await fetch(`${daemon.url}/v1/maintenance/${task}?${new URLSearchParams(parameters)}`, {
    method: 'POST',
  });
  const last = JSON.parse((await response.text()).trim().split('\n').at(-1));
  expect(last.result, JSON.stringify([last, daemon.logs.filter(({ level }) => level === 'error')])).toBeDefined();
  return last.result;
}

/** All that has been spent, in dollars by user. */
export async function spendByUser(daemon) {
  await daemon.settled();
  const rows = await daemon.database.query(
    `SELECT coalesce(nullif(user_id, ''), 'nobody') AS name, sum(total_cost)::float8 AS cost FROM usage_entries
     GROUP BY 1 HAVING sum(total_cost) <> 0`,
  );
  return Object.fromEntries(rows.map(({ name, cost }) => [name, cost]));
}
