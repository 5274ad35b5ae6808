// Which parts of a trace are the subject's.

import type { Declaration } from '../../model/declaration.js';
import { groupBy } from '../../model/group-by.js';
import type { Client } from '../../store/database.js';
import {
  findTheirOrigins,
  readDeclarations,
  readOwnership,
  type Search,
  type SpanOwnership,
} from '../../store/erasure/find-subject.js';

type Owner = 'subject' | 'other' | 'nobody';

export interface TracePlan {
  id: string;
  /** False where retention has removed the trace, and left its spans for later. */
  isListed: boolean;
  /** The spans to erase. */
  spans: SpanOwnership[];
  /** Whether nothing in it is another's, so that the trace itself goes. */
  isWhole: boolean;
  /** Where it stays: what its sender said of it, if that is to be erased too. */
  declared?: Declaration;
  sessionKey: string | null;
}

/** A span is its nearest owner's, at or above it. */
function ownersOf(spans: SpanOwnership[], ownOwner: (span: SpanOwnership) => Owner, ofTrace: Owner) {
  const byId = new Map(spans.map((span) => [span.id, span]));
  const owners = new Map<SpanOwnership, Owner>();
  for (const start of spans) {
    const path = new Set<SpanOwnership>();
    let owner: Owner = 'nobody';
    for (let at = byId.get(start.id); at && owner === 'nobody' && !path.has(at); at = byId.get(at.parentId ?? '')) {
      owner = owners.get(at) ?? ownOwner(at);
      path.add(at);
      if (owners.has(at)) break;
    }
    for (const span of path) owners.set(span, owner === 'nobody' ? ofTrace : owner);
  }
  return owners;
}

/** What names nobody goes with the subject, since it may hold their text. */
export async function planTraces(client: Client, search: Search, ids: string[]): Promise<TracePlan[]> {
  const { org, subject } = search;
  const traces = new Map((await readDeclarations(client, org, ids)).map((trace) => [trace.id, trace]));
  const found = await readOwnership(client, search, ids);
  const spansOf = groupBy(found, (span) => span.traceId);
  const days = new Set(found.map((span) => span.traceDay));
  const theirOrigins = new Set(await findTheirOrigins(client, search, Array.from(days)));
  const runIds = new Set(search.runIds);

  const named = (id: string | null | undefined): Owner =>
    !id ? 'nobody' : subject.ids.includes(id) ? 'subject' : 'other';
  function ownOwner({ owner, attributes, runId, originId }: SpanOwnership): Owner {
    if (subject.kind === 'trace' || subject.owns(attributes ?? {}) || runIds.has(runId ?? '')) return 'subject';
    return !owner && theirOrigins.has(originId) ? 'subject' : named(owner);
  }

  return Array.from(new Set(ids)).flatMap((id) => {
    const [trace, all] = [traces.get(id), spansOf.get(id) ?? []];
    if (!trace && all.length === 0) return [];
    const opened = trace?.declared.opened;
    const ofTrace =
      subject.kind === 'trace' ? 'subject' : named(subject.kind === 'user' ? opened?.userId : opened?.sessionKey);
    const owners = ownersOf(all, ownOwner, ofTrace);
    const isShared = ofTrace === 'other' || Array.from(owners.values()).includes('other');
    const isTheirs = ofTrace === 'subject' || Array.from(owners.values()).includes('subject');
    const isWhole = !trace || !isShared;
    // In another's trace that only mentions the subject, the mention is all that goes.
    const goes = (span: SpanOwnership) =>
      isWhole ||
      span.attributes !== null ||
      owners.get(span) === 'subject' ||
      (isTheirs && owners.get(span) === 'nobody');
    const spans = all.filter(goes);
    const declared = isTheirs && ofTrace !== 'other' ? trace?.declared : undefined;
    const plan = { id, isListed: trace !== undefined, spans, isWhole, declared, sessionKey: trace?.sessionKey ?? null };
    return isWhole || isTheirs || spans.length > 0 ? [plan] : [];
  });
}
