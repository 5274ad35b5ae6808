import { IDENTITIES } from '../model/dimensions.js';
import type { Span } from '../model/span.js';
import { cutToBytes, cutToCharacters } from '../model/text.js';
import { PREVIEW_CHARACTERS } from '../model/trace.js';
import { MARKER } from './rule.js';

export type CaptureMode = 'normal' | 'verbose';

const VERBOSE_BYTES = 200_000;
/** Labels are indexed and grouped by, and an index entry has a size limit. The attribute keeps the whole text. */
const LABEL_CHARACTERS = 256;

/** The most UTF-16 units that a preview holds. */
export function previewUnits(mode: CaptureMode): number {
  return mode === 'verbose' ? VERBOSE_BYTES : 2 * PREVIEW_CHARACTERS;
}

/** A marker is kept whole or not at all, so that it is never taken for the start of a secret. */
function withoutHalfMarker(cut: string, whole: string): string {
  if (cut.length === whole.length) return cut;
  const from = Math.max(0, cut.length - MARKER.length + 1);
  const start = whole.slice(from, cut.length + MARKER.length - 1).indexOf(MARKER);
  return start < 0 ? cut : cut.slice(0, from + start);
}

export function inputPreview(text: string | null, mode: CaptureMode): string | null {
  return text === null || mode === 'normal' ? null : outputPreview(text, mode);
}

export function outputPreview(text: string | null, mode: CaptureMode): string | null {
  if (text === null) return null;
  const cut = mode === 'verbose' ? cutToBytes(text, VERBOSE_BYTES) : cutToCharacters(text, PREVIEW_CHARACTERS);
  return withoutHalfMarker(cut, text);
}

export function label(text: string | null): string | null {
  return text === null ? null : withoutHalfMarker(cutToCharacters(text, LABEL_CHARACTERS), text);
}

/** Cuts a span down to what the capture mode keeps. */
export function applyCapture(span: Span, mode: CaptureMode): void {
  span.input = inputPreview(span.input, mode);
  span.output = outputPreview(span.output, mode);
  for (const { field } of IDENTITIES) span[field] &&= label(span[field]);
  span.provider = label(span.provider);
  span.model = label(span.model);
  span.requestModel = label(span.requestModel);
  span.toolName = label(span.toolName);
}
