import { isLabelDimension, LABEL_NAME, labelNameOf, MAX_LABELS } from '../model/labels.js';
import { childPath } from './check.js';
import type { Settings } from './settings.js';

/** What is wrong with labels and budgets, beyond the form of each value. */
export function* labelProblems({ labels, alerts }: Settings): Generator<string> {
  const names = Object.keys(labels);
  if (names.length > MAX_LABELS) yield `labels has ${names.length} labels, and may have ${MAX_LABELS}`;
  for (const name of names) {
    const path = childPath('labels', name);
    if (!LABEL_NAME.test(name)) yield `${path} needs a name of up to 40 letters, digits, _ and -, with a letter first`;
    else if (labels[name]?.length === 0) yield `${path} must list where to read it, such as ["customer.id"]`;
  }
  for (const [index, { by, period, window_minutes, tz }] of alerts.budgets.entries()) {
    const path = `alerts.budgets[${index}]`;
    if (isLabelDimension(by) && !names.includes(labelNameOf(by)))
      yield `${path}.by is ${by}, which labels does not have`;
    if (period && window_minutes) yield `${path} takes period or window_minutes, not both`;
    if (tz && !period) yield `${path}.tz needs period`;
  }
}
