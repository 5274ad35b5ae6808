import type { Query } from '../data/query.js';
import { listLink } from '../shell/route.js';

/** The traces behind some usage: those that made its calls, unless `narrower` takes `match` away. */
export const tracesLink = (scope: Query, narrower: Query): string =>
  listLink('traces', { ...scope, match: 'call', ...narrower });
