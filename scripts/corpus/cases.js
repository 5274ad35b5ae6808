// A worked case is a small trace, written with short stand-ins for its ids.
import { randomBytes } from 'node:crypto';
import { keyValues } from '../sandbox/attributes.js';

export function spansOf({ at, spans }) {
  const traceId = randomBytes(16).toString('hex');
  const ids = new Map();
  const idOf = (standIn) => ids.get(standIn) ?? ids.set(standIn, randomBytes(8).toString('hex')).get(standIn);
  const startNs = BigInt(Date.parse(at)) * 1_000_000n;
  return spans.map(({ id, name = id, parent, attributes }) => ({
    traceId,
    spanId: idOf(id),
    parentSpanId: parent && idOf(parent),
    name,
    startTimeUnixNano: String(startNs),
    endTimeUnixNano: String(startNs + 1_000_000_000n),
    attributes: keyValues(attributes),
  }));
}

export async function post(daemon, body, type) {
  const response = await fetch(`${daemon.url}/v1/traces`, { method: 'POST', headers: { 'content-type': type }, body });
  const answer = await response.text();
  if (!response.ok) throw new Error(`Sending gave ${response.status}: ${answer}`);
}

export function send(daemon, scope, spans) {
  const request = { resourceSpans: [{ scopeSpans: [{ scope: { name: scope }, spans }] }] };
  return post(daemon, JSON.stringify(request), 'application/json');
}
