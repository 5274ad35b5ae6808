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

/** Makes one entry of a reader's repeated views, since a live page asks again twice a second. */
export class RecentViews {
  private readonly entries = new Map<string, OpenEntry>();

  constructor(private readonly audit: Audit) {}

  /** Resolves once every id of the view is in the trail. */
  async record({ caller, resourceType, ids, isList }: VerboseView): Promise<void> {
    const { org, name, ipAddress, userAgent } = caller;
    const entry = this.entryFor(JSON.stringify([org, name, ipAddress, userAgent, resourceType, isList || ids]), ids);
    if (ids.some((id) => !entry.shown.has(id))) {
      for (const id of ids) entry.shown.add(id);
      const which = entry.shown.size === 1 ? { resourceId: ids[0] } : { details: { ids: [...entry.shown] } };
      entry.written = this.audit({
        id: entry.id,
        caller,
        action: `${resourceType}.view_verbose`,
        resourceType,
        ...which,
      });
    }
    await entry.written;
  }

  private entryFor(key: string, ids: string[]): OpenEntry {
    const open = this.entries.get(key);
    const hasRoom = open && open.shown.size + ids.filter((id) => !open.shown.has(id)).length <= IDS_PER_ENTRY;
    if (hasRoom && performance.now() - open.openedMs < WINDOW_MS) return open;
    const entry = { id: randomUUID(), openedMs: performance.now(), shown: new Set<string>() };
    this.entries.delete(key);
    this.entries.set(key, entry);
    const [oldest] = this.entries.keys();
    if (oldest && this.entries.size > MAX_VIEWS) this.entries.delete(oldest);
    return entry;
  }
}
