import { isLabelDimension } from '../model/labels.js';
import type { Redactor } from './redactor.js';

const isPersonal = (name: string) => name === 'user_id' || name === 'session_key' || isLabelDimension(name);

/** A filter that names a user, a session or a label's value by an address, with the pseudonym that is stored in its place. */
export function withStoredIds<Filter extends { user_id?: unknown; session_key?: unknown }>(
  filter: Filter,
  redactor: Redactor,
): Filter {
  const stored = Object.entries(filter).flatMap(([name, id]) =>
    typeof id === 'string' && isPersonal(name) ? [[name, redactor.userId(id)]] : [],
  );
  return { ...filter, ...Object.fromEntries(stored) };
}
