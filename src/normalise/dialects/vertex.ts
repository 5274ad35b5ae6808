import type { Dialect } from '../dialect.js';

/** Instrumentations of Vertex's client, which name the provider only as Google. */
export const vertex: Dialect = {
  name: 'vertex',
  origin: ({ name }) => /instrumentation[.-]vertexai$/.test(name),
  provider: [() => 'gcp.vertex_ai'],
};
