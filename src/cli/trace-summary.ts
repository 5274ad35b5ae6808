// What stands above a trace's tree.
import type { TraceJson } from '../api/trace-json.js';
import { showUsd } from '../model/money.js';
import { SUMMED_TOKENS, type SummedToken } from '../model/usage.js';
import { showCost, showCount, showDuration } from './figures.js';
import { paint, paragraph, screenWidth, type Tint } from './screen.js';
import { counted, safeText } from './terminal.js';
import { wrapToWidth } from './text-width.js';
import { wallClock } from './time-zone.js';
import { spendingOf, statusOf } from './trace-rows.js';

const LABEL_WIDTH = 9;

const listOf = (parts: (string | number | false | null)[], between = ' · ') => parts.filter(Boolean).join(between);
const named = (label: string, value: string | null) => value && `${label} ${value}`;

function tokensOf(trace: TraceJson): string {
  if (trace.total_input_tokens + trace.total_output_tokens === 0) return '';
  const show = (token: SummedToken) => `${showCount(trace[token.trace])} ${token.title}`;
  const withParts = (whole: SummedToken) => {
    const parts = SUMMED_TOKENS.filter((part) => part.partOf === whole.kind && trace[part.trace] > 0).map(show);
    return show(whole) + (parts.length > 0 ? ` (${listOf(parts, ', ')})` : '');
  };
  return listOf(SUMMED_TOKENS.filter(({ partOf }) => partOf === null).map(withParts));
}

function costOf(trace: TraceJson): string {
  const spending = spendingOf(trace);
  const { unpriced_embedding_count: unpriced, embedding_cost: cost } = trace;
  const embeddings = showCost({ cost, calls: 1, unpriced, unmetered: 0 }, showUsd).text;
  return listOf([
    (spending.calls > 0 || spending.cost > 0) && showCost(spending, showUsd).text,
    spending.unpriced && `${counted(spending.unpriced, 'call')} without a price`,
    trace.uncertain_call_count && `${counted(trace.uncertain_call_count, 'call')} with an uncertain cost`,
    spending.unmetered && `${counted(spending.unmetered, 'call')} reported no usage`,
    trace.embedding_tokens + unpriced + cost > 0 && `embeddings ${embeddings}`,
  ]);
}

export function showTraceSummary(trace: TraceJson, tz: string): string[] {
  const status = statusOf(trace);
  const took = trace.duration_ms !== null && `took ${showDuration(trace.duration_ms)}`;
  const { agent_id, user_id, channel, service_name, session_key, run_id, parent_trace_id } = trace;
  const facts: [label: string, text: string, tint?: Tint][] = [
    ['Trace', listOf([trace.id, named('sent as', trace.external_id), named('child of', parent_trace_id)])],
    ['Status', listOf([status.text, trace.incomplete && 'its root never arrived', trace.error]), status.tint],
    ['Started', listOf([`${wallClock(trace.start_time, tz)} ${tz}`, took])],
    ['Agent', agent_id ?? ''],
    ['User', user_id ?? ''],
    ['Labels', listOf(Object.entries(trace.labels).map((label) => label.join('=')))],
    ['Source', listOf([service_name, named('channel', channel)])],
    ['Session', listOf([session_key, named('run', run_id)])],
    [
      'Work',
      listOf([
        counted(trace.span_count, 'span'),
        trace.llm_call_count && counted(trace.llm_call_count, 'model call'),
        trace.tool_call_count && counted(trace.tool_call_count, 'tool call'),
        trace.error_count && counted(trace.error_count, 'error'),
      ]),
    ],
    ['Tokens', tokensOf(trace)],
    ['Cost', costOf(trace), 'bold'],
    ['Scores', listOf(trace.scores.map(({ name, value, label }) => listOf([name, String(value ?? ''), label], ' ')))],
    ['Input', trace.input_preview ?? ''],
    ['Output', trace.output_preview ?? ''],
  ];
  const lines = facts
    .filter(([, text]) => text)
    .flatMap(([label, text, tint]) =>
      wrapToWidth(safeText(text), screenWidth() - LABEL_WIDTH).map(
        (line, index) => paint((index === 0 ? label : '').padEnd(LABEL_WIDTH), 'dim') + paint(line, tint),
      ),
    );
  return [...paragraph(safeText(trace.name), 'bold'), ...lines];
}
