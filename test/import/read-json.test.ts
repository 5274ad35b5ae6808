import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { defaultLimits } from '../../src/import/records.js';
import { JsonScanner } from '../../src/import/scan-json.js';
import { flatten, line, read, request, resourceSpans, span, spans, tinyLimits } from './samples.js';

const pretty = (value) => JSON.stringify(value, null, 2);
const three = [0, 1, 2].map((number) => request(span(number)));

test.each([
  ['JSON lines', `${line(0)}\n${line(1)}\n${line(2)}\n`, [1, 2, 3]],
  ['blank lines, and no last newline', `\n${line(0)}\n \t\n\n${line(1)}\n${line(2)}`, [2, 5, 6]],
  ['requests with nothing between', line(0) + line(1) + line(2), [1, 1, 1]],
  ['an array', JSON.stringify(three), [1, 1, 1]],
  ['arrays on lines', `[${line(0)},${line(1)}]\n[]\n[${line(2)}]`, [1, 1, 3]],
  ['pretty-printed requests', three.map(pretty).join('\n'), [1, 35, 69]],
  ['a pretty-printed array', pretty(three), [2, 36, 70]],
  ['files joined with their byte-order marks', [0, 1, 2].map((n) => `\ufeff${line(n)}\n`).join(''), [1, 2, 3]],
  ['empty requests', `{}\n${line(0)}{"resourceSpans":[ ]}${line(1)}{"resourceSpans":null}${line(2)}`, [2, 2, 2]],
])('%s give every request with its line', async (_, text, lines) => {
  const { names, records, problems } = await read(text);
  expect(problems).toEqual([]);
  expect(names()).toEqual(['span 0', 'span 1', 'span 2']);
  expect(records.map(({ place }) => place.line)).toEqual(lines);
});

test("the sender's text passes verbatim, with its digits, NaN and escapes", async () => {
  const entry = String.raw`{"a":9223372036854775807,"b":[NaN,-Infinity,1.0e0],"c":"C:\\u0000 \"}]\ud800"}`;
  const { records } = await read(`{"other":[1],"resource_spans":[${entry}],"more":{}}`);
  expect(records.map(({ body }) => body.toString())).toEqual([`{"resourceSpans":[${entry}]}`]);
});

test('logs and metrics are told from traces', async () => {
  const { records } = await read('{"resourceLogs":[{}],"resourceSpans":[{}]}\n{"resource_metrics":[{}]}');
  expect(records.map(({ kind }) => kind.name)).toEqual(['logs', 'traces', 'metrics']);
});

test('the scanner takes exactly what JSON.parse takes', () => {
  const succeeds = (work) => {
    try {
      work();
      return true;
    } catch {
      return false;
    }
  };
  const edit = fc.constantFrom('', ...'{}[],:"\\ \n0-.ex');
  fc.assert(
    fc.property(fc.json(), fc.nat(), fc.nat(1), edit, (json, position, removed, inserted) => {
      const at = position % json.length;
      const text = `${json.slice(0, at)}${inserted}${json.slice(at + removed)}\n`;
      const scanner = new JsonScanner(text);
      const isWhole = succeeds(() => scanner.value()) && text.slice(scanner.at).trim() === '';
      expect(isWhole).toBe(succeeds(() => JSON.parse(text)));
    }),
    { seed: 1, numRuns: 3000 },
  );
});

