import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { clientAs, TOKENS } from '../support/access.js';
import { useDaemon } from '../support/daemon.js';
import { handover, LABELLED, LABELS } from '../support/labelled-runs.js';
import { request } from '../support/otlp.js';
import { rolledUp } from '../support/usage.js';

const budgets = [
  { name: 'monthly', by: 'label.customer', limit_usd: 0.05, period: 'month' },
  { name: 'trial', by: 'label.customer', only: 'trial', limit_usd: 0.033, window_minutes: 5 },
  { name: 'daily', by: 'user', limit_usd: 1, period: 'day', tz: 'Asia/Kolkata' },
  { name: 'billing', by: 'agent', only: 'billing', limit_usd: 0.02, org: 'globex' },
];
const daemon = useDaemon({
  ...LABELLED,
  auth: { tokens: TOKENS },
  redaction: { emails: true },
  alerts: { interval_ms: 100, budgets },
});

const ask = async (org, query) =>
  (await clientAs(daemon, org, 'ingest').get(`/v1/budgets?${new URLSearchParams(query)}`)).body;
const spend = (org, run) => clientAs(daemon, org, 'ingest').export(request(handover({ at: Date.now(), ...run })));
async function firing(org) {
  const { alerts } = (await clientAs(daemon, org, 'viewer').get('/v1/alerts')).body;
  return alerts.filter(({ name }) => name === 'budget');
}

test('a customer may go on until the month has cost their limit, and then an alert fires', async () => {
  const now = new Date();
  const monthMs = Date.UTC(now.getUTCFullYear(), now.getUTCMonth());
  const resets_at = new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + 1)).toISOString();
  await spend('acme', { customer: 'big', at: monthMs - 1000 });
  await spend('acme', { customer: 'big', at: monthMs });
  const standing = { name: 'monthly', by: 'label.customer', key: 'big', limit_usd: 0.05, resets_at };
  expect(await ask('acme', { 'label.customer': 'big' })).toEqual({
    allowed: true,
    budgets: [{ ...standing, spent_usd: 0.033, remaining_usd: 0.017 }],
  });
  await spend('acme', { customer: 'big' });
  await rolledUp(daemon);
  expect(await ask('acme', { 'label.customer': 'big' })).toEqual({
    allowed: false,
    budgets: [{ ...standing, spent_usd: 0.066, remaining_usd: 0 }],
  });
  expect(await ask('globex', { 'label.customer': 'big' })).toMatchObject({
    allowed: true,
    budgets: [{ spent_usd: 0 }],
  });
  await expect
    .poll(() => firing('acme'))
    .toMatchObject([
      {
        labels: { budget: 'monthly', 'label.customer': 'big' },
        summary: 'The customer big cost $0.066 this month, against a budget of $0.05.',
      },
    ]);
});

test('every budget of those who are named is asked, a window to the minute, and a user by their address', async () => {
  await spend('acme', { customer: 'trial', at: Date.now() - 7 * 60_000 });
  await spend('acme', { customer: 'trial', at: Date.now() - 3 * 60_000 });
  await spend('acme', { user: 'ann@example.com' });
  await expect
    .poll(() => ask('acme', { 'label.customer': 'trial', user_id: 'ann@example.com', agent_id: 'billing' }))
    .toMatchObject({
      allowed: false,
      budgets: [
        { name: 'monthly' },
        { name: 'trial', spent_usd: 0.033, resets_at: null },
        { name: 'daily', spent_usd: 0.033 },
      ],
    });
  expect(await ask('acme', { model: 'large' })).toEqual({ allowed: true, budgets: [] });
});

test("a sub-agent's budget counts its own calls", async () => {
  await spend('globex', {});
  await expect.poll(() => firing('globex')).toMatchObject([{ labels: { agent: 'billing' }, value: 0.03 }]);
  expect(await ask('globex', { agent_id: 'billing' })).toMatchObject({ allowed: false });
  expect(await ask('globex', { agent_id: 'triage' })).toMatchObject({ allowed: true });
});

const withBudget = (budget) => ({ labels: LABELS, alerts: { budgets: [{ by: 'org', limit_usd: 1, ...budget }] } });

test.each([
  [withBudget({ by: 'label.team' }), 'by is label.team, which labels does not have'],
  [withBudget({ by: 'customer' }), 'or a label such as label.customer'],
  [withBudget({ period: 'month', window_minutes: 5 }), 'period or window_minutes, not both'],
  [withBudget({ period: 'day', tz: 'Mars/Olympus' }), 'must be a time zone'],
  [{ labels: { 'a b': ['x'] } }, 'needs a name of up to 40 letters'],
  [{ labels: { team: [] } }, 'labels.team must list where to read it'],
  [
    { labels: Object.fromEntries(Array.from('abcdefghijk', (name) => [name, ['x']])) },
    'has 11 labels, and may have 10',
  ],
])('the settings %j are refused', (settings, message) => {
  expect(() => settingsFrom(settings, {})).toThrow(message);
});
