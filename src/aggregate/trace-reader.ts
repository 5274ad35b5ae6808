import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../model/errors.js';
import { figuresOf } from '../model/figures.js';
import type { Span } from '../model/span.js';
import type { Client } from '../store/database.js';
import type { Reader } from '../store/reader.js';
import { type DueTrace, findChangedTrace } from '../store/traces/due-traces.js';
import { UNCHANGED } from '../store/traces/marks.js';
import { findTrace, type TraceRow } from '../store/traces/read-traces.js';
import { rowOfTrace } from '../store/traces/save-traces.js';
import { TRUNK } from '../totals/branches.js';
import type { TotalsRules } from '../totals/summarise-trace.js';
import { countAddition, countTraces, hasAddition, loadTraces, MOST_ADDED, newSpansOf } from './count-traces.js';

/** For an aggregator that is about to come, so that lists and usage then agree with what was read. */
const LONGEST_WAIT_MS = 500;
const POLL_MS = 15;

/** The row that the aggregator will write. */
async function rowOfChanged(client: Client, trace: DueTrace, rules: TotalsRules): Promise<TraceRow | undefined> {
  const isAdded =
    hasAddition(trace) &&
    newSpansOf(trace) <= MOST_ADDED &&
    trace.recountRevision <= trace.totalledRevision + UNCHANGED;
  const [count] = isAdded
    ? [await countAddition(client, trace, rules)]
    : (await countTraces(client, await loadTraces(client, [trace]), rules)).counts;
  if (!count?.summarised) return undefined;

  const { trace: after, uncounted, refigured, branches } = count.summarised;
  const recounted = new Map<string, Partial<Span>>();
  for (const span of count.spans) {
    const reason = uncounted.get(span) ?? null;
    const { branchAgentId, branchLabels } = branches.get(span.id) ?? TRUNK;
    const isSame =
      reason === span.uncounted && branchAgentId === span.branchAgentId && branchLabels === span.branchLabels;
    if (isSame && !refigured.has(span)) continue;
    const figures = refigured.has(span) && { ...figuresOf(span), own: span.own };
    recounted.set(span.id, {
      ...figures,
      uncounted: reason,
      branchAgentId,
      branchLabels: branchLabels ?? after.labels,
    });
  }
  const row = await rowOfTrace(client, { ...trace, after });
  return row && { ...row, recounted };
}

/** Gives `work` the first of the traces that is stored, with the totals of just the spans that its client can see. */
export type TraceReader = <Result>(
  org: string,
  ids: string[],
  work: (client: Client, trace: TraceRow) => Promise<Result>,
) => Promise<Result>;

export function createTraceReader(read: Reader, rules: TotalsRules): TraceReader {
  return async (org, ids, work) => {
    for (const untilMs = Date.now() + LONGEST_WAIT_MS; ; await sleep(POLL_MS)) {
      const answer = await read(async (client) => {
        for (const id of ids) {
          const changed = await findChangedTrace(client, { org, id });
          if (changed && changed.settleAtMs <= Date.now() && Date.now() < untilMs) return undefined;
          const trace = await (changed ? rowOfChanged(client, changed, rules) : findTrace(client, org, id));
          if (trace) return { result: await work(client, trace) };
        }
        throw new Refusal('validation.not_found', 'There is no trace with that id.');
      });
      if (answer) return answer.result;
    }
  };
}
