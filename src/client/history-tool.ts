import {
  DELEGATION_STATUSES,
  type DelegationFilter,
  type DelegationPage,
  type DelegationRecord,
} from './delegations.js';
import { messageOf } from './warnings.js';

/** What the model cannot change: whose history it reads. */
export interface HistoryScope {
  agentId: string;
  /** Give it where an agent serves several users, so that one user's tasks are not told to another. */
  userId?: string;
}

export interface HistoryTool {
  name: string;
  description: string;
  /** JSON Schema. */
  inputSchema: { type: 'object'; properties: Record<string, object>; additionalProperties: false };
  /** Takes the model's arguments, as an object or as JSON, and gives JSON for it to read. It never rejects. */
  execute(input?: unknown): Promise<string>;
}

const LIMIT = { minimum: 1, maximum: 50, default: 10 };
const SHOWN_CODE_POINTS = 500;

const inputSchema = (): HistoryTool['inputSchema'] => ({
  type: 'object',
  properties: {
    direction: {
      type: 'string',
      enum: ['sent', 'received'],
      description: 'Tasks that you handed to others (the default), or that others handed to you',
    },
    agent_id: { type: 'string', description: 'Only those with this other agent' },
    status: { type: 'string', enum: [...DELEGATION_STATUSES] },
    limit: { type: 'integer', ...LIMIT },
    offset: { type: 'integer', minimum: 0, description: 'How many of the newest to skip' },
  },
  additionalProperties: false,
});

type Arguments = { direction?: string; agent_id?: string } & Pick<DelegationFilter, 'status' | 'limit' | 'offset'>;

function filterOf(input: unknown, { agentId, userId }: HistoryScope): DelegationFilter {
  const given: Arguments | null = typeof input === 'string' ? JSON.parse(input.trim() || '{}') : input;
  const { direction, agent_id: otherId, status, limit, offset } = given ?? {};
  const isReceived = direction === 'received';
  if (direction && !isReceived && direction !== 'sent') throw new RangeError('direction must be sent or received.');
  const [sourceAgentId, targetAgentId] = isReceived ? [otherId, agentId] : [agentId, otherId];
  return {
    sourceAgentId,
    targetAgentId,
    userId,
    status,
    limit: Math.min(limit || LIMIT.default, LIMIT.maximum),
    offset,
  };
}

function cut(text: string | null): string | null {
  const head = Array.from(text?.slice(0, 2 * SHOWN_CODE_POINTS + 1) ?? '');
  return head.length > SHOWN_CODE_POINTS ? `${head.slice(0, SHOWN_CODE_POINTS).join('')}...` : text;
}

const shown = (record: DelegationRecord) => ({
  source_agent_id: record.sourceAgentId,
  target_agent_id: record.targetAgentId,
  status: record.status,
  task: cut(record.task),
  result: cut(record.result),
  error: cut(record.error),
  duration_ms: record.durationMs,
  created_at: record.createdAt,
});

export function historyTool(
  scope: HistoryScope,
  list: (filter: DelegationFilter) => Promise<DelegationPage>,
): HistoryTool {
  // An empty filter would match every agent.
  if (!scope?.agentId) throw new TypeError('The delegation history tool needs an agentId.');
  return {
    name: 'delegation_history',
    description:
      'Lists your past delegations, newest first, with their tasks and results. ' +
      'Use it to see whether a task has been handed over before, and what came of it.',
    inputSchema: inputSchema(),
    async execute(input) {
      try {
        const { records, total } = await list(filterOf(input, scope));
        return JSON.stringify({ records: records.map(shown), total });
      } catch (error) {
        return JSON.stringify({ error: messageOf(error) });
      }
    },
  };
}
