// The filters that the lists of traces, sessions and spans share.
import { DIMENSIONS, IDENTITIES } from '../../model/dimensions.js';
import type { Query } from '../data/query.js';
import { useValues } from '../data/use-values.js';
import { openNames } from '../format/dimensions.js';
import type { Field } from '../parts/filter-bar.js';

const OF_SPANS = DIMENSIONS.filter(({ name }) => name === 'model' || name === 'provider');

const FIXED: Field[] = [
  ...[...IDENTITIES, ...OF_SPANS].map(({ column, title, name }) => ({ name: column, label: title, dimension: name })),
  { name: 'tool_name', label: 'Tool', dimension: 'tool' },
  { name: 'parent_trace_id', label: 'Parent trace' },
  { name: 'min_cost', label: 'Least cost, $', type: 'number' },
  { name: 'min_duration_ms', label: 'Least duration, ms', type: 'number' },
  { name: 'has_error', label: 'A span failed', type: 'flag' },
];

const PARAMETERS = ['q', 'status', 'period', 'from', 'to', ...FIXED.map(({ name }) => name)];

export const searchParameters = (address: Query): string[] => [
  ...PARAMETERS,
  ...['label', 'score', 'attr'].flatMap((kind) => openNames(address, kind).map((name) => `${kind}.${name}`)),
];

/** With whatever the address names. The labels and scores in use take a search, so they wait for `isWanted`. */
export function useSearchFields(address: Query, isWanted: boolean): Field[] {
  const namedScores = openNames(address, 'score').map((name) => name.replace(/\.\w+$/, ''));
  const scores = new Set([...useValues(isWanted ? 'score' : undefined, address), ...namedScores]);
  return [
    ...FIXED,
    ...useLabelFields(address, isWanted),
    ...Array.from(scores).flatMap((name): Field[] => [
      { name: `score.${name}.min`, label: `${name}, at least`, type: 'number' },
      { name: `score.${name}.max`, label: `${name}, at most`, type: 'number' },
      { name: `score.${name}.label`, label: `${name}, judged` },
    ]),
    ...openNames(address, 'attr').map((key) => ({ name: `attr.${key}`, label: key })),
  ];
}

export function useLabelFields(address: Query, isWanted: boolean): Field[] {
  const names = new Set([...useValues(isWanted ? 'label' : undefined, address), ...openNames(address, 'label')]);
  return Array.from(names, (name) => ({ name: `label.${name}`, label: name, dimension: `label.${name}` }));
}
