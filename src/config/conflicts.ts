import { isLabelDimension, LABEL_NAME, labelNameOf, MAX_LABELS } from '../model/labels.js';
import { childPath } from './check.js';
import type { Settings } from './settings.js';

export const HOOK_KINDS = ['module', 'log', 'webhook', 'statsd'] as const;

/** What is wrong with the settings, beyond the form of each value. */
export function conflictsIn(settings: Settings): string[] {
  return [...labelProblems(settings), ...pricingProblems(settings), ...hookProblems(settings)];
}

function* labelProblems({ labels, alerts }: Settings): Generator<string> {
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

function* pricingProblems({ pricing }: Settings): Generator<string> {
  for (const [model, prices] of Object.entries(pricing.models)) {
    const starts = [prices].flat().map(({ from }) => from && Date.parse(from));
    if (new Set(starts).size < starts.length)
      yield `${childPath('pricing.models', model)} has two prices that start together: give each its own from`;
  }
  for (const [index, { from, to }] of pricing.discounts.entries()) {
    if (from && to && Date.parse(to) <= Date.parse(from))
      yield `pricing.discounts[${index}].to is the first day without it, and must be later than from`;
  }
}

function* hookProblems({ hooks }: Settings): Generator<string> {
  for (const [index, hook] of hooks.entries()) {
    if (HOOK_KINDS.filter((kind) => hook[kind]).length !== 1)
      yield `hooks[${index}] must have exactly one of module, log, webhook and statsd`;
    else if (hook.format && !hook.webhook) yield `hooks[${index}] has a format, which only a webhook has`;
  }
}
