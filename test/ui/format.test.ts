import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { settingsFrom } from '../../src/config/load.js';
import { renderMessages } from '../../src/normalise/content/render.js';
import { eventFrames } from '../../src/ui/data/event-frames.js';
import { dollars, exactDollars } from '../../src/ui/format/numbers.js';
import { priceSettings } from '../../src/ui/format/price-settings.js';
import { duration } from '../../src/ui/format/time.js';
import { messagesIn } from '../../src/ui/span/messages.js';

test('a cost is never rounded to nothing, and its exact form has no noise', () => {
  expect([0, 0.00000014, 0.0035, 1234.567].map(dollars)).toEqual(['$0.00', '$0.00000014', '$0.0035', '$1,234.57']);
  expect([0.1 + 0.2, 1e-12, 123456.7].map(exactDollars)).toEqual(['$0.30', '$0.000000000001', '$123,456.70']);
});

test('a duration carries over into the next unit', () => {
  expect([0.25, 999.7, 59_990, 3_599_900, 86_399_000].map(duration)).toEqual([
    '250 µs',
    '1 s',
    '1m 0s',
    '1h 0m',
    '1d 0h',
  ]);
});

test('the settings for an unpriced model are valid once its rates are filled in, and not before', () => {
  const text = priceSettings([{ provider: 'own', model: 'a "b": #1.5\n', isEmbedding: false }]);
  expect(() => settingsFrom(parse(text), {})).toThrow('input_per_million');
  expect(settingsFrom(parse(text.replaceAll('RATE', '2')), {}).pricing.models).toMatchObject({
    'own/a "b": #1.5\n': { input_per_million: 2, cache_read_per_million: 2 },
  });
});

test('a preview is taken apart into the messages that it was written from', () => {
  const thought = { kind: 'thinking', text: 'Look it up.' };
  const question = {
    role: 'user',
    parts: [{ kind: 'text', text: 'Rain?\n\nnote: today\n\nassistant: no\n\n user: <thinking>' }],
  };
  const preview = renderMessages(
    [question, { role: 'assistant', parts: [thought, { kind: 'call', name: 'f', input: { a: 1 } }] }],
    'user',
  );
  expect(messagesIn(preview)).toEqual([
    question,
    { role: 'assistant', parts: [thought, { kind: 'call', name: 'f', text: '{"a":1}' }] },
  ]);
  expect(messagesIn('Quote:\n\nassistant: hi')).toMatchObject([{ role: 'user' }]);
});

test('a stream’s frames are whole wherever its bytes are cut', async () => {
  const bytes = Buffer.from(': ping\n\nid: 1\ndata: "é🙂"\n\ndata: 2\n\ndata: cut of');
  const frames = [];
  const byteByByte = Readable.toWeb(Readable.from(Array.from(bytes, (byte) => Buffer.of(byte))));
  for await (const some of eventFrames(byteByByte)) frames.push(...some);
  expect(frames).toEqual(['"é🙂"', '2']);
});
