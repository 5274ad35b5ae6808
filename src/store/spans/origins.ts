// A span's resource and scope. They are often larger than the span, and the same for millions, so they are stored once a day.

import { createHash } from 'node:crypto';
import { blankResource, blankScope, type Resource, type Scope, type Span } from '../../model/span.js';
import type { Client } from '../database.js';
import { prepared } from '../prepared.js';
import { columnsOf } from '../row-arrays.js';
import {
  restoreResource,
  restoreScope,
  type StoredResource,
  type StoredScope,
  storeResource,
  storeScope,
} from './span-documents.js';

export type Origin = Pick<Span, 'resource' | 'scope'>;

interface EncodedOrigin {
  /** A hash of the other two. */
  id: string;
  resource: string;
  scope: string;
}

const encoded = new WeakMap<Resource, WeakMap<Scope, EncodedOrigin>>();

export function encodeOrigin(origin: Origin): EncodedOrigin {
  const scopes = encoded.get(origin.resource) ?? new WeakMap<Scope, EncodedOrigin>();
  let found = scopes.get(origin.scope);
  if (!found) {
    const resource = JSON.stringify(storeResource(origin.resource));
    const scope = JSON.stringify(storeScope(origin.scope));
    found = { id: createHash('sha256').update(resource).update(scope).digest('hex').slice(0, 32), resource, scope };
    encoded.set(origin.resource, scopes.set(origin.scope, found));
  }
  return found;
}

// In key order, so that two batches with the same new origins cannot deadlock.
const SAVE = prepared(
  'save_origins',
  `INSERT INTO origins SELECT * FROM unnest($1::date[], $2::uuid[], $3::text[], $4::json[], $5::json[])
   ORDER BY 1, 2, 3 ON CONFLICT DO NOTHING`,
);

export async function saveOrigins(
  client: Client,
  spans: (Origin & { org: string; traceDay: string })[],
): Promise<void> {
  const rows = new Map<string, EncodedOrigin & { org: string; day: string }>();
  let last: (typeof spans)[number] | undefined;
  for (const span of spans) {
    const { org, traceDay: day } = span;
    if (last?.scope === span.scope && last.resource === span.resource && last.traceDay === day && last.org === org)
      continue;
    last = span;
    const origin = encodeOrigin(span);
    rows.set(day + origin.id + org, { ...origin, org, day });
  }
  await SAVE(client, columnsOf(Array.from(rows.values()), 'day', 'id', 'org', 'resource', 'scope'));
}

/** Spans with one origin share its objects, as they did when they arrived. */
export async function readOrigins(client: Client, org: string, day: string, spans: { origin_id: string }[]) {
  const { rows } = await client.query<{ id: string; resource: StoredResource; scope: StoredScope }>(
    'SELECT id, resource, scope FROM origins WHERE trace_day = $1 AND id = ANY($2) AND org = $3',
    [day, Array.from(new Set(spans.map((span) => span.origin_id))), org],
  );
  const resources = new Map<string, Resource>();
  const origins = new Map<string, Origin>();
  for (const row of rows) {
    const key = JSON.stringify(row.resource);
    const resource = resources.get(key) ?? restoreResource(row.resource);
    resources.set(key, resource);
    origins.set(row.id, { resource, scope: restoreScope(row.scope) });
  }
  return (id: string): Origin => origins.get(id) ?? { resource: blankResource(), scope: blankScope() };
}
