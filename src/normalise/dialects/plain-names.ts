import type { Dialect } from '../dialect.js';
import { everywhere, onResource } from '../sources.js';

const onSpanOrResource = (...keys: string[]) => [...keys, ...keys.map(onResource)];

/** Who and where, as people write it by hand or set it for a whole process. */
export const plainNames: Dialect = {
  name: 'plain-names',
  origin: everywhere,
  agentId: [
    ...onSpanOrResource('agent.id', 'agent_id', 'agent.name', 'agent_name'),
    onResource('gen_ai.agent.id'),
    onResource('gen_ai.agent.name'),
  ],
  userId: onSpanOrResource('user.id', 'enduser.id', 'user_id', 'gen_ai.user.id'),
  sessionKey: onSpanOrResource('session.id', 'session_id', 'session.key', 'session_key', 'conversation.id'),
  runId: onSpanOrResource('run.id', 'run_id', 'gen_ai.run.id'),
  channel: onSpanOrResource('channel', 'channel.name', 'gen_ai.channel', 'app.channel'),
};
