import { expect, test } from 'vitest';
import { renderParts } from '../../src/normalise/content/render.js';
import { useDaemon } from '../support/daemon.js';
import { chat } from '../support/otlp.js';
import { ANSWER, ARGUMENTS, EXCHANGES, QUESTION, SYSTEM, TOOL_CALLS, VECTOR } from './exchanges.js';
import { json, sendSpan } from './one-span.js';

const normal = useDaemon();
const verbose = useDaemon({ capture: { verbose: true } });

async function previews(daemon, attributes, fields?) {
  const { input_preview, output_preview } = await sendSpan(daemon, attributes, fields);
  return [input_preview, output_preview];
}

test.each(EXCHANGES)('an exchange from %s reads as text', async (_, attributes, fields) => {
  expect(await previews(normal, attributes, fields)).toEqual([null, ANSWER]);
  expect(await previews(verbose, attributes, fields)).toEqual([`system: ${SYSTEM}\n\nuser: ${QUESTION}`, ANSWER]);
});

test.each(TOOL_CALLS)(
  'a tool call from %s shows its result, and in verbose mode its arguments',
  async (_, attributes, fields) => {
    expect(await previews(normal, attributes, fields)).toEqual([null, ANSWER]);
    expect(await previews(verbose, attributes, fields)).toEqual([ARGUMENTS, ANSWER]);
  },
);

test("only verbose mode shows a model's thinking, and the arguments of the tools that it asks for", async () => {
  const parts = [
    { type: 'reasoning', content: 'Hm.' },
    { type: 'text', content: 'Looking.' },
    { type: 'tool_call', name: 'weather', arguments: { city: 'Oslo' } },
  ];
  const attributes = chat({ 'gen_ai.output.messages': json([{ role: 'assistant', parts }]) });
  expect(await previews(normal, attributes)).toEqual([null, 'Looking.\n[tool call: weather]']);
  expect(await previews(verbose, attributes)).toEqual([
    null,
    '<thinking>Hm.</thinking>\nLooking.\n[tool call: weather] {"city":"Oslo"}',
  ]);
});

test("Pydantic AI's embedded texts and vectors leave the attributes", async () => {
  const kept = { 'gen_ai.operation.name': 'embeddings', inputs_count: 1 };
  const attributes = { ...kept, inputs: json([QUESTION]), embeddings: json([[0.25, -0.5]]) };
  const span = await sendSpan(normal, attributes, { scope: 'pydantic-ai' });
  expect([span.attributes, span.input_preview, span.output_preview]).toEqual([kept, null, null]);
  expect(await previews(verbose, attributes, { scope: 'pydantic-ai' })).toEqual([
    expect.stringContaining(QUESTION),
    null,
  ]);
});

test("a model's structured answer is kept as it was written", async () => {
  expect(await previews(normal, chat({ 'gen_ai.completion': '{"degrees": 18}' }))).toEqual([null, '{"degrees": 18}']);
});

test('images and vectors are named, not kept', async () => {
  const content = [
    { type: 'text', text: `Near ${json(VECTOR)}?` },
    { type: 'image_url', image_url: { url: 'data:image/png;base64,AAAA' } },
  ];
  expect(await previews(verbose, chat({ 'gen_ai.prompt': json([{ role: 'user', content }]) }))).toEqual([
    'Near [vector]?\n[image_url]',
    null,
  ]);
});

test('escapes that Postgres cannot hold are replaced', async () => {
  const attributes = chat({ 'gen_ai.completion': '{"role":"assistant","content":"a\\u0000b\\ud83d"}' });
  expect(await previews(normal, attributes)).toEqual([null, 'a\uFFFDb\uFFFD']);
});

test.each([
  ['an emoji', '😀', 500],
  ['a flag', '🇳🇴', 499],
  ['a family', '👩‍👩‍👧', 499],
  ['a letter and its accent', 'e\u0301', 499],
])('the cut at 500 characters does not split %s', async (_, character, kept) => {
  const text = `${'a'.repeat(499)}${character}more`;
  expect(await previews(normal, chat({ 'gen_ai.completion': text }))).toEqual([
    null,
    [...text].slice(0, kept).join(''),
  ]);
});

test('the cut at 200 KB falls between characters', async () => {
  const text = '語'.repeat(70_000);
  const kept = '語'.repeat(66_666);
  expect(await previews(verbose, chat({ 'gen_ai.prompt': text, 'gen_ai.completion': text }))).toEqual([kept, kept]);
});

test.each([
  ['Put it in a <think> tag.', 'Put it in a <think> tag.'],
  ['Like so:\n<think>a</think> or <thinking>b</thinking>', 'Like so:\n<think>a</think> or <thinking>b</thinking>'],
  ['\n<think>Hm.</think>\nUse <think>.', 'Use <think>.'],
  ['<think>Cut sho', ''],
  ['Yes.\n<thinking>Hm.</thinking>\nNo.', 'Yes.\nNo.'],
])('thinking is left out of a reply, and a tag that the reply speaks of is not: %j', (text, preview) => {
  expect(renderParts([{ kind: 'text', text }], false)).toBe(preview);
});
