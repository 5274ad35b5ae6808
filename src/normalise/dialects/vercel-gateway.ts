import type { Dialect } from '../dialect.js';
import { isOneOf, under, when } from '../sources.js';

const gateway = (...names: string[]) => under('vercel.ai_gateway', ...names);

/** The trace drain of Vercel's AI Gateway. */
export const vercelGateway: Dialect = {
  name: 'vercel-gateway',
  markers: gateway('*'),
  // The attempts beneath a request name their models, but no operation.
  spanType: [(view) => view.get('gen_ai.operation.name') === undefined && 'other'],
  // With the user's own key, it charges nothing and the upstream bills the call.
  provider: [when(isOneOf('vercel.ai_gateway.credential.type', 'system'), () => 'vercel')],
  trustedCost: gateway('cost.total'),
  cost: gateway('cost.market'),
  responseId: gateway('generation.id'),
  serviceTier: gateway('service_tier'),
  userId: gateway('user.id'),
};
