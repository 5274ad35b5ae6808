/** What traces, spans and sessions can be listed by. */
export const SORTS = ['start', 'cost', 'duration', 'tokens'] as const;
export const ORDERS = ['desc', 'asc'] as const;

export interface Sorting {
  sort: (typeof SORTS)[number];
  order: (typeof ORDERS)[number];
}
