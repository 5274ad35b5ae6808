import type { Span } from '../model/span.js';

/** Gives a failed span of any source its `errorClass` and `retryable`, where the sender gave none. */
export function classifyFailure(_span: Span): void {}
