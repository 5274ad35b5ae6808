import { joinContent } from '../normalise/logs/content-log.js';
import { type CaptureMode, inputPreview, label, outputPreview } from '../redact/capture.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import {
  type ArrivedSpan,
  claimAwaited,
  findArrived,
  saveContent,
  settleAwaited,
} from '../store/runs/awaited-spans.js';
import { readContentEvents } from '../store/runs/run-events.js';
import { markTraces } from '../store/traces/marks.js';

const SPANS_AT_ONCE = 200;
const TIMEOUT_MS = 60_000;

async function giveContent(client: Client, spans: ArrivedSpan[], capture: CaptureMode): Promise<void> {
  const events = await readContentEvents(client, spans);
  const filled = spans.map((span, index) => {
    const { input, output, finishReason, redactedFields } = joinContent(events[index] ?? []);
    return {
      ...span,
      input: inputPreview(input, capture),
      output: outputPreview(output, capture),
      finishReason: label(finishReason),
      redactedFields: Array.from(new Set([...(span.redactedFields ?? []), ...redactedFields])),
    };
  });
  // A trace's previews come from its spans'.
  await markTraces(
    client,
    spans.map(({ org, traceId }) => ({ org, id: traceId })),
    Date.now(),
  );
  await saveContent(client, filled);
}

/**
 * Gives spans the content that came for them as log events, and says whether more is waiting.
 * The content looks for its span, so that storing a span costs nothing more.
 */
export function joinAwaitedContent(pool: Pool, capture: CaptureMode): Promise<boolean> {
  return transaction(pool, { timeoutMs: TIMEOUT_MS }, async (client) => {
    const claimed = await claimAwaited(client, SPANS_AT_ONCE);
    if (claimed.length === 0) return false;
    const arrived = await findArrived(client, claimed);
    if (arrived.length > 0) await giveContent(client, arrived, capture);
    await settleAwaited(client, claimed, arrived);
    return claimed.length === SPANS_AT_ONCE;
  });
}
