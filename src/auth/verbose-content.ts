// Told by what is stored, not by today's setting: content outlives the mode that captured it.
import { isDeepStrictEqual } from 'node:util';
import type { RunEvent } from '../model/run-event.js';
import { outputPreview } from '../redact/capture.js';
import { ContentRule } from '../redact/content/rule.js';
import { capturedData } from '../redact/events.js';

/** A trace, a span or a delegation, as the API shows it. */
export interface Shown {
  id?: string;
  input_preview?: string | null;
  output_preview?: string | null;
  origin?: string;
  task?: string | null;
  result?: string | null;
}

const RULE = new ContentRule();

function exceedsNormalCapture(input: string | null = null, output: string | null = null): boolean {
  return input !== null || outputPreview(output, 'normal') !== output;
}

/** A delegation that a sender recorded is the same in either mode. */
export function isVerbose({ input_preview, output_preview, origin, task, result }: Shown): boolean {
  return origin === 'spans' ? exceedsNormalCapture(task, result) : exceedsNormalCapture(input_preview, output_preview);
}

export function isVerboseEvent(event: RunEvent): boolean {
  return !isDeepStrictEqual(capturedData(event, RULE, 'normal'), event.data);
}
