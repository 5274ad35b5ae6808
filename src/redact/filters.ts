import type { Redactor } from './redactor.js';

const PERSONAL = ['user_id', 'session_key'] as const;

/** A filter that names a user or a session by an address, with the pseudonym that is stored in its place. */
export function withStoredIds<Filter extends { user_id?: unknown; session_key?: unknown }>(
  filter: Filter,
  redactor: Redactor,
): Filter {
  const stored = PERSONAL.flatMap((name) => {
    const id = filter[name];
    return typeof id === 'string' ? [[name, redactor.userId(id)]] : [];
  });
  return { ...filter, ...Object.fromEntries(stored) };
}
