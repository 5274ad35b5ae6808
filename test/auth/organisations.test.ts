import { afterAll, beforeAll, expect, test } from 'vitest';
import { bearer, clientAs, open, secretOf, TOKENS } from '../support/access.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { startWithRouteTable } from '../support/route-table.js';

const id = newTraceId();
const runId = newTraceId();
/** An hour has snapshots only from five past the next. */
const at = Date.now() - 7_200_000;
const INPUT_TOKENS = { acme: 7_654_000, globex: 1000 };
/** Acme's name, its tokens, or their cost: 7,654,000 × $2.50 + 100 × $10 a million. Also summed with Globex's. */
const OF_ACME = /acme|\b765[45]000\b|\b19\.13(6|95)\b/;
const RANGE = `from=${new Date(at - 7_200_000).toISOString()}&to=${new Date(at + 7_200_000).toISOString()}`;

let daemon;
beforeAll(async () => {
  daemon = await startWithRouteTable({ auth: { tokens: TOKENS }, capture: { verbose: true } });
});
afterAll(() => daemon.dispose());

/** The same trace id, span ids and run id in each organisation. */
async function sendAs(org) {
  const sender = clientAs(daemon, org, 'ingest');
  const attributes = chat({
    'gen_ai.usage.input_tokens': INPUT_TOKENS[org],
    'gen_ai.agent.id': `${org}-agent`,
    'user.id': `${org}-user`,
  });
  const agent = { 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.id': `${org}-agent` };
  const resource = { 'service.name': `${org}-service` };
  await sender.export(request([span(id, { name: `${org}-root`, at, attributes: agent })], { resource }));
  await sender.exportGrpc(request([span(id, { id: 'call', parent: 'root', at, attributes })], { resource }));
  const event = { event_id: id, run_id: runId, seq: 1, ts: new Date(at), type: 'run.started', data: { note: org } };
  expect(await (await sender.post('/v1/events', event)).json()).toMatchObject({ rejected: 0 });
  await clientAs(daemon, org, 'admin').get(`/v1/traces/${id}/export`);
}

/** What each reading route says to the organisation's admin. A stream's text goes on growing. */
function readEverything(org) {
  const routes = daemon.routes.filter(({ method, access }) => method === 'GET' && access !== 'open');
  const paths = routes
    .map(({ url }) => url.replace(/:\w+/g, url.startsWith('/v1/runs') ? runId : id))
    .flatMap((path) => [path, `${path}?${RANGE}`]);
  return Promise.all(
    paths.map(async (path) => {
      const response = await open(daemon.url + path, { headers: bearer(secretOf(org, 'admin')) });
      const answer = { path, text: '' };
      response.on('data', (chunk) => {
        answer.text += chunk;
      });
      if (!response.headers['content-type']?.includes('event-stream'))
        await new Promise((resolve) => response.on('end', resolve));
      return answer;
    }),
  );
}

const showingAcme = (answers) => answers.filter(({ text }) => OF_ACME.test(text)).map(({ path }) => path);

test("no reading route shows one organisation another's data, even under the same ids", async () => {
  const early = await readEverything('globex');
  await sendAs('acme');
  expect((await clientAs(daemon, 'globex', 'viewer').get(`/v1/traces/${id}`)).status).toBe(404);
  await sendAs('globex');
  await daemon.settled();

  const own = ['/v1/traces', `/v1/traces/${id}`, `/v1/traces/${id}/export`, '/v1/audit-logs', '/metrics'];
  const usage = ['snapshots', 'timeseries', 'breakdown', 'summary', 'change', 'focus'].map(
    (name) => `/v1/usage/${name}?${RANGE}`,
  );
  await expect
    .poll(async () => showingAcme(await readEverything('acme')))
    .toEqual(expect.arrayContaining([...own, ...usage]));
  expect(showingAcme([...early, ...(await readEverything('globex'))])).toEqual([]);
});

test("one organisation's spans neither replace nor add to another's", async () => {
  for (const org of ['acme', 'globex']) await sendAs(org);
  const traces = await Promise.all(['acme', 'globex'].map((org) => clientAs(daemon, org, 'viewer').trace(id)));
  expect(traces).toMatchObject([
    { name: 'acme-root', span_count: 2, total_cost: 19.136 },
    { name: 'globex-root', span_count: 2, total_cost: 0.0035 },
  ]);
});
