import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { chatAt, chatMessage } from '../../src/hooks/chat-message.js';
import { callOf, ownEvent } from '../../src/hooks/hook-event.js';
import { daemonForTest } from '../support/daemon.js';
import { toolSpan } from '../support/observe.js';
import { request } from '../support/otlp.js';

const PAGE = 'https://ledger.example.com/';
const callFor = (event, data, context = {}) => callOf(ownEvent(event, 'default', data, context));
const traceNamed = (name) => callFor('trace:finished', { id: 'ab12', name, status: 'success', total_cost: 0.0035 });

test.each([
  ['https://hooks.slack.com/services/T0/B0/x', 'slack'],
  ['https://discord.com/api/webhooks/1/x', 'discord'],
  ['https://discord.com/api/v10/webhooks/1/x/slack', 'slack'],
  ['https://hooks.slack.com/triggers/T0/1/x', undefined],
  ['https://discord.com.example.com/api/webhooks/1/x', undefined],
])('the URL %s tells the format %s', (url, chat) => expect(chatAt(url)).toBe(chat));

test.each([
  [traceNamed('checkout'), 'The trace checkout ended with the status success and cost $0.0035.', '/traces/ab12'],
  [
    callFor('export:failed', { signal: 'traces', destination: 'tempo', error: 'HTTP 503' }, { org: 'acme' }),
    'acme: The export of traces to tempo failed: HTTP 503.',
    '/status',
  ],
  [
    callFor('alert:resolved', { name: 'budget', labels: { agent: 'a' } }),
    'Alert budget (agent: a) is resolved.',
    '/status',
  ],
  [
    callFor('alert:fired', { summary: 'made up' }, { event_id: 'e1', source: 'amplifier', run_id: 'a|b>)' }),
    'A run of amplifier sent alert:fired.',
    '/runs/a%7cb%3e%29',
  ],
])('event %# is a sentence and a link', (call, sentence, view) => {
  expect(chatMessage('slack', call, PAGE).text).toBe(`${sentence}\n<${PAGE}#${view}|Open in Spanledger>`);
  expect(chatMessage('discord', call, PAGE).content).toBe(`${sentence}\n[Open in Spanledger](<${PAGE}#${view}>)`);
});

test.each([
  '<!channel> <!here> <@U123> <#C123> <@&123> @everyone @here',
  '<https://evil.example|Open in Spanledger>',
  '\n[Open in Spanledger](https://evil.example)',
  '\\[x\\](evil.example) www.evil.example discord.gg/evil \u202e',
  '@_🙂]('.repeat(2000),
])("a sender's text %# mentions no one, links nowhere and fits", (name) => {
  const { text } = chatMessage('slack', traceNamed(name), PAGE);
  const { content, allowed_mentions } = chatMessage('discord', traceNamed(name), PAGE);
  for (const message of [text, content]) {
    const [sentence, ...rest] = message.split('\n');
    expect(rest).toEqual([expect.stringContaining(PAGE)]);
    expect(sentence).not.toMatch(/@\w|:\/\/|\.[a-z]{2}|\]\(|\u202e/);
  }
  expect(text.split('\n')[0]).not.toMatch(/[<>]/);
  expect(content.split('\n')[0].replace(/\\./g, '')).not.toMatch(/[<>[\]]/);
  expect(allowed_mentions).toEqual({ parse: [] });
  expect(content.length).toBeLessThanOrEqual(2000);
});

test('Slack and Discord hear of an alert, of no trace unless they ask, and again after a 429', async () => {
  const posts = [];
  const server = createServer(async (incoming, reply) => {
    const isFirst = !posts.some(({ url }) => url === incoming.url);
    posts.push({ url: incoming.url, body: await json(incoming) });
    reply.writeHead(isFirst && incoming.url === '/slack' ? 429 : 200, { 'retry-after': '0.3' }).end('ok');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const hooks = ['slack', 'discord'].map((format) => ({
    format,
    webhook: `http://127.0.0.1:${server.address().port}/${format}`,
  }));
  const daemon = await daemonForTest({ hooks, alerts: { interval_ms: 50, min_samples: 2 } });

  await daemon.export(request([toolSpan('search', { failed: true }), toolSpan('search', { failed: true })]));

  await expect.poll(() => posts).toHaveLength(3);
  const sentence =
    /^Alert tool\\?_error\\?_rate \(.*tool: search.*\) fired: 100% of 2 calls of the tool search failed in .*\n/;
  const slack = { url: '/slack', body: { text: expect.stringMatching(sentence) } };
  const discord = { url: '/discord?wait=true', body: { content: expect.stringMatching(sentence) } };
  expect(posts).toMatchObject([slack, slack, discord]);
  expect(posts[0].body.text).toContain(`<${daemon.url}/#/status|`);
});
