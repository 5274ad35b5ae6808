import type { Dialect } from '../dialect.js';

const USAGE = 'mirascope.response.usage';

/** A traced call has the response's own facts, and the standard ones only beneath it where those are turned on. */
export const mirascope: Dialect = {
  name: 'mirascope',
  markers: [USAGE],
  provider: ['gen_ai.provider.name', 'mirascope.response.provider_id'],
  // An OpenAI model's id ends in the API that was used.
  requestModel: [(view) => view.text('mirascope.response.model_id')?.replace(/:(responses|completions)$/, '')],
  reply: [USAGE],
};
