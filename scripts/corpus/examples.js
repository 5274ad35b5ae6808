// An example is a worked case, written with short stand-ins for its ids, or a recorded OTLP request.
// Its `spans()` gives each span as a request of its own, so that any of them can be sent together.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageType } from '../../dist/wire/protos.js';
import { keyValues } from '../sandbox/attributes.js';

const REQUEST = messageType('opentelemetry.proto.collector.trace.v1.ExportTraceServiceRequest');
const RESPONSE_ID = /\b(msg_|resp_|chatcmpl-)(?=\w)/g;

const readJson = async (path, absent) => (existsSync(path) ? JSON.parse(await readFile(path, 'utf8')) : absent);

/** With the response ids and times of an earlier delivery, its calls would be that one's twins. */
function withFreshResponseIds(requests) {
  const fresh = randomBytes(4).toString('hex');
  return JSON.parse(JSON.stringify(requests), (key, value) =>
    key === 'stringValue' ? value.replace(RESPONSE_ID, `$1${fresh}`) : value,
  );
}

function spansOfCase({ at, scope, spans }) {
  const traceId = randomBytes(16).toString('base64');
  const ids = new Map();
  const idOf = (standIn) => ids.get(standIn) ?? ids.set(standIn, randomBytes(8).toString('base64')).get(standIn);
  const startNs = BigInt(Date.parse(at)) * 1_000_000n;
  return spans.map(({ id, name = id, parent, attributes }) => {
    const span = {
      traceId,
      spanId: idOf(id),
      parentSpanId: parent && idOf(parent),
      name,
      startTimeUnixNano: String(startNs),
      endTimeUnixNano: String(startNs + 1_000_000_000n),
      attributes: keyValues(attributes),
    };
    return { scopeSpans: [{ scope: { name: scope }, spans: [span] }] };
  });
}

function spansOfRecording(bytes) {
  const { resourceSpans } = REQUEST.toObject(REQUEST.decode(bytes), { longs: String, bytes: String });
  return resourceSpans.flatMap((resource) =>
    resource.scopeSpans.flatMap((scope) =>
      scope.spans.map((span) => ({ ...resource, scopeSpans: [{ ...scope, spans: [span] }] })),
    ),
  );
}

export async function readCases(folder, file) {
  return (await readJson(join(folder, file), [])).map((each) => ({
    ...each,
    expect: { traces: 1, span_count: each.spans.length, ...each.expect },
    spans: () => withFreshResponseIds(spansOfCase(each)),
  }));
}

export async function readRecordings(folder) {
  const recorded = join(folder, 'field', 'recorded');
  const listed = Object.entries(await readJson(join(recorded, 'expected.json'), {}));
  const agents = await readJson(join(recorded, 'agents.json'), {});
  return Promise.all(
    listed.map(async ([name, { absent, ...totals }]) => {
      const spans = spansOfRecording(await readFile(join(recorded, name)));
      return {
        name,
        absent,
        agents: agents[name],
        expect: { span_count: spans.length, ...totals },
        spans: () => withFreshResponseIds(spans),
      };
    }),
  );
}

export async function send(daemon, resourceSpans) {
  const response = await fetch(`${daemon.url}/v1/traces`, {
    method: 'POST',
    headers: { 'content-type': 'application/x-protobuf' },
    body: REQUEST.encode(REQUEST.fromObject({ resourceSpans })).finish(),
  });
  const answer = await response.text();
  if (!response.ok) throw new Error(`Sending gave ${response.status}: ${answer}`);
}
