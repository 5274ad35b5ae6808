import fc from 'fast-check';

const hexId = (bytes) =>
  fc
    .uint8Array({ minLength: bytes, maxLength: bytes })
    .filter((id) => id.some(Boolean))
    .map((id) => Buffer.from(id).toString('hex'));
const text = fc.string({ unit: 'binary', maxLength: 8 }).filter((each) => !each.includes('\0'));
const uint32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const time = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }).map(String);
const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 2 });
const keyValues = (value) =>
  fc.uniqueArray(fc.record({ key: text, value }), { selector: ({ key }) => key, maxLength: 3 });
/** A message in which any field but the named ones may be missing. */
const message = (fields, ...requiredKeys) => fc.record(fields, { requiredKeys });

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.record({ stringValue: text }),
    fc.record({ boolValue: fc.boolean() }),
    fc.record({ intValue: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(String) }),
    fc.record({ doubleValue: fc.double().map((each) => (Number.isFinite(each) ? each : String(each))) }),
    fc.record({ bytesValue: fc.base64String() }),
    fc.constant({}),
    fc.record({ arrayValue: fc.record({ values: few(tie('value')) }) }),
    fc.record({ kvlistValue: fc.record({ values: keyValues(tie('value')) }) }),
  ),
}));

const attributed = { attributes: keyValues(value), droppedAttributesCount: uint32 };
const context = { traceId: hexId(16), spanId: hexId(8), traceState: text, flags: uint32 };

const span = message(
  {
    ...context,
    ...attributed,
    parentSpanId: hexId(8),
    name: text,
    kind: fc.nat(5),
    startTimeUnixNano: time,
    endTimeUnixNano: time,
    events: few(message({ timeUnixNano: time, name: text, ...attributed })),
    droppedEventsCount: uint32,
    links: few(message({ ...context, ...attributed })),
    droppedLinksCount: uint32,
    status: message({ code: fc.nat(2), message: text }),
  },
  'traceId',
  'spanId',
);

const entityRef = message({ schemaUrl: text, type: text, idKeys: few(text), descriptionKeys: few(text) });
const scope = message({ name: text, version: text, ...attributed });
const resource = message({ ...attributed, entityRefs: few(entityRef) });
const scopeSpans = few(message({ scope, spans: few(span, 1), schemaUrl: text }, 'spans'), 1);

/** Valid export requests, as OTLP JSON. */
export const requests = fc.record({
  resourceSpans: few(message({ resource, scopeSpans, schemaUrl: text }, 'scopeSpans'), 1),
});

/** Encoded requests in which a few runs of bytes are replaced, inserted or cut out. */
export function damaged(encode) {
  const edit = fc.tuple(fc.noBias(fc.nat()), fc.nat(2), fc.uint8Array({ maxLength: 2 }));
  return fc.tuple(requests, few(edit, 1)).map(([request, edits]) =>
    edits.reduce((bytes, [position, cut, inserted]) => {
      const at = position % bytes.length;
      return Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + cut)]);
    }, encode(request)),
  );
}

/** Well-formed JSON in which one value of a request is replaced by any other. */
export const misshapen = fc.tuple(requests, fc.noBias(fc.nat()), fc.jsonValue()).map(([request, position, other]) => {
  const places = (json) =>
    typeof json === 'object' ? Object.keys(json).flatMap((key) => [[json, key], ...places(json[key])]) : [];
  const copy = structuredClone(request);
  const all = places(copy);
  const [owner, key] = all[position % all.length];
  owner[key] = other;
  return Buffer.from(JSON.stringify(copy));
});
