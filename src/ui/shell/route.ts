// The view and its filters live after the `#`, so the page works under any path, and proxies do not log them.

import { signal } from '@preact/signals';
import { type Query, queryString } from '../data/query.js';

export const VIEWS = ['traces', 'sessions', 'spans', 'usage', 'runs', 'delegations', 'status'] as const;
export type View = (typeof VIEWS)[number];

export interface Route {
  view: string;
  id: string | undefined;
  query: Record<string, string | undefined>;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function readRoute(): Route {
  const [, view, id, search] = /^#?\/?([^/?]*)\/?([^?]*)\??(.*)$/.exec(location.hash || location.search) ?? [];
  return {
    view: view || 'traces',
    id: id ? decoded(id) : undefined,
    query: Object.fromEntries(new URLSearchParams(search)),
  };
}

export const route = signal(readRoute());
let before = route.value;

function followAddress(): void {
  before = route.value;
  route.value = readRoute();
}
window.addEventListener('hashchange', followAddress);

/** The id of the trace or run that the reader has just left. */
export const idLeft = (): string | undefined => before.id;

export const listLink = (view: View, query: Query = {}): string => `#/${view}${queryString(query)}`;

export const itemLink = (view: View, id: string, query: Query = {}): string =>
  `#/${view}/${encodeURIComponent(id)}${queryString(query)}`;

/** The present view without its parameters. */
export function plainLink(): string {
  const { view, id } = route.value;
  return `#/${view}${id ? `/${encodeURIComponent(id)}` : ''}`;
}

/** The present view with some parameters changed, back on its first page unless they say otherwise. */
export const changedLink = (changes: Query): string =>
  plainLink() + queryString({ ...route.value.query, cursor: null, earlier: null, offset: null, ...changes });

/** `replace` is for small steps, such as typing, that the Back button should not retrace. */
export function go(link: string, how: 'push' | 'replace' = 'push'): void {
  if (link === location.hash) return;
  history[how === 'push' ? 'pushState' : 'replaceState'](null, '', link);
  followAddress();
}
