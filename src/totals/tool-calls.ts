// A framework, an MCP client and its server may each record the same call of a tool, one beneath the other.
import type { UncountedReason } from '../model/span.js';
import type { SpanSummary } from '../model/trace.js';
import { hasUsage } from './same-call.js';
import { nearestAbove, type Parents } from './span-tree.js';

/** Clients put the server's name before the tool's, as in `mcp__tides__lookup`. */
function isSameTool(outer: SpanSummary, inner: SpanSummary): boolean {
  if (outer.toolName === null || inner.toolName === null) return false;
  if (outer.toolCallId && inner.toolCallId && outer.toolCallId !== inner.toolCallId) return false;
  return (
    outer.toolName === inner.toolName ||
    (inner.name.startsWith('tools/call') && outer.toolName.endsWith(inner.toolName))
  );
}

/** The outermost record counts, unless one beneath it has usage. `spans` is in start order. */
export function excludeRepeatedTools(
  spans: SpanSummary[],
  parents: Parents,
  uncounted: Map<SpanSummary, UncountedReason>,
) {
  let ownerAbove: ReturnType<typeof nearestAbove> | undefined;
  let paired: Set<SpanSummary> | undefined;
  for (const span of spans) {
    if (span.type !== 'tool_call') continue;
    const parent = parents.get(span);
    if (!parent || parent.type === 'agent') continue;
    ownerAbove ??= nearestAbove(parents, ({ type }) => type !== 'other' && type !== 'event');
    const outer = ownerAbove(span);
    if (outer?.type !== 'tool_call' || paired?.has(outer) || !isSameTool(outer, span)) continue;
    paired ??= new Set();
    paired.add(outer);
    if (hasUsage(span)) uncounted.set(outer, 'wrapper');
    else uncounted.set(span, 'twin');
  }
}

/** One whose usage is a summary has still been called. */
export function isToolCall(span: SpanSummary, uncounted: Map<SpanSummary, UncountedReason>): boolean {
  return span.type === 'tool_call' && uncounted.get(span) !== 'twin' && uncounted.get(span) !== 'wrapper';
}
