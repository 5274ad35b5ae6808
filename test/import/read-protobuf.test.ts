import { expect, test } from 'vitest';
import { encode, flatten, framed, read, request, resourceSpans, span, spans, tinyLimits } from './samples.js';

const one = (number) => encode(request(span(number)));

test('protobuf is told from JSON whatever its length byte is', async () => {
  const lengthBytes = new Set();
  for (let length = 1; length < 140; length++) {
    const name = 'n'.repeat(length);
    const bytes = encode({ resourceSpans: [{ scopeSpans: [{ spans: [{ name }] }] }] });
    lengthBytes.add(String.fromCharCode(bytes[1]));
    expect((await read(bytes)).names()).toEqual([name]);
    expect((await read(framed(bytes))).names()).toEqual([name]);
  }
  expect([...lengthBytes]).toEqual(expect.arrayContaining([...'{[\n\r ']));
});

test("the Collector's length-prefixed stream is read, empty requests too", async () => {
  const empty = Buffer.alloc(0);
  const { names, problems } = await read(Buffer.concat([empty, one(0), empty, one(1)].map(framed)));
  expect(problems).toEqual([]);
  expect(names()).toEqual(['span 0', 'span 1']);
});

test('a damaged request in a stream costs no other', async () => {
  const { names, problems } = await read(Buffer.concat([one(0), Buffer.alloc(30, 0xff), one(1)].map(framed)));
  expect(names()).toEqual(['span 0', 'span 1']);
  expect(problems).toEqual([{ byte: one(0).length + 8, problem: expect.stringContaining('damaged') }]);
});

test.each([
  ['a request', (bytes) => bytes],
  ['a stream', framed],
])('%s that is cut anywhere says so, and keeps what came before', async (_, frame) => {
  const last = frame(one(1));
  for (let length = 1; length < last.length; length++) {
    const { names, problems } = await read(Buffer.concat([frame(one(0)), last.subarray(0, length)]));
    expect(names()).toEqual(['span 0']);
    expect(problems).toMatchObject([{ problem: expect.stringContaining('cut short') }]);
  }
});

test('a request too large to hold is split, and every span keeps its resource and scope', async () => {
  const large = {
    resourceSpans: [resourceSpans('a', spans(60), spans(1, 60), spans(30, 61)), resourceSpans('b', spans(1, 91))],
  };
  for (const bytes of [encode(large), framed(encode(large))]) {
    const { spans, records, problems } = await read(bytes, { limits: tinyLimits, chunkBytes: 7 });
    expect(problems).toEqual([]);
    expect(spans()).toEqual(flatten(large));
    expect(Math.max(...records.map(({ body }) => body.length))).toBeLessThan(tinyLimits.recordBytes);
  }
});

test('a large request that is cut keeps its whole spans', async () => {
  const bytes = encode(request(...spans(60)));
  const { names, problems } = await read(bytes.subarray(0, bytes.indexOf('span 50')), { limits: tinyLimits });
  expect(names()).toEqual(spans(50).map(({ name }) => name));
  expect(problems).toHaveLength(1);
});
