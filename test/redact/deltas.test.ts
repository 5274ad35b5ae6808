import { expect, test } from 'vitest';
import { arkloopRun } from '../support/arkloop.js';
import { useDaemon } from '../support/daemon.js';
import { playBack, postEvents, tracesOfRun } from '../support/runs.js';
import { KEY, privateKey, TOKENS } from './secrets.js';

const daemon = useDaemon();
let runs = 0;

const DELIVERIES = {
  together: (events) => [events],
  'one by one': (events) => events.map((event) => [event]),
  backwards: (events) => events.toReversed().map((event) => [event]),
};

async function streamed(text, delivery, size = 5) {
  const runId = `run-${runs++}`;
  const pieces = text.match(new RegExp(`.{1,${size}}`, 'gs'));
  const events = arkloopRun(
    runId,
    pieces.map((content_delta) => ['message.delta', { role: 'assistant', content_delta }]),
  );
  for (const batch of DELIVERIES[delivery](events)) await postEvents(daemon, batch);
  const [{ trace }] = await tracesOfRun(daemon, runId);
  const played = (await playBack(daemon, runId)).toSorted((a, b) => a.sender_seq - b.sender_seq);
  return [played.map(({ data }) => data.content_delta).join(''), trace.output_preview];
}

test.each(Object.keys(DELIVERIES))('a secret that is split across deltas is in none of them: %s', async (delivery) => {
  const text = (key, token, password) => `Use ${key} or ${token} with password=${password} today.`;
  const clean = text('[REDACTED]', '[REDACTED]', '[REDACTED]');
  expect(await streamed(text(KEY, TOKENS.AWS, 'hunter2hunter2'), delivery)).toEqual([clean, clean]);
});

test('a secret is found across deltas that lie in a list of choices', async () => {
  const chunks = `Use ${KEY} now.`
    .match(/.{1,5}/g)
    .map((content) => ['llm.chunk', { choices: [{ delta: { content } }] }]);
  await postEvents(daemon, arkloopRun('choices', chunks));
  const played = await playBack(daemon, 'choices');
  expect(played.map(({ data }) => data.choices[0].delta.content).join('')).toBe('Use [REDACTED] now.');
});

test('a private key that is streamed over many lines goes whole', async () => {
  const [played] = await streamed(`Here:\n${privateKey(6)}`, 'one by one', 12);
  expect(played).toMatch(/^Here:\n\[REDACTED\]/);
  expect(played).not.toMatch(/Zq7|Kp9|MII/);
});

test('the start of a key is not stored while its rest is on the way', async () => {
  expect((await streamed(`Use ${KEY.slice(0, 12)}`, 'one by one'))[0]).toBe('Use [REDACTED]');
});

test('an ordinary reply is streamed as it was said', async () => {
  const text = 'The task-list of the Bearer of news holds 12 items.\nAsk me again.';
  expect(await streamed(text, 'one by one', 3)).toEqual([text, text]);
});
