// The built client, as a program that depends on the package meets it.
import { mkdir, readFile, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../src/package.js';
import { runCli, temporaryFolder } from '../support/cli.js';
import { daemonForTest } from '../support/daemon.js';
import { delegations, settledTrace, silentServer } from '../support/native.js';
import { closedPort } from '../support/ports.js';

/** Runs Node in a project of these files that has the package installed. */
async function runNode(args, files, env = {}) {
  const cwd = await temporaryFolder();
  await mkdir(join(cwd, 'node_modules'));
  await symlink(packagePath(''), join(cwd, 'node_modules/spanledger'));
  for (const [name, text] of Object.entries(files)) await writeFile(join(cwd, name), text);
  return runCli(args, { launcher: [process.execPath], cwd, env });
}

const runAgent = (source, env?) => runNode(['agent.mjs'], { 'agent.mjs': source }, env);

const agent = (options, ending) => `
  import { createClient } from 'spanledger/client';
  const client = createClient(${JSON.stringify(options)});
  const trace = await client.createTrace({ id: 'run' });
  trace.emitSpan({ type: 'event', name: 'started' });
  ${ending}
  console.log('done');`;

test("the client loads none of the daemon's code or dependencies", async () => {
  const { stdout, code } = await runNode(['agent.mjs'], {
    'note.mjs': `import { writeSync } from 'node:fs';
      export const load = (url, context, next) => (writeSync(1, url + '\\n'), next(url, context));`,
    'agent.mjs': `import { register } from 'node:module';
      register('./note.mjs', import.meta.url);
      await (await import('spanledger/client')).createClient().close();`,
  });
  const files = stdout.split('\n').filter((url) => url.startsWith('file:'));
  const homes = files.map((url) => /.*\/((?:dist|node_modules)\/[^/]+)/.exec(url)?.[1]);
  expect(code).toBe(0);
  expect(new Set(homes)).toEqual(new Set(['dist/client', 'node_modules/protobufjs']));
});

test('its types let a right program through, and catch a wrong one', async () => {
  const program = `import { createClient, type Trace } from 'spanledger/client';
    const trace: Trace = await createClient({ tls: true }).createTrace({ signal: AbortSignal.abort() });
    export const answer: Promise<number> = trace.span({ type: 'agent' }, async () => 7);
    trace.emitSpan({ inputTokens: 'many' });`;
  const types = ['--types', 'node', '--typeRoots', packagePath('node_modules/@types')];
  const options = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', ...types];
  const { stdout } = await runNode([packagePath('node_modules/.bin/tsc'), ...options, 'agent.mts'], {
    'agent.mts': program,
  });
  expect(stdout.match(/^\S+: error TS\d+/gm)).toEqual([expect.stringMatching(/^agent.mts\(4,\d+\): error TS2322/)]);
});

test('a program that ends without closing the client loses nothing', async () => {
  const daemon = await daemonForTest();
  const options = { endpoint: daemon.grpcAddress, timeoutMs: 30_000, flushIntervalMs: 3_600_000 };
  expect(await runAgent(agent(options, ''))).toEqual({ code: 0, stdout: 'done\n', stderr: '' });
  expect((await daemon.trace('run')).span_count).toBe(1);
});

describe.each([
  ['is down', async () => ({ endpoint: `127.0.0.1:${await closedPort()}`, waitMs: 3_600_000, timeoutMs: 3_600_000 })],
  ['never answers', async () => ({ endpoint: await silentServer(), waitMs: 50, timeoutMs: 50 })],
  ['never shakes hands', async () => ({ endpoint: await silentServer(), tls: true, waitMs: 50, timeoutMs: 50 })],
])('when the daemon %s', (_, optionsOf) => {
  test.each(['await trace.finish();', 'await trace.finish(); await client.close();'])(
    'a program that ends with %s exits by itself, and says what was lost',
    async (ending) => {
      expect(await runAgent(agent(await optionsOf(), ending))).toEqual({
        code: 0,
        stdout: 'done\n',
        stderr: expect.stringContaining('Dropped 1 span(s) and 2 call(s)'),
      });
    },
  );
});

test('the example agent of the docs runs, and leaves the trace that they describe', async () => {
  const [, source] = /```js\n(.*?)```/s.exec(await readFile(packagePath('docs/native.md'), 'utf8'));
  const daemon = await daemonForTest();
  const { code, stdout } = await runAgent(source, { SPANLEDGER_ENDPOINT: daemon.grpcAddress });
  expect(code).toBe(0);
  const id = /[0-9a-f]{32}/.exec(stdout)[0];
  await expect.poll(async () => (await daemon.trace(id)).status).toBe('success');
  // Twice 1000 × $2.50 + 100 × $10 a million.
  expect((await settledTrace(daemon, id)).trace).toMatchObject({
    span_count: 5,
    tool_call_count: 1,
    total_cost: 0.007,
  });
  expect(await delegations(daemon)).toMatchObject([
    { source_agent_id: 'support', target_agent_id: 'writer', trace_id: id },
  ]);
});
