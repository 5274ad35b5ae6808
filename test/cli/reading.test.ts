import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { widthOf } from '../../src/cli/text-width.js';
import { toTraceId } from '../../src/model/ids.js';
import { runCli, temporaryFile } from '../support/cli.js';
import { useDaemon } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { closedPort } from '../support/ports.js';
import { agentRun, call, PRICES, sendRuns } from '../support/usage.js';

const daemon = useDaemon({ ...PRICES, limits: { spans_per_answer: 10 } });
const [priced, unpriced, hostile, tangled] = [
  `abcdef01${'1'.repeat(24)}`,
  `abcdef01${'2'.repeat(24)}`,
  newTraceId(),
  toTraceId('stream'),
];
const HOSTILE = 'a\x1b[31mb\x1b]0;title\x07c\x9b2J\u202ed\u200f\r\ne 日本語の長い名前 👩‍👩‍👧';
const CONTROLS = /[^\P{Cc}\n]|\p{Bidi_Control}/u;
const PLAIN_SCREEN = { NO_COLOR: '', FORCE_COLOR: '', COLUMNS: '' };
const MARCH = ['--from', '2026-03-02', '--to', '2026-03-04'];

const run = (args, env = {}) => runCli(args, { env: { ...PLAIN_SCREEN, SPANLEDGER_URL: daemon.url, ...env } });

async function output(args, env?) {
  const { code, stdout, stderr } = await run(args, env);
  expect(code, stderr).toBe(0);
  return stdout;
}
const json = async (...args) => JSON.parse(await output([...args, '--json']));
const cells = (text, start) =>
  text
    .split('\n')
    .find((line) => line.startsWith(start))
    ?.split(/ {2,}/);

beforeAll(async () => {
  await sendRuns(
    daemon,
    { id: priced, at: '2026-03-02T09:00:00Z', agent: 'planner', user: 'u1', steps: [call('small'), call('large')] },
    { id: unpriced, at: '2026-03-02T20:00:00Z', agent: 'writer', failed: true, steps: [call('home-made')] },
  );
  const [root, step] = agentRun({
    id: hostile,
    at: '2026-04-01',
    agent: HOSTILE,
    user: HOSTILE,
    steps: [call(HOSTILE)],
  });
  const status = { code: 2, message: HOSTILE };
  await daemon.export(
    request([
      { ...root, name: HOSTILE.repeat(5), status },
      { ...step, name: HOSTILE },
    ]),
  );
  const at = Date.parse('2026-05-01');
  const parents = { a: 'b', b: 'a', self: 'self', orphan: 'gone', outer: 'root', inner: 'outer' };
  const attributes = { outer: chat(), inner: chat() };
  await daemon.export(
    request([
      span(tangled, { at }),
      ...Object.entries(parents).map(([id, parent]) => span(tangled, { id, parent, at, attributes: attributes[id] })),
      ...Array.from({ length: 30 }, (_, n) =>
        span(tangled, { id: `link${n}`, parent: n ? `link${n - 1}` : 'root', at }),
      ),
    ]),
  );
});

test('traces lists whole ids in a pipe, and an unpriced trace not as $0', async () => {
  const text = await output(['traces', ...MARCH]);
  const row = [priced, '2026-03-02 09:00:00', 'success', 'root', 'planner', 'u1', '1.0s', '2,200', '$0.0330'];
  expect(cells(text, priced)).toEqual(row);
  expect(cells(text, unpriced).at(-1)).toBe('unpriced');
});

test.each([
  [['--agent', 'planner'], [priced]],
  [['--user-id', 'u1'], [priced]],
  [['--model', 'home-made'], [unpriced]],
  [['--status', 'error', ...MARCH], [unpriced]],
  [['--min-cost', '$0.01'], [priced]],
  [['-q', 'WRITER'], [unpriced]],
  [['--since', '2026-03-03', '--until', '2026-03-04', '--tz', 'Asia/Tokyo'], [unpriced]],
  [[...MARCH, '--limit', '1', '--offset', '1'], [priced]],
])('traces %j filters', async (args, ids) => {
  expect((await json('traces', ...args)).traces.map(({ id }) => id)).toEqual(ids);
});

test('traces has a flag for every parameter of the API', async () => {
  const { parameters } = (await daemon.get('/openapi.json')).body.paths['/v1/traces'].get;
  const help = await output(['traces', '--help']);
  const flagOf = (name) => name.replace(/\.[A-Z]+/, '').replace(/[_.]/g, '-');
  for (const { name } of parameters) expect(help).toMatch(new RegExp(` --?${flagOf(name)}[ ,]`));
});

test("trace shows each call's cost under its parent's sum", async () => {
  const text = await output(['trace', priced.toUpperCase()]);
  expect(cells(text, 'Cost')).toEqual(['Cost', '$0.033']);
  expect(['root  ', '├ step0', '└ step1'].map((start) => cells(text, start).at(-1))).toEqual([
    'Σ $0.0330',
    '$0.0030',
    '$0.0300',
  ]);
  expect(await output(['trace', unpriced])).not.toContain('$');
});

