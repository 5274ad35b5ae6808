import type { Dialect } from '../dialect.js';
import { serviceOf, sumOf, usage } from '../sources.js';

/** OpenRouter's Broadcast. */
export const openRouter: Dialect = {
  name: 'openrouter',
  markers: ['trace.metadata.openrouter.*'],
  origin: (scope, resource) => scope.name === 'openrouter' || serviceOf(resource) === 'openrouter',
  // Its gen_ai.provider.name is the model's maker.
  provider: [(view) => view.get('gen_ai.request.model') && 'openrouter'],
  trustedCost: [...usage('total_cost'), sumOf(...usage('input_cost', 'output_cost'))],
};
