import { describe, expect, test } from 'vitest';
import { TRANSPORTS } from '../receive/transports.js';
import { useDaemon } from '../support/daemon.js';
import { keyValues, newTraceId, request, span } from '../support/otlp.js';

const daemon = useDaemon({ limits: { spans_per_answer: 3 } });

const exported = async (id) => (await daemon.get(`/v1/traces/${id}/export`)).body;
const spansIn = ({ resourceSpans }) => resourceSpans.flatMap((each) => each.scopeSpans).flatMap((each) => each.spans);

const SCALARS = {
  text: 'plain',
  digits: '25',
  spelledNan: 'NaN',
  blank: '',
  no: false,
  zero: 0,
  negative: -7,
  huge: { intValue: '9223372036854775807' },
  wholeDouble: { doubleValue: 1 },
  fraction: 0.1,
  tiny: { doubleValue: 5e-324 },
  vast: { doubleValue: 1.7976931348623157e308 },
  nan: { doubleValue: 'NaN' },
  bytes: { bytesValue: 'AP+A' },
  unset: {},
};
const attributed = {
  attributes: keyValues({
    ...SCALARS,
    none: [],
    list: [...Object.values(SCALARS), [{ doubleValue: 2 }]],
    map: { kvlistValue: { values: keyValues({ ...SCALARS, '': 'no name', ['__proto__']: { doubleValue: 3 } }) } },
  }),
  droppedAttributesCount: 4294967295,
};

function everything(traceId) {
  const context = { traceId, spanId: 'a1a2a3a4a5a6a7a8', traceState: 'vendor=1,other=2', flags: 4294967295 };
  const full = {
    ...context,
    ...attributed,
    parentSpanId: 'b1b2b3b4b5b6b7b8',
    name: 'everything',
    kind: 5,
    startTimeUnixNano: '1772442000123456789',
    endTimeUnixNano: '1772442001987654321',
    events: [
      { timeUnixNano: '1772442000999999999', name: 'later', ...attributed },
      { timeUnixNano: '1772442000200000001', name: 'earlier' },
    ],
    droppedEventsCount: 2,
    links: [{ ...context, traceId: 'c'.repeat(32), ...attributed }],
    droppedLinksCount: 3,
    status: { code: 2, message: 'it broke' },
  };
  const entityRefs = [{ schemaUrl: 'urn:entity', type: 'host', idKeys: ['text'], descriptionKeys: ['digits'] }];
  const scopeSpans = [{ scope: { name: 'lib', version: '1.2', ...attributed }, spans: [full], schemaUrl: 'urn:scope' }];
  return { resourceSpans: [{ resource: { ...attributed, entityRefs }, scopeSpans, schemaUrl: 'urn:resource' }] };
}

describe.each(TRANSPORTS)('sent over $name', ({ send, statuses }) => {
  async function roundTrip(id, body) {
    expect(await send(daemon, body)).toEqual({ status: statuses.ok });
    return exported(id);
  }

  test('every field and value type of OTLP comes back as it was sent', async () => {
    const id = newTraceId();
    expect(await roundTrip(id, everything(id))).toEqual(everything(id));
  });

  test.each([
    { status: { code: 1, message: 'fine' } },
    { status: { code: 2 }, events: [{ timeUnixNano: '1', name: 'exception' }] },
    { kind: 70000, status: { code: 70000 } },
  ])('%j comes back as it was sent', async (fields) => {
    const id = newTraceId();
    const [back] = spansIn(await roundTrip(id, request([span(id, fields)])));
    expect(back).toEqual(expect.objectContaining(fields));
  });

  test.each([
    ['0', '1970-01-01T00:00:00.000Z'],
    ['1', '1970-01-01T00:00:00.000000001Z'],
    ['9223372036854775807', '2262-04-11T23:47:16.854775807Z'],
    ['18446744073709551615', '2554-07-21T23:34:33.709551615Z'],
  ])('the timestamp %s is stored, and reads as %s', async (ns, time) => {
    const id = newTraceId();
    const times = { startTimeUnixNano: ns, endTimeUnixNano: ns };
    expect(spansIn(await roundTrip(id, request([span(id, times)])))).toMatchObject([times]);
    const read = { start_time: time, end_time: time, duration_ms: 0 };
    expect(await daemon.read(id)).toMatchObject({ trace: read, spans: [read] });
  });
});

test('each span keeps its own resource and scope', async () => {
  const id = newTraceId();
  const groups = ['first', 'second'].flatMap(
    (name, at) => request([span(id, { id: name, at })], { resource: { host: name }, scope: name }).resourceSpans,
  );
  await daemon.export({ resourceSpans: groups });
  expect((await exported(id)).resourceSpans).toMatchObject(
    ['first', 'second'].map((name) => ({
      resource: { attributes: keyValues({ host: name }) },
      scopeSpans: [{ scope: { name }, spans: [{ name }] }],
    })),
  );
});

test.each([3, 6, 7])('a trace of %i spans is exported whole, though an answer holds 3', async (count) => {
  const id = newTraceId();
  const names = Array.from({ length: count }, (_, n) => `s${n}`);
  await daemon.export(request(names.map((name) => span(id, { id: name, at: 5000 }))));
  expect(spansIn(await exported(id)).map(({ name }) => name)).toEqual(names);
});

test('a request of a thousand dates is stored in few partitions', async () => {
  const spans = Array.from({ length: 1000 }, (_, n) => span(newTraceId(), { at: Date.now() + (n - 500) * 86_400_000 }));
  await daemon.export(request(spans, { resource: { 'service.name': 'calendar' } }));
  expect((await daemon.get('/v1/traces?service_name=calendar')).body.total).toBe(1000);
  const partitions = await daemon.database.query(`SELECT FROM pg_inherits WHERE inhparent = 'spans'::regclass`);
  expect(partitions.length).toBeLessThanOrEqual(20);
});
