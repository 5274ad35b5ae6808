// The user's own dimensions. A set of them is kept as a JSON object with sorted keys, so equal sets are equal texts.
import { remembering } from './remember.js';

export type Labels = Record<string, string>;

export const MAX_LABELS = 10;
/** Of one label, in one organisation and UTC month. Usage sums further ones under one name. */
export const MAX_LABEL_VALUES = 10_000;

export const LABEL_NAME = /^[A-Za-z][\w-]{0,39}$/;

/** How filters, groupings and budgets name a label. */
export type LabelDimension = `label.${string}`;
export const LABEL_FILTER = 'label.NAME';

export const isLabelDimension = (name: string): name is LabelDimension =>
  name.startsWith('label.') && LABEL_NAME.test(labelNameOf(name));
export const labelNameOf = (dimension: string): string => dimension.slice('label.'.length);

export const parseLabels = (text: string | null): Labels =>
  Object.assign(Object.create(null), text && JSON.parse(text));

/** Null for none. */
export function labelsText(labels: [name: string, value: string][]): string | null {
  if (labels.length === 0) return null;
  return JSON.stringify(Object.fromEntries(labels.toSorted(([a], [b]) => (a < b ? -1 : 1))));
}

// JSON text holds no line break of its own.
const mergePair = remembering((pair) =>
  labelsText(Object.entries<string>(Object.assign({}, ...pair.split('\n').map(parseLabels)))),
);

/** Both sets. Where both have a label, `nearer` gives it. */
export function mergeLabels(further: string | null, nearer: string | null): string | null {
  return further === null || nearer === null || further === nearer
    ? (nearer ?? further)
    : mergePair(`${further}\n${nearer}`);
}

/** With each value as `change` gives it. A label goes where that is undefined. */
export function mapLabels(
  text: string | null,
  change: (value: string, name: string) => string | undefined,
): string | null {
  const changed = Object.entries(parseLabels(text)).map(([name, value]) => [name, change(value, name)]);
  return labelsText(changed.filter((label): label is [string, string] => label[1] !== undefined));
}
