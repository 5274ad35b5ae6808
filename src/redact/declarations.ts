import type { Declaration } from '../model/declaration.js';
import { IDENTITIES } from '../model/dimensions.js';
import { type CaptureMode, inputPreview, label, outputPreview } from './capture.js';
import { replyOnly, withoutConversation } from './content/conversation.js';
import type { Redactor } from './redactor.js';

/** Redacts and cuts, in place, what a sender says of a trace, as is done to its spans. */
export function protectDeclaration(declaration: Declaration, redactor: Redactor, mode: CaptureMode): void {
  const clean = (text: string | null) => text && redactor.text(text);
  const limited = (text: string | null, limit: (text: string) => string) =>
    text && mode === 'normal' ? limit(text) : text;
  const { externalId, opened, finished } = declaration;
  if (externalId) declaration.externalId = label(clean(externalId)) ?? undefined;
  if (opened) {
    opened.name = redactor.text(opened.name);
    opened.input = inputPreview(clean(opened.input), mode);
    opened.userId &&= redactor.userId(opened.userId);
    opened.sessionKey &&= redactor.userId(opened.sessionKey);
    for (const { field, column } of IDENTITIES) opened[field] &&= label(redactor.named(column, opened[field]));
  }
  if (finished) {
    finished.error = clean(limited(finished.error, withoutConversation));
    finished.output = outputPreview(clean(limited(finished.output, replyOnly)), mode);
  }
}