describe('a broken line', () => {
  test('costs no other line, wherever it stands and wherever it is cut', async () => {
    for (let length = 1; length < line(9).length; length++) {
      for (const position of [0, 1, 2]) {
        const lines = [line(0), `{"first":1,${line(1).slice(1)}`].toSpliced(position, 0, line(9).slice(0, length));
        const { names, problems } = await read(lines.join('\n'));
        expect({ length, names: names(), lines: problems.map(({ line }) => line) }).toEqual({
          length,
          names: ['span 0', 'span 1'],
          lines: [position + 1],
        });
      }
    }
  });

  test.each([
    ['{"resourceSpans":[{"name":"cut', 'the line ends inside a string'],
    ['{"resourceSpans":[', 'ends before its brackets are closed'],
    ['{"resourceSpans":[}]}', 'expected a value, found "}"'],
    ['{"resourceSpans":[]}}', 'expected a value, found "}"'],
    ['{"resourceSpans":["C:\\path"]}', 'bad escape'],
    ['[INFO] starting', 'found "INFO"'],
    ['\0\0\0\0', 'expected a value'],
    ['['.repeat(5000), 'never closed'],
    [`{"a":${'['.repeat(5000)}`, 'nested over 1000 deep'],
    ['{"hello":"world"}', 'not an OTLP request'],
    ['{"resourceSpans":"none"}', 'not an OTLP request'],
    ['[1,2,3]', 'not an OTLP request'],
  ])('is named with its cause (%#)', async (broken, cause) => {
    const { names, problems } = await read(`${line(0)}\n${broken}\n${line(1)}\n`);
    expect(names()).toEqual(['span 0', 'span 1']);
    expect(problems).toEqual([{ line: 2, problem: expect.stringContaining(cause) }]);
  });

  test('is reported also when its neighbours are broken', async () => {
    const { names, problems } = await read(`{"resourceSpans":[\n{"resourceSpans":[\n\noops\n${line(0)}`);
    expect(names()).toEqual(['span 0']);
    expect(problems.map(({ line }) => line)).toEqual([1, 2, 4]);
  });

  test('does not cost a request that was appended to it after a crash', async () => {
    const { names, problems } = await read(line(0).slice(0, 50) + line(1));
    expect(names()).toEqual(['span 1']);
    expect(problems).toHaveLength(1);
  });

  test.each([
    ['requests', three.map(pretty).join('\n')],
    ['array', pretty(three)],
  ])('in pretty-printed %s costs its own request, and is reported once', async (_, text) => {
    const broken = text.replace('"span 1"', 'span 1');
    const { names, problems } = await read(broken);
    expect(names()).toEqual(['span 0', 'span 2']);
    expect(problems).toMatchObject([{ line: broken.split('\n').findIndex((row) => row.includes('span 1')) + 1 }]);
  });

  test('with a long tail is skipped to its end', async () => {
    for (let length = 4000; length < 4120; length++) {
      const { names } = await read(`${'x'.repeat(length)}${line(0)}\n${'y'.repeat(length)}\n${line(1)}`);
      expect(names()).toEqual(['span 0', 'span 1']);
    }
  });
});

describe('a request too large to hold', () => {
  const large = {
    resourceSpans: [
      resourceSpans('a', spans(20), spans(1, 20), spans(9, 21)),
      resourceSpans('b', spans(1, 30)),
      resourceSpans('c', [span(31, 'long'.repeat(500))]),
    ],
  };
  const reversed = (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;

  test.each([
    ['on one line', JSON.stringify(large)],
    ['pretty-printed', pretty(large)],
    ['in an array', pretty([large])],
    ['with resource and scope last', JSON.stringify(large, reversed)],
  ])('is split, and every span keeps its resource and scope: %s', async (_, text) => {
    const { spans, records, problems } = await read(text, { limits: tinyLimits, chunkBytes: 100 });
    expect(problems).toEqual([]);
    expect(spans()).toEqual(flatten(large));
    expect(records.length).toBeGreaterThan(14);
  });

  test('keeps the spans before a cut, and the next line, wherever the cut is', async () => {
    const text = JSON.stringify(request(...spans(8)));
    for (let length = 800; length < text.length; length++) {
      const cut = text.slice(0, length);
      const { names, problems } = await read(`${cut}\n${line(50)}\n`, { limits: tinyLimits });
      const whole = spans(8).filter((one) => cut.includes(JSON.stringify(one)));
      expect(names()).toEqual([...whole.map(({ name }) => name), 'span 50']);
      expect(problems).toMatchObject([{ line: 1 }]);
    }
  });

  test('stores no span whose resource was cut off', async () => {
    const { names, problems } = await read(JSON.stringify(request(...spans(20)), reversed).slice(0, 2000), {
      limits: tinyLimits,
    });
    expect(names()).toEqual([]);
    expect(problems).toHaveLength(1);
  });

  test('with a span over the limit says so, and the next line is read', async () => {
    const limits = { ...defaultLimits, recordBytes: 1000, pieceBytes: 500, valueBytes: 2 ** 20 };
    const text = `${JSON.stringify(request(span(0, 'x'.repeat(2 ** 20))))}\n${line(1)}`;
    const { names, problems } = await read(text, { limits });
    expect(names()).toEqual(['span 1']);
    expect(problems).toEqual([{ line: 1, problem: expect.stringContaining('over 1 MiB') }]);
  });
});
