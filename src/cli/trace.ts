import { Command } from 'commander';
import type { TraceDetail } from '../api/get-trace.js';
import type { TraceList } from '../api/list-traces.js';
import type { SpanJson } from '../api/span-json.js';
import type { TraceJson } from '../api/trace-json.js';
import { OperatorError } from '../model/errors.js';
import { toTraceId } from '../model/ids.js';
import { DaemonRefusal } from './daemon-client.js';
import { showCount } from './figures.js';
import { createRead, type Read, type ReadingOptions, withReadingOptions } from './reading.js';
import { print } from './screen.js';
import { showSpanTree } from './span-tree-view.js';
import { safeJson, safeText, withProgress } from './terminal.js';
import { SHORT_ID_LENGTH, significant } from './trace-rows.js';
import { showTraceSummary } from './trace-summary.js';

const SHORT_ID = new RegExp(`^[0-9a-f]{${SHORT_ID_LENGTH},31}$`);
const LISTED_MATCHES = 5;
const NO_CONTENT = { input_preview: null, output_preview: null };

const HELP = `
Σ is the cost of the model calls beneath a span. A + means that some of them
have no price. Inputs are recorded only in verbose mode.

Examples:
  spanledger trace 4bf92f3577b34da6a3ce929d0e0e4736
  spanledger trace 4bf92f35 --content
  spanledger trace 4bf92f35 --json | jq '.spans[].cost_breakdown'`;

async function idThatStartsWith(read: Read, typed: string): Promise<string> {
  const start = typed.toLowerCase();
  const found = SHORT_ID.test(start) ? (await read<TraceList>('/v1/traces', { q: start, limit: 1000 })).traces : [];
  const ids = found.map(({ id }) => id).filter((id) => id.startsWith(start) || significant(id).startsWith(start));
  const [only] = ids;
  if (!only) throw new OperatorError(`There is no trace "${safeText(typed)}". "spanledger traces" lists them.`);
  if (ids.length === 1) return only;
  const some = ids.slice(0, LISTED_MATCHES).join('\n  ');
  throw new OperatorError(`Several ids start with ${start}. Give more of one, such as:\n  ${some}`, { exitCode: 2 });
}

async function firstPage(read: Read, typed: string): Promise<TraceDetail> {
  try {
    // As hex, because a sender's own id may be a word that means something else in a path, such as `stream` or `..`.
    return await read<TraceDetail>(`/v1/traces/${toTraceId(typed)}`);
  } catch (error) {
    if (!(error instanceof DaemonRefusal && error.status === 404)) throw error;
    return read<TraceDetail>(`/v1/traces/${await idThatStartsWith(read, typed)}`);
  }
}

async function* pagesOf(read: Read, typed: string): AsyncGenerator<TraceDetail> {
  let page = await firstPage(read, typed);
  yield page;
  while (page.next_cursor) {
    page = await read(`/v1/traces/${page.trace.id}`, { cursor: page.next_cursor });
    yield page;
  }
}

/** A page at a time, since a large trace fits neither one string nor the memory. */
async function printTraceJson(pages: AsyncGenerator<TraceDetail>): Promise<void> {
  let isFirst = true;
  for await (const { trace, spans, next_cursor } of pages) {
    if (isFirst) print([`{"trace": ${safeJson(trace, 2)}, "spans": [`]);
    isFirst = false;
    print(spans.map((span, index) => safeJson(span) + (next_cursor || index < spans.length - 1 ? ',' : '')));
  }
  print(['], "next_cursor": null}']);
}

async function printTrace(pages: AsyncGenerator<TraceDetail>, tz: string, withContent: boolean): Promise<void> {
  const spans: SpanJson[] = [];
  let trace: TraceJson | undefined;
  const describe = () => `Read ${showCount(spans.length)} of ${showCount(trace?.span_count ?? 0)} spans`;
  await withProgress(describe, async () => {
    for await (const page of pages) {
      trace = page.trace;
      for (const span of page.spans) spans.push(withContent ? span : { ...span, ...NO_CONTENT });
    }
  });
  if (trace) print(showTraceSummary(trace, tz));
  if (trace && spans.length > 0) print(['', ...showSpanTree(spans, trace, withContent)]);
}

const command = new Command('trace')
  .description('Show one trace as a tree, with time bars and cost.')
  .argument('<id>', `as hex or its first ${SHORT_ID_LENGTH} digits or more, as a UUID, or the sender's own`)
  .option('--content', "show each span's input, output and whole error");

export const traceCommand = withReadingOptions(command, 'print the trace and all its spans as JSON')
  .addHelpText('after', HELP)
  .action(async (id: string, options: ReadingOptions & { content?: boolean }) => {
    const pages = pagesOf(createRead(options), id);
    await (options.json ? printTraceJson(pages) : printTrace(pages, options.tz, options.content ?? false));
  });
