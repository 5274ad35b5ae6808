import { expect, test } from 'vitest';
import { clientAs, TOKENS } from '../support/access.js';
import { useDaemon } from '../support/daemon.js';
import { call, PRICES, sendRuns } from '../support/usage.js';

const budgets = [
  { name: 'each', by: 'user', limit_usd: 0.01 },
  { name: 'theirs', by: 'org', only: 'globex', limit_usd: 1 },
  { name: 'also theirs', by: 'agent', org: 'globex', limit_usd: 1 },
];
const daemon = useDaemon({ ...PRICES, auth: { tokens: TOKENS }, alerts: { budgets } });
const list = async (org, query = '') =>
  (await clientAs(daemon, org, 'viewer').get(`/v1/budgets/spenders${query}`)).body;

test('an organisation sees its own budgets, with what each spender has left and what has no price', async () => {
  const at = Date.now();
  await sendRuns(
    clientAs(daemon, 'acme', 'ingest'),
    { at, user: 'light', steps: [call(), call('home-made')] },
    { at, user: 'heavy', steps: [call('large')] },
  );
  const spenders = [
    { key: 'heavy', spent_usd: 0.03, remaining_usd: 0, unpriced_call_count: 0 },
    { key: 'light', spent_usd: 0.003, remaining_usd: 0.007, unpriced_call_count: 1 },
  ];
  await expect.poll(() => list('acme')).toMatchObject({ budgets: [{ name: 'each', spender_count: 2, spenders }] });
  expect(await list('acme', '?limit=1')).toMatchObject({ budgets: [{ spender_count: 2, spenders: [spenders[0]] }] });
  expect(await list('globex')).toMatchObject({ budgets: budgets.map(({ name }) => ({ name, spenders: [] })) });
});
