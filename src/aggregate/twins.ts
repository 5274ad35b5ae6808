// Settles which trace bears a call that several record. Each trace leaves what it knows of the call in the database,
// so another is read and totalled only if its own figures may change, and one that has been removed still has its say.
import type { Figures } from '../model/span.js';
import { HOUR_MS, nsToMs } from '../model/time.js';
import type { SpanSummary } from '../model/trace.js';
import type { Client } from '../store/database.js';
import { lock } from '../store/locks.js';
import { responseOf } from '../store/spans/response-keys.js';
import {
  readSharedResponses,
  type SharedResponse,
  saveSharedResponses,
  sightingsJson,
  traceDigestOf,
} from '../store/spans/shared-responses.js';
import { type DueTrace, readTraces } from '../store/traces/due-traces.js';
import { readErasedEnds } from '../store/traces/erased-traces.js';
import { readExpiredEnds } from '../store/traces/expired-traces.js';
import { keyOf } from '../store/traces/trace-keys.js';
import { shareOut, sightingsIn } from '../totals/twin-traces.js';

/** Retention keeps at least a day. */
const NEAR_MS = 23 * HOUR_MS;

export interface LoadedTrace {
  trace: DueTrace;
  spans: SpanSummary[];
  /** As `readLargeTrace` gives them. */
  lacksPreviews?: boolean;
}

interface Row extends SharedResponse {
  stored: { traceId: string | null; json: string | null };
  /** The span behind each sighting, once its trace is loaded. */
  calls?: SpanSummary[];
  /** Whether its trace now knows other things of the call than it did. */
  isNews?: boolean;
  /** Its trace, while that is there but not loaded. */
  trace?: DueTrace;
}

const knowledgeOf = ({ sightings }: Row) => sightingsJson(sightings?.map((each) => ({ ...each, bears: true })) ?? null);

function publish({ trace, spans }: LoadedTrace, rows: Row[]): void {
  const byResponse = new Map(rows.map((row) => [row.response, { row, before: knowledgeOf(row), isFinal: false }]));
  for (const each of byResponse.values()) {
    // It has been sent again, and usage still holds what it bore before its removal.
    each.isFinal = each.row.sightings?.some(({ isFinal }) => isFinal) ?? false;
    Object.assign(each.row, { traceId: trace.id, sightings: [], calls: [], trace: undefined });
  }
  for (const { responseId, call, sighting } of sightingsIn(spans)) {
    const shared = byResponse.get(responseOf(trace.org, responseId));
    shared?.row.sightings?.push({ ...sighting, isFinal: shared.isFinal });
    shared?.row.calls?.push(call);
  }
  for (const { row, before } of byResponse.values()) row.isNews = knowledgeOf(row) !== before;
}

/** Finds the traces of rows that are not loaded, and closes the claims of those that are gone. */
async function lookUp(client: Client, rows: Row[], responses: Map<string, Row[]>): Promise<void> {
  if (rows.length === 0) return;
  // Retention removes a trace that is not due without a look at the aggregator.
  if (rows.some((row) => Math.abs(nsToMs(row.hourNs) - Date.now()) > NEAR_MS)) await lock(client, 'retention');
  const keysOf = (some: Row[]) => some.flatMap(({ org, traceId }) => (traceId ? { org, id: traceId } : []));
  const keyOfRow = (row: Row) => keyOf(row.org, row.traceId ?? '');
  const traces = new Map((await readTraces(client, keysOf(rows))).map((trace) => [keyOf(trace.org, trace.id), trace]));
  for (const row of rows) row.trace = traces.get(keyOfRow(row));

  const gone = rows.filter((row) => !row.trace);
  const untold = keysOf(gone.filter((row) => !row.sightings));
  const inUsage = new Map([...(await readErasedEnds(client, untold)), ...(await readExpiredEnds(client, untold))]);
  for (const row of gone) {
    // It went before its twin came, so it counted the call that the twin describes.
    const twin = inUsage.has(keyOfRow(row))
      ? responses.get(row.response)?.find((each) => each.sightings?.length)
      : undefined;
    row.sightings ??= twin?.sightings?.map((each) => ({ ...each, bears: true })) ?? [];
    for (const sighting of row.sightings) sighting.isFinal = sighting.bears;
    row.traceId = null;
  }
}

const callsOf = (rows: Row[]) =>
  shareOut(
    rows.flatMap((row) =>
      (row.sightings ?? []).map((sighting, at) => ({ sighting, traceId: row.traceId, row, call: row.calls?.[at] })),
    ),
  );

/** The traces that are not loaded, and may count this response otherwise than they do. */
function affected(rows: Row[]): DueTrace[] {
  const untold = rows.filter((row) => !row.sightings);
  const isNews = rows.some((row) => row.isNews);
  const changing = callsOf(rows).flatMap(({ bearer, claims }) =>
    claims.filter((claim) => (claim === bearer ? isNews || !claim.sighting.bears : claim.sighting.bears)),
  );
  return (untold.length > 0 ? untold : changing.map(({ row }) => row)).flatMap((row) => row.trace ?? []);
}

function addTo<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  const list = lists.get(key) ?? [];
  lists.set(key, list);
  list.push(item);
}

/** Gives these traces and all others that must be totalled with them, and what `countSpans` needs to know of twins. */
export async function withTwins(
  client: Client,
  due: LoadedTrace[],
  load: (client: Client, traces: DueTrace[]) => Promise<LoadedTrace[]>,
) {
  const traces: LoadedTrace[] = [];
  const responses = new Map<string, Row[]>();
  const byTrace = new Map<string, Row[]>();
  for (let next = due; next.length > 0; ) {
    traces.push(...next);
    const read = await readSharedResponses(
      client,
      next.map(({ trace }) => trace),
    );
    const fresh = read
      .filter(({ response }) => !responses.has(response))
      .map((row): Row => ({ ...row, stored: { traceId: row.traceId, json: sightingsJson(row.sightings) } }));
    for (const row of fresh) {
      addTo(responses, row.response, row);
      addTo(byTrace, keyOf(row.org, row.traceDigest), row);
    }
    if (responses.size === 0) break;
    // Also those loaded before: a commit may have given them a row meanwhile.
    for (const loaded of traces) {
      const untold = byTrace.get(keyOf(loaded.trace.org, traceDigestOf(loaded.trace.id)))?.filter((row) => !row.calls);
      if (untold?.length) publish(loaded, untold);
    }
    await lookUp(
      client,
      fresh.filter((row) => !row.calls),
      responses,
    );
    const wanted = new Map(
      Array.from(responses.values())
        .flatMap(affected)
        .map((trace) => [keyOf(trace.org, trace.id), trace]),
    );
    next = await load(client, Array.from(wanted.values()));
  }

  const elsewhere = new Map<SpanSummary, Figures[] | null>();
  const rows = Array.from(responses.values());
  for (const { bearer, claims, records } of rows.flatMap(callsOf)) {
    for (const claim of claims) {
      if (!claim.call) continue;
      claim.sighting.bears = claim === bearer;
      // A call with two response ids stays a twin if it is one by either.
      if (claims.length > 1 && elsewhere.get(claim.call) !== null)
        elsewhere.set(claim.call, claim === bearer ? records : null);
    }
  }
  const isChanged = ({ stored, traceId, sightings }: Row) =>
    stored.traceId !== traceId || stored.json !== sightingsJson(sightings);
  const saveTwins = () => saveSharedResponses(client, rows.flat().filter(isChanged));
  return { traces, elsewhere: elsewhere.size > 0 ? elsewhere : undefined, saveTwins };
}