test('trace reads every page, and shows each span of a tangled trace once', async () => {
  expect((await json('trace', 'stream')).spans).toHaveLength(37);
  const text = await output(['trace', 'stream']);
  expect(text.match(/100ms/g)).toHaveLength(37 + 1);
  expect(text.match(/form a loop/g)).toHaveLength(2);
  expect(text).toContain('its parent has not arrived');
  expect(text).toContain('[30] link29');
  expect(text).toMatch(/outer.*\(\$0\.0035\)/);
});

test('trace takes the start of an id, unless several or none have it', async () => {
  expect((await json('trace', 'abcdef012')).trace.id).toBe(unpriced);
  expect(await run(['trace', 'abcdef01'])).toMatchObject({ code: 2, stderr: expect.stringContaining(priced) });
  expect(await run(['trace', 'abcdef013'])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('no trace'),
  });
});

test('usage shows totals and breakdowns, and names what has no price', async () => {
  const text = await output(['usage', ...MARCH]);
  expect(cells(text, 'Cost  ')).toEqual(['Cost', '$0.033+']);
  expect(cells(text, 'large').slice(0, -1)).toEqual(['large', '1', '1,000', '–', '100', '$0.0300']);
  expect(cells(text, 'writer').at(-1)).toBe('unpriced');
  expect(text).toContain('openai/home-made (1 call)');
  expect((await json('usage', ...MARCH)).current).toMatchObject({ cost: 0.033, requests: 2, errors: 1 });
  expect((await json('usage', ...MARCH, '--by', 'user', '-n', '1')).rows).toMatchObject([{ key: 'u1' }]);
});

test("usage counts by the zone's days, and against the period before", async () => {
  const tokyo = ['--tz', 'Asia/Tokyo'];
  const text = await output(['usage', ...MARCH, '--by', 'day', ...tokyo]);
  expect([cells(text, '2026-03-02').at(-2), cells(text, '2026-03-03').at(-1)]).toEqual(['$0.0330', 'unpriced']);
  const second = await output(['usage', '--from', '2026-03-03', '--to', '2026-03-04', ...tokyo]);
  expect(cells(second, 'Cost  ')).toEqual(['Cost', 'unpriced', '$0.033']);
  expect(cells(second, 'Model calls')).toEqual(['Model calls', '1', '2', '-50%']);
});

const VIEWS = [
  ['traces'],
  ['trace', hostile, '--content'],
  ['trace', tangled],
  ['usage', '--from', '2026-03-01', '--to', '2026-05-01'],
];

test.each(VIEWS)("%s prints no sender's control code, and fits a narrow window", async (...args) => {
  for (const columns of [40, 80]) {
    const text = await output(args, { COLUMNS: `${columns}` });
    expect(text).not.toMatch(CONTROLS);
    expect(text.split('\n').filter((line) => widthOf(line) > columns)).toEqual([]);
  }
});

test("JSON keeps a sender's text whole, with its controls escaped", async () => {
  const text = await output(['trace', hostile, '--json']);
  expect(text).not.toMatch(CONTROLS);
  expect(JSON.parse(text).trace.error).toBe(HOSTILE);
});

test('NO_COLOR turns colour off', async () => {
  expect(await output(['traces'], { FORCE_COLOR: '1' })).toContain('\x1b[32msuccess');
  expect(await output(['traces'], { FORCE_COLOR: '1', NO_COLOR: '1' })).not.toContain('\x1b');
});

test.each([
  ['traces', '--from', 'soon'],
  ['traces', '--from', '1h', '--to', '2h'],
  ['traces', '--status', 'fine'],
  ['traces', '--limit', '0'],
  ['traces', '--cursor', 'x'],
  ['trace'],
  ['usage', '--tz', 'Mars/Olympus'],
  ['usage', '--period', '7d', '--since', '1h'],
  ['tail', '--min-cost', 'much'],
  ['tracez'],
])('%s %s %s is wrong usage', async (...args) => {
  expect(await run(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(/\w/) });
});

test.each([['traces'], ['trace', 'x'], ['usage'], ['tail']])(
  'without a daemon, %s says how to start one',
  async (...args) => {
    const result = await run([...args, '--url', `http://127.0.0.1:${await closedPort()}`]);
    expect(result).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('spanledger serve') });
  },
);

/** The files that a run imports. */
async function importsOf(args) {
  const hooks = await temporaryFile(
    'hooks.mjs',
    `import { writeSync } from 'node:fs';
     export const load = (url, context, next) => (writeSync(2, url + '\\n'), next(url, context));`,
  );
  const register = `import { register } from 'node:module'; register(${JSON.stringify(pathToFileURL(hooks))});`;
  return (await run(args, { NODE_OPTIONS: `--import=${pathToFileURL(await temporaryFile('register.mjs', register))}` }))
    .stderr;
}

const TERMINAL_TEXT = ['string-width', 'wrap-ansi', 'get-east-asian-width', 'strip-ansi', 'ansi-regex', 'ansi-styles'];

test.each([['--help'], ['traces'], ['trace', priced], ['usage'], ['tail', '--help'], ['demo', '--help']])(
  '%s loads no library but commander and those for terminal text, and none of the daemon',
  async (...args) => {
    const files = await importsOf(args);
    const libraries = files.match(/(?<=node_modules\/)[^/]+/g).filter((name) => !TERMINAL_TEXT.includes(name));
    expect(new Set(libraries)).toEqual(new Set(['commander']));
    expect(files).not.toMatch(/dist\/(daemon\.js|demo|api|store|config|pipeline)/);
  },
);
