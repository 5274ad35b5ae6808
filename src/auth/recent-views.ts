import { randomUUID } from 'node:crypto';
import type { Audit } from '../model/audit.js';
import type { Caller } from '../model/caller.js';

const WINDOW_MS = 600_000;
const IDS_PER_ENTRY = 1000;
/** Forgetting a view early costs only a further entry. */
const MAX_VIEWS = 1000;

interface VerboseView {
  caller: Caller;
  resourceType: string;
  ids: string[];
  /** A list shows less than the thing itself, so the two are recorded apart. */
  isList: boolean;
}

interface OpenEntry {
  id: string;
  openedMs: number;
  shown: Set<string>;
  written?: Promise<void>;
}

/** For each daemon's trail, shared by all its transports. */
const openEntries = new WeakMap<Audit, Map<string, OpenEntry>>();

function entryFor(audit: Audit, key: string, ids: string[]): OpenEntry {
  const entries = openEntries.get(audit) ?? new Map<string, OpenEntry>();
  openEntries.set(audit, entries);
  const open = entries.get(key);
  const hasRoom = open && open.shown.size + ids.filter((id) => !open.shown.has(id)).length <= IDS_PER_ENTRY;
  if (hasRoom && performance.now() - open.openedMs < WINDOW_MS) return open;
  const entry = { id: randomUUID(), openedMs: performance.now(), shown: new Set<string>() };
  entries.delete(key);
  entries.set(key, entry);
  const [oldest] = entries.keys();
  if (oldest && entries.size > MAX_VIEWS) entries.delete(oldest);
  return entry;
}

/** Makes one entry of a reader's repeated views, since a live page asks again twice a second. */
export async function recordView(audit: Audit, { caller, resourceType, ids, isList }: VerboseView): Promise<void> {
  const { org, name, ipAddress, userAgent } = caller;
  const entry = entryFor(audit, JSON.stringify([org, name, ipAddress, userAgent, resourceType, isList || ids]), ids);
  if (ids.some((id) => !entry.shown.has(id))) {
    for (const id of ids) entry.shown.add(id);
    const which = entry.shown.size === 1 ? { resourceId: ids[0] } : { details: { ids: [...entry.shown] } };
    entry.written = audit({ id: entry.id, caller, action: `${resourceType}.view_verbose`, resourceType, ...which });
  }
  await entry.written;
}
