import { Refusal } from '../../model/errors.js';
import { blankResource, blankScope } from '../../model/span.js';
import { msToNs } from '../../model/time.js';
import { pastLimit, type WireLimits } from '../../wire/limits.js';
import { BYTES, ProtoCursor, tag } from '../../wire/proto-cursor.js';
import { refusing } from './fields.js';
import { RequestIds } from './ids.js';
import { type Batch, readSpan } from './read-span.js';

export const NATIVE_SCOPE = 'spanledger.v1';

/** It is stored with every span, so a long one would multiply the request. */
const MAX_SERVICE_NAME = 1024;

function split(bytes: Buffer, limits: WireLimits) {
  const cursor = new ProtoCursor(bytes);
  const members: Buffer[] = [];
  let serviceName = '';
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, BYTES)) members.push(cursor.bytes());
    else if (field === tag(2, BYTES)) serviceName = cursor.text();
    else if (field >>> 3 === 1) throw new Error('field 1 is not a list of spans');
    else cursor.skip(field);
    if (members.length > limits.spans_per_request) {
      const problem = pastLimit('The request', 'spans_per_request', limits);
      throw new Refusal('policy.too_large', `${problem}. Send smaller batches.`);
    }
  }
  if (serviceName.length > MAX_SERVICE_NAME) throw new Error(`service_name is over ${MAX_SERVICE_NAME} characters`);
  return { members, serviceName: serviceName || null };
}

/** Broken framing, which leaves no way to find the next span, refuses the request. */
export const readBatch = refusing('EmitSpansRequest', (bytes: Buffer, limits: WireLimits) => {
  const { members, serviceName } = split(bytes, limits);
  const resource = blankResource();
  if (serviceName !== null) resource.attributes.set('service.name', serviceName);
  const scope = { ...blankScope(), name: NATIVE_SCOPE };
  const batch: Batch = { resource, scope, serviceName, ids: new RequestIds(), limits, nowNs: msToNs(Date.now()) };
  /** Of the spans that have been read. */
  const declarations = () => batch.ids.declarations;
  return { items: members, read: (member: Buffer) => readSpan(member, batch), declarations };
});
