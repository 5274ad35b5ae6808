import { DIMENSIONS } from '../../model/dimensions.js';
import { isLabelDimension, labelNameOf } from '../../model/labels.js';
import type { Query } from '../data/query.js';

export const capital = (text: string): string => text.replace(/^./, (first) => first.toUpperCase());

/** Of anything that `group_by` takes. */
export const titleOf = (grouping: string): string =>
  isLabelDimension(grouping) ? labelNameOf(grouping) : capital(grouping.replaceAll('_', ' '));

/** The parameter that filters by it. */
export const filterOf = (grouping: string): string =>
  DIMENSIONS.find(({ name }) => name === grouping.replace(/^embedding_/, ''))?.column ?? grouping;

/** The user's own names in parameters such as `label.NAME`. */
export const openNames = (address: Query, kind: string): string[] =>
  Object.keys(address).flatMap((name) => (name.startsWith(`${kind}.`) ? name.slice(kind.length + 1) : []));
