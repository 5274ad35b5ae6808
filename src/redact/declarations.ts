import { type Declaration, IDENTITIES } from '../model/declaration.js';
import { type CaptureMode, inputPreview, label, outputPreview } from './capture.js';
import type { Redactor } from './redactor.js';

/** Redacts and cuts, in place, what a sender says of a trace, as is done to its spans. */
export function protectDeclaration(declaration: Declaration, redactor: Redactor, mode: CaptureMode): void {
  const clean = (text: string | null) => text && redactor.text(text);
  const { externalId, opened, finished } = declaration;
  if (externalId) declaration.externalId = label(clean(externalId)) ?? undefined;
  if (opened) {
    opened.name = redactor.text(opened.name);
    opened.input = inputPreview(clean(opened.input), mode);
    for (const key of IDENTITIES) opened[key] &&= label(redactor.named(key, opened[key]));
  }
  if (finished) {
    finished.error = clean(finished.error);
    finished.output = outputPreview(clean(finished.output), mode);
  }
}
