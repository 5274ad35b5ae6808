import { Command } from 'commander';
import type { TraceDetail } from '../api/get-trace.js';
import type { TraceList } from '../api/list-traces.js';
import { OperatorError } from '../model/errors.js';
import { toTraceId } from '../model/ids.js';
import { DaemonRefusal } from './daemon-client.js';
import { showCount } from './figures.js';
import { createRead, type Read, type ReadingOptions, withReadingOptions } from './reading.js';
import { print } from './screen.js';
import { showSpanTree } from './span-tree-view.js';
import { safeJson, safeText, startProgress } from './terminal.js';
import { SHORT_ID_LENGTH, significant } from './trace-rows.js';
import { showTraceSummary } from './trace-summary.js';

const SHORT_ID = new RegExp(`^[0-9a-f]{${SHORT_ID_LENGTH},31}$`);
const LISTED_MATCHES = 5;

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

async function readTrace(read: Read, typed: string): Promise<TraceDetail> {
  let whole = await firstPage(read, typed);
  if (!whole.next_cursor) return whole;
  const progress = startProgress(
    () => `Read ${showCount(whole.spans.length)} of ${showCount(whole.trace.span_count)} spans`,
  );
  try {
    while (whole.next_cursor) {
      const page: TraceDetail = await read(`/v1/traces/${whole.trace.id}`, { cursor: whole.next_cursor });
      whole = { ...page, spans: whole.spans.concat(page.spans) };
    }
    return whole;
  } finally {
    progress.stop();
  }
}

/** A span to a line, since a large trace does not fit one string. */
function printTraceJson({ trace, spans }: TraceDetail): void {
  print([`{"trace": ${safeJson(trace, 2)}, "spans": [`]);
  for (const [index, span] of spans.entries()) print([safeJson(span) + (index < spans.length - 1 ? ',' : '')]);
  print(['], "next_cursor": null}']);
}

export function traceCommand(): Command {
  const command = new Command('trace')
    .description('Show one trace as a tree, with time bars and cost.')
    .argument('<id>', `as hex or its first ${SHORT_ID_LENGTH} digits or more, as a UUID, or the sender's own`)
    .option('--content', "show each span's input, output and whole error");
  return withReadingOptions(command, 'print the trace and all its spans as JSON')
    .addHelpText('after', HELP)
    .action(async (id: string, options: ReadingOptions & { content?: boolean }) => {
      const detail = await readTrace(createRead(options), id);
      if (options.json) return printTraceJson(detail);
      print(showTraceSummary(detail.trace, options.tz));
      if (detail.spans.length > 0) print(['', ...showSpanTree(detail.spans, options.content ?? false)]);
    });
}
