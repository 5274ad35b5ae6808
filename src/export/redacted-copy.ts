import type { Attributes, Value } from '../model/value.js';
import type { Redactor } from '../redact/redactor.js';

function copyValue(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyValue);
  return value instanceof Map ? copyAttributes(value) : value;
}

export function copyAttributes(attributes: Attributes): Attributes {
  return new Map(Array.from(attributes, ([key, value]) => [key, copyValue(value)]));
}

/** The redactor works in place, and on nested values too. */
export function redactedCopy(attributes: Attributes, redactor: Redactor): Attributes {
  const copy = copyAttributes(attributes);
  redactor.attributes(copy, 'attributes', []);
  return copy;
}
