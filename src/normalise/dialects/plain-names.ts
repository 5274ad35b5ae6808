import { remembering } from '../../model/remember.js';
import type { Dialect, Source } from '../dialect.js';
import { everywhere, onResource } from '../sources.js';
import { dig } from '../span-view.js';

const onSpanOrResource = (...keys: string[]) => [...keys, ...keys.map(onResource)];

const REPLY = /(?:^|\.)(?:output|response|completion|answer|reply|result)(?:[._](?:text|content|value))?$/;
const namesReply = remembering((key) => REPLY.test(key) && !/usage|token|cost/.test(key));

/** An emitter that no dialect knows still has a reply worth a preview. */
const anyReply: Source = (view) => {
  const { type, attributes } = view.span;
  if (type === 'other' || type === 'event') return undefined;
  for (const key of attributes.keys()) {
    if (namesReply(key) && typeof attributes.get(key) === 'string') return dig(view.json(key), 'text') || view.get(key);
  }
  return undefined;
};

/** Who and where, as people write it by hand or set it for a whole process. */
export const plainNames: Dialect = {
  name: 'plain-names',
  origin: everywhere,
  serviceName: [onResource('service.name')],
  agentId: [
    ...onSpanOrResource('agent.id', 'agent_id', 'agent.name', 'agent_name'),
    onResource('gen_ai.agent.id'),
    onResource('gen_ai.agent.name'),
  ],
  userId: onSpanOrResource(
    'user.id',
    'enduser.id',
    'user_id',
    'gen_ai.user.id',
    'gen_ai.request.user',
    'gen_ai.user',
    'microsoft.user.id',
    'bifrost.user.id',
    'portkey.metadata._user',
  ),
  sessionKey: onSpanOrResource(
    'session.id',
    'session_id',
    'session.key',
    'session_key',
    'conversation.id',
    'gen_ai.session.id',
    'metadata.session_id',
    'microsoft.session.id',
  ),
  runId: onSpanOrResource('run.id', 'run_id', 'gen_ai.run.id'),
  channel: onSpanOrResource('channel', 'channel.name', 'gen_ai.channel', 'app.channel'),
  output: [anyReply],
};
