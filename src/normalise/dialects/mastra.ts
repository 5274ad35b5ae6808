import type { Dialect } from '../dialect.js';
import { under } from '../sources.js';

const metadata = (...names: string[]) => under('mastra.metadata', ...names);

export const mastra: Dialect = {
  name: 'mastra',
  markers: ['mastra.*'],
  userId: metadata('userId', 'user_id', 'resourceId'),
  sessionKey: metadata('sessionId', 'session_id', 'threadId'),
  runId: metadata('runId'),
  reply: metadata('providerMetadata', 'body'),
};
