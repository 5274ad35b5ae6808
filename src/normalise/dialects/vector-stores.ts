import type { Dialect } from '../dialect.js';

const STORES = /^(chroma(db)?|pinecone|qdrant|milvus|weaviate|marqo|lancedb|astra)$/;

/** Where a database's statement is SQL, theirs is the text that was searched for. */
export const vectorStores: Dialect = {
  name: 'vector-stores',
  wornBy({ attributes }) {
    const system = attributes.get('db.system.name') ?? attributes.get('db.system');
    return typeof system === 'string' && STORES.test(system);
  },
  plainContent: ['db.statement', 'db.query.text', 'db.query.summary', 'db.query'],
};
