import type { Content } from '../model/encoded-span.js';
import type { Head } from '../model/span.js';
import { type Attributes, copyAttributes } from '../model/value.js';
import type { Redactor } from '../redact/redactor.js';

/** The redactor works in place, and on nested values too. */
export function redactedCopy(attributes: Attributes, redactor: Redactor): Attributes {
  const copy = copyAttributes(attributes);
  redactor.attributes(copy, 'attributes', []);
  return copy;
}

/** A stored resource or scope, with as much content as this level allows. */
export function exportedHead<Given extends Head>(head: Given, content: Content): Given {
  return head.exported ? { ...head, attributes: head.exported[content === 'full' ? 'full' : 'limited'] } : head;
}
