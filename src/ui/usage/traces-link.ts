import type { Query } from '../data/query.js';
import { listLink } from '../shell/route.js';

/** The traces behind some usage. They cannot be told apart by provider. */
export const tracesLink = (scope: Query, narrower: Query): string =>
  listLink('traces', { ...scope, ...narrower, provider: null });
