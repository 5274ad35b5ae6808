import { isLabelDimension } from '../model/labels.js';
import { label } from './capture.js';
import type { Redactor } from './redactor.js';

const isPersonal = (name: string) => name === 'user_id' || name === 'session_key' || isLabelDimension(name);

/** A user, a session or a label's value as it is stored: an address is a pseudonym, and a long one is cut. */
export const storedId = (id: string, redactor: Redactor): string => label(redactor.userId(id)) ?? id;

/** A filter with each such id as it is stored. */
export function withStoredIds<Filter extends { user_id?: unknown; session_key?: unknown }>(
  filter: Filter,
  redactor: Redactor,
): Filter {
  const stored = Object.entries(filter).flatMap(([name, id]) =>
    typeof id === 'string' && isPersonal(name) ? [[name, storedId(id, redactor)]] : [],
  );
  return { ...filter, ...Object.fromEntries(stored) };
}
