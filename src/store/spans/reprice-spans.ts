import { formatUsd, parseUsd } from '../../model/money.js';
import type { Price } from '../../model/price.js';
import type { UncountedReason } from '../../model/span.js';
import { formatTime } from '../../model/time.js';
import type { TraceKey } from '../../model/trace.js';
import { PLAUSIBLE } from '../../model/usage.js';
import type { Priceable } from '../../pricing/pricer.js';
import type { Client } from '../database.js';
import { keyOf } from '../traces/upsert-traces.js';
import { type PriceColumns, priceOf, USAGE_COLUMNS, type UsageColumns, usageOf } from './span-row.js';
import { KEY_LISTS, KEY_NAMES, keyLists, MATCHES_KEY, type SpanKey } from './stored-spans.js';

/** The spans of one organisation, or of all, that started in a range. */
export interface SpanRange {
  org: string | null;
  fromNs?: bigint;
  toNs?: bigint;
}

export interface PlacedTrace extends TraceKey {
  traceDay: string;
}

export interface StoredCall extends SpanKey, Priceable {
  price: Price | null;
  uncounted: UncountedReason | null;
}

const timeOr = (ns: bigint | undefined, open: string) => (ns === undefined ? open : formatTime(ns));
const rangeValues = ({ org, fromNs, toNs }: SpanRange) => [org, timeOr(fromNs, '-infinity'), timeOr(toNs, 'infinity')];

// A span starts before its trace ends, or, where a sender left the end out, before it arrived.
const MAY_HOLD_RANGE = `($1::text IS NULL OR org = $1) AND start_time <= $3
  AND (end_time IS NULL OR greatest(start_time, end_time, received_at) >= $2)`;

export async function countTracesInRange(client: Client, range: SpanRange): Promise<number> {
  const sql = `SELECT count(*) FROM traces WHERE ${MAY_HOLD_RANGE}`;
  return (await client.query<{ count: number }>(sql, rangeValues(range))).rows[0]?.count ?? 0;
}

/** In the order of their keys, which unlike their times never change. */
export async function nextTracesInRange(
  client: Client,
  range: SpanRange,
  after: TraceKey | undefined,
  limit: number,
): Promise<PlacedTrace[]> {
  const { rows } = await client.query<PlacedTrace>(
    `SELECT org, id, trace_day AS "traceDay" FROM traces
     WHERE ${MAY_HOLD_RANGE} AND (id, org) > ($4, $5) ORDER BY id, org LIMIT $6`,
    [...rangeValues(range), after?.id ?? '0'.repeat(32), after?.org ?? '', limit],
  );
  return rows;
}

interface CallRow extends SpanKey, UsageColumns, PriceColumns, Omit<Priceable, 'usage' | 'startNs' | 'reportedCost'> {
  start_time: bigint;
  start_nanos: number;
  reported_cost: string | null;
  uncounted: UncountedReason | null;
  /** When its usage counts: at its own start, or at its trace's if that is stray. */
  counts_at: bigint;
}

function callOf(row: CallRow): StoredCall {
  const { reported_cost: reported } = row;
  return {
    ...row,
    usage: usageOf(row),
    startNs: row.start_time + BigInt(row.start_nanos),
    reportedCost: reported === null ? null : parseUsd(reported),
    price: priceOf(row),
  };
}

/** The spans of these traces that count in the range, and have tokens or an implausible cost. */
export async function readCalls(client: Client, traces: PlacedTrace[], range: SpanRange): Promise<StoredCall[]> {
  const { rows } = await client.query<CallRow>(
    `SELECT s.org, s.trace_day AS "traceDay", trace_id AS "traceId", span_id AS id, s.start_time, s.start_nanos,
       provider, model, request_model AS "requestModel", ${USAGE_COLUMNS}, s.total_cost, cost_source, rates,
       cost_caveats, service_tier AS "serviceTier", units, billing,
       reported_cost, reported_cost_trusted AS "reportedCostTrusted", uncounted_reason AS uncounted,
       CASE WHEN s.start_time < t.start_time OR s.start_time > greatest(coalesce(t.end_time, 'infinity'), t.received_at)
         THEN t.start_time ELSE s.start_time END AS counts_at
     FROM spans s JOIN traces t ON t.id = s.trace_id AND t.org = s.org
     WHERE trace_id = ANY($1) AND s.trace_day = ANY($2)
       AND (input_tokens > 0 OR output_tokens > 0 OR units IS NOT NULL OR s.total_cost > ${formatUsd(PLAUSIBLE.cost)})`,
    [traces.map((trace) => trace.id), Array.from(new Set(traces.map((trace) => trace.traceDay)))],
  );
  const wanted = new Set(traces.map((trace) => keyOf(trace.org, trace.id)));
  const { fromNs = 0n, toNs } = range;
  return rows
    .filter((row) => wanted.has(keyOf(row.org, row.traceId)))
    .filter((row) => {
      const ns = row.counts_at + BigInt(row.start_nanos);
      return ns >= fromNs && (toNs === undefined || ns < toNs);
    })
    .map(callOf);
}

export async function savePrices(client: Client, changes: { call: SpanKey; price: Price | null }[]): Promise<void> {
  await client.query(
    `UPDATE spans s SET total_cost = k.cost, cost_source = k.source, rates = k.rates::json,
       cost_caveats = k.caveats::json
     FROM unnest(${KEY_LISTS}, $5::numeric[], $6::text[], $7::text[], $8::text[])
       AS k (${KEY_NAMES}, cost, source, rates, caveats)
     WHERE ${MATCHES_KEY}`,
    [
      ...keyLists(changes.map(({ call }) => call)),
      changes.map(({ price }) => price && formatUsd(price.cost)),
      changes.map(({ price }) => price?.source),
      changes.map(({ price }) => price?.rates && JSON.stringify(price.rates)),
      changes.map(({ price }) => (price?.caveats.length ? JSON.stringify(price.caveats) : null)),
    ],
  );
}
