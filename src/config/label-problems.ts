import { LABEL_NAME, MAX_LABELS } from '../model/labels.js';
import { childPath } from './check.js';
import type { Settings } from './settings.js';

/** What is wrong with labels, beyond the form of each value. */
export function* labelProblems({ labels }: Settings): Generator<string> {
  const names = Object.keys(labels);
  if (names.length > MAX_LABELS) yield `labels has ${names.length} labels, and may have ${MAX_LABELS}`;
  for (const name of names) {
    const path = childPath('labels', name);
    if (!LABEL_NAME.test(name)) yield `${path} needs a name of up to 40 letters, digits, _ and -, with a letter first`;
    else if (labels[name]?.length === 0) yield `${path} must list where to read it, such as ["customer.id"]`;
  }
}
