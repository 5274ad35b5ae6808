import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readRecords } from '../../src/import/read-records.js';
import { defaultLimits } from '../../src/import/records.js';
import { encode, line, read, request, span, spans, tinyLimits } from './samples.js';

const encodings = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

test('encoding, mark, line ends, gzip and the ends of chunks change nothing', async () => {
  // The first chunks are read together to tell the format, so the padding puts the rest beyond them.
  const padding = JSON.stringify({ ...request(span(0)), padding: 'x'.repeat(66_000) });
  const body = [padding, JSON.stringify(request(span(1, 'é 日本 🙂'), ...spans(5, 2)), null, 1), '{"cut":[', line(7)];
  const lines = body.join('\n').split('\n');
  await fc.assert(
    fc.asyncProperty(
      fc.record({
        encoding: fc.constantFrom(...Object.keys(encodings)),
        mark: fc.constantFrom('', '\ufeff'),
        newline: fc.constantFrom('\n', '\r\n', '\r'),
        blankLines: fc.nat(3),
        gzip: fc.boolean(),
        chunkBytes: fc.integer({ min: 5, max: 90 }),
        limits: fc.constantFrom(defaultLimits, tinyLimits),
      }),
      async ({ encoding, mark, newline, blankLines, gzip, ...options }) => {
        const bytes = encodings[encoding](mark + newline.repeat(blankLines) + lines.join(newline));
        const { names, problems } = await read(gzip ? gzipSync(bytes) : bytes, options);
        expect(names()).toEqual(['span 0', 'é 日本 🙂', ...spans(6, 2).map(({ name }) => name)]);
        expect(problems).toMatchObject([{ line: blankLines + lines.length - 1 }]);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

test('JSON after blank lines is not taken for protobuf', async () => {
  for (const encode of Object.values(encodings)) {
    for (const lead of ['\n', '\n\n', '\n \n', '\n\t']) {
      for (const value of [request(span(0)), [request(span(0))]]) {
        for (const indent of [0, 2, 4, '\t']) {
          expect((await read(encode(lead + JSON.stringify(value, null, indent)))).names()).toEqual(['span 0']);
        }
      }
    }
  }
});

test.each(['', '\n', '\ufeff', ' \r\n\r\n', '[]'])('an empty file is fine: %j', async (text) => {
  for (const encode of Object.values(encodings)) {
    expect(await read(encode(text))).toMatchObject({ records: [], problems: [] });
    expect(await read(gzipSync(encode(text)))).toMatchObject({ records: [], problems: [] });
  }
});

test.each([
  ['protobuf', gzipSync(encode(request(span(0), span(1))))],
  ['files joined', Buffer.concat([gzipSync(`${line(0)}\n`), gzipSync(line(1))])],
  ['twice', gzipSync(gzipSync(line(0) + line(1)))],
  ['padded with zeros', Buffer.concat([gzipSync(line(0) + line(1)), Buffer.alloc(100_000)])],
])('gzip is unpacked: %s', async (_, bytes) => {
  const { names, problems } = await read(bytes);
  expect(problems).toEqual([]);
  expect(names()).toEqual(['span 0', 'span 1']);
});

test('gzip that is cut or damaged says so, and keeps what came before', async () => {
  const packed = gzipSync(Array.from({ length: 2000 }, (_, number) => line(number)).join('\n'));
  const cut = await read(packed.subarray(0, -4));
  expect(cut.names()).toHaveLength(2000);
  expect(cut.problems).toEqual([{ problem: expect.stringContaining('gzip data is cut short') }]);

  const damaged = await read(Buffer.concat([packed, packed.subarray(0, 10), Buffer.alloc(40_000, 0xff)]));
  expect(damaged.names().length).toBeGreaterThan(1900);
  expect(damaged.problems.at(-1).problem).toContain('gzip data is damaged');
});

test.each([
  ['a picture', Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex')],
  ['UTF-16 without its mark', Buffer.from(line(0), 'utf16le')],
  ['a zip file', Buffer.from(`PK\x03\x04${line(0)}`)],
])('%s is one problem', async (_, bytes) => {
  expect((await read(bytes)).problems).toEqual([{ problem: expect.stringContaining('neither JSON nor') }]);
});

test('records come before the file has been read to its end', async () => {
  const chunk = Buffer.from(`${line(0)}\n`.repeat(100));
  let bytesRead = 0;
  async function* endless() {
    for (; ; bytesRead += chunk.length) yield chunk;
  }
  let count = 0;
  for await (const _ of readRecords(endless())) if (++count === 1000) break;
  expect(bytesRead).toBeLessThan(2 * defaultLimits.recordBytes);
});
