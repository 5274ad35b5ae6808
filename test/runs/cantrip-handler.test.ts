import { execFile, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { bearer, clientAs, secretOf, TOKENS } from '../support/access.js';
import { cantripSample } from '../support/cantrip.js';
import { temporaryFile } from '../support/cli.js';
import { daemonForTest } from '../support/daemon.js';
import { UNDERSTOOD_EVENTS } from '../support/event-registry.js';
import { derived, playBack } from '../support/runs.js';

const hasElixir = spawnSync('elixir', ['--version']).status === 0;
const INTENT = 'Sort "Bücher\\"\n\t📚';

const ATOMS = ['reason', 'outcome', 'ward'];
const term = ([key, value]) => `${key}: ${ATOMS.includes(key) ? ':' : ''}${JSON.stringify(value)}`;
const map = (fields) =>
  `%{${Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(term)}}`;
const tuple = ({ event, measurements, metadata }) =>
  `{[:${event.join(', :')}], ${map(measurements)}, ${map(metadata)}}`;

/** Passes requests on, and loses the answer to the first. */
async function unreliableRoadTo(daemon) {
  let requests = 0;
  const server = createServer(async (request, response) => {
    const isFirst = ++requests === 1;
    const answer = await daemon.post(request.url, await buffer(request), {
      authorization: request.headers.authorization,
    });
    response.writeHead(isFirst ? 503 : answer.status).end(await answer.text());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, requests: () => requests };
}

test.skipIf(!hasElixir)(
  'the Elixir handler forwards all 17 events once, through a failure and a shutdown',
  async () => {
    const daemon = await daemonForTest({ auth: { tokens: TOKENS }, capture: { verbose: true } });
    const road = await unreliableRoadTo(daemon);
    const events = cantripSample('from-elixir');
    events[0].metadata.intent = INTENT;
    const file = await temporaryFile('events.exs', `[${events.map(tuple).join(',\n')}]`);
    const args = ['test/runs/cantrip-emitter.exs', road.url, secretOf('acme', 'ingest'), file];
    const running = promisify(execFile)('elixir', args, { timeout: 50_000 });
    await expect.poll(road.requests).toBeGreaterThan(1);
    running.child.stdin.end('\n');
    expect((await running).stdout).toContain('Spanledger takes no events');

    const played = await playBack(daemon, 'from-elixir', '', bearer(secretOf('acme', 'viewer')));
    expect(played.map(({ type, data }) => [type, data])).toEqual(
      events.map(({ event, measurements, metadata }) => [event.join('.'), { ...measurements, ...metadata }]),
    );
    expect(new Set(played.map(({ type }) => type))).toEqual(new Set(UNDERSTOOD_EVENTS.cantrip.map(({ name }) => name)));
    await derived(daemon);
    expect(await clientAs(daemon, 'acme', 'viewer').trace('from-elixir')).toMatchObject({
      status: 'success',
      input_preview: INTENT,
      llm_call_count: 2,
      tool_call_count: 2,
    });
  },
);
