// The names that spans, traces and usage go by. Storage, filters, routes, CSV, the terminal and the page follow these lists.
import { STANDARD_TIER } from './billing.js';

/** Who and where. A span may say each, and its trace takes them from its spans. `column` is also the API's name. */
export const IDENTITIES = [
  { field: 'agentId', column: 'agent_id', name: 'agent', title: 'Agent' },
  { field: 'userId', column: 'user_id', name: 'user', title: 'User' },
  { field: 'channel', column: 'channel', name: 'channel', title: 'Channel' },
  { field: 'serviceName', column: 'service_name', name: 'service', title: 'Service' },
  { field: 'sessionKey', column: 'session_key', name: 'session', title: 'Session' },
  { field: 'runId', column: 'run_id', name: 'run', title: 'Run' },
] as const;
export type Identity = (typeof IDENTITIES)[number]['field'];
export type IdentityColumn = (typeof IDENTITIES)[number]['column'];
export type Identities = Record<Identity, string | null>;

/** What a trace's calls are told apart by in usage. An unknown name is empty. */
export interface CallNames {
  provider: string;
  model: string;
  /** Empty for the standard one. */
  serviceTier: string;
  /** These two are empty where they are the trace's. */
  agentId: string;
  labels: string;
}

interface Declared {
  /** As `group_by` takes it. */
  name: string;
  /** Of the sums, and the name of its filter. */
  column: string;
  title: string;
  /** Its value for some of a trace's calls or, without `share`, for the figures of the whole trace. */
  of(trace: Pick<Identities, SummedIdentity>, share?: CallNames): string | null | undefined;
  /** Set where only calls have it. Requests, errors and durations then belong to none. */
  ofCalls?: true;
  /** What an empty value is called, where it does not mean unknown. */
  blank?: string;
  /** Set where its values grow with the traffic. The smaller table of sums leaves it out. */
  many?: true;
  /** Set where the hourly snapshots have it too. */
  inSnapshots?: true;
}

const DECLARED = [
  { name: 'model', column: 'model', title: 'Model', of: (_, share) => share?.model, ofCalls: true, inSnapshots: true },
  {
    name: 'agent',
    column: 'agent_id',
    title: 'Agent',
    of: (trace, share) => share?.agentId || trace.agentId,
    inSnapshots: true,
  },
  { name: 'user', column: 'user_id', title: 'User', of: (trace) => trace.userId, many: true },
  { name: 'channel', column: 'channel', title: 'Channel', of: (trace) => trace.channel, inSnapshots: true },
  {
    name: 'provider',
    column: 'provider',
    title: 'Provider',
    of: (_, share) => share?.provider,
    ofCalls: true,
    inSnapshots: true,
  },
  { name: 'service', column: 'service_name', title: 'Service', of: (trace) => trace.serviceName },
  { name: 'entry_agent', column: 'entry_agent_id', title: 'Entry agent', of: (trace) => trace.agentId },
  {
    name: 'service_tier',
    column: 'service_tier',
    title: 'Service tier',
    of: (_, share) => share?.serviceTier,
    ofCalls: true,
    blank: STANDARD_TIER,
  },
] as const satisfies Declared[];

export type DimensionName = (typeof DECLARED)[number]['name'];
export type DimensionColumn = (typeof DECLARED)[number]['column'];
export type Dimension = Declared & { name: DimensionName; column: DimensionColumn };

/** What usage is summed by. */
export const DIMENSIONS: readonly Dimension[] = DECLARED;

/** Whether filters choose calls, to which requests, errors and durations do not belong. */
export const choosesCalls = (filters: Partial<Record<DimensionColumn, unknown>>): boolean =>
  DIMENSIONS.some(({ column, ofCalls }) => ofCalls && filters[column]);

/** The identities that usage outlives its traces with. */
export const SUMMED_IDENTITIES = IDENTITIES.filter((each) => each.field !== 'sessionKey' && each.field !== 'runId');
export type SummedIdentity = (typeof SUMMED_IDENTITIES)[number]['field'];

/** What a breakdown can be grouped by. Embeddings have their model in the same column as calls do. */
export const GROUPINGS = [...DIMENSIONS.map(({ name }) => name), 'embedding_model'] as const;
export type Grouping = (typeof GROUPINGS)[number];
