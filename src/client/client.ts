import { Connection } from './connection.js';
import {
  type Delegation,
  type DelegationFilter,
  type DelegationPage,
  delegationMessage,
  filterMessage,
  readPage,
} from './delegations.js';
import { Checks, content, nanoseconds, type Time, text, wallClockMs } from './fields.js';
import { type HistoryScope, type HistoryTool, historyTool } from './history-tool.js';
import { addressOf, type ClientOptions, limitsOf, tokenOf } from './options.js';
import { Outbox, type Stats } from './outbox.js';
import { encodeRequest } from './protocol.js';
import { Timeout, TOO_LATE } from './timeout.js';
import { nearestFrame, newId, type Sender, Trace, type TraceOptions } from './trace.js';
import { Warnings } from './warnings.js';

const COUNTS = ['memoryDocs', 'memoryChunks', 'kgEntities', 'kgRelations'] as const;
const TRACE_LABELS = ['name', 'agentId', 'userId', 'sessionKey', 'runId', 'channel'] as const;

/** How much an agent holds. A count that is left out keeps its last value. */
export interface AgentCounts extends Partial<Record<(typeof COUNTS)[number], number>> {
  agentId: string;
  /** Default: now. */
  time?: Time;
}

/** What it sends never fails the agent: it waits briefly for the commit, and otherwise goes on in the background. */
export class Client {
  private readonly connection: Connection;
  private readonly sender: Sender;
  private readonly serviceName: string | undefined;
  private readonly readToken: string | undefined;
  private readonly timeoutMs: number;

  constructor(options: ClientOptions) {
    const limits = limitsOf(options);
    const token = tokenOf(options.token, 'token');
    const warnings = new Warnings(options.onWarning);
    this.connection = new Connection(addressOf(options));
    this.serviceName = text(options.serviceName);
    this.readToken = tokenOf(options.readToken, 'readToken') ?? token;
    this.timeoutMs = limits.timeoutMs;
    const outbox = new Outbox({
      ...limits,
      connection: this.connection,
      token,
      serviceName: this.serviceName,
      warnings,
    });
    this.sender = { outbox, check: new Checks(warnings) };
  }

  /** Counts since the client was made. */
  get stats(): Stats {
    return this.sender.outbox.stats;
  }

  /** The trace of the span whose function is running, so that code deep inside need not be handed it. */
  get currentTrace(): Trace | undefined {
    return nearestFrame(() => true)?.trace;
  }

  async createTrace(given?: TraceOptions): Promise<Trace> {
    const options = { ...given };
    const id = text(options.id) || newId();
    // Only an open span: a server that was started within one must not make every later request its child.
    const above = nearestFrame(({ isOpen, trace }) => isOpen && trace.id !== id);
    const parentTraceId = options.parentTraceId === undefined ? above?.trace.id : text(options.parentTraceId);
    if (above && above.trace.id === parentTraceId && above.agentId !== options.agentId) {
      options.delegatedBy ??= above.agentId;
    }
    const startTimeUnixNano = nanoseconds(Date.now());
    const trace = new Trace(id, options, this.sender);
    await this.sender.outbox.addCall('CreateTrace', () => ({
      ...Object.fromEntries(TRACE_LABELS.map((name) => [name, text(options[name])])),
      ...{ traceId: id, parentTraceId, startTimeUnixNano, serviceName: this.serviceName },
      input: content(options.input),
    }));
    return trace;
  }

  /** Resolves to the record's id. */
  async recordDelegation(delegation: Delegation): Promise<string> {
    const { outbox, check } = this.sender;
    const id = text(delegation?.id) || newId();
    await outbox.addCall('RecordDelegation', () => ({ delegation: delegationMessage(id, delegation, check) }));
    return id;
  }

  reportAgentCounts(counts: AgentCounts): Promise<void> {
    const { outbox, check } = this.sender;
    return outbox.addCall('ReportAgentCounts', () => ({
      ...Object.fromEntries(COUNTS.map((name) => [name, check.count(name, counts[name])])),
      agentId: text(counts.agentId),
      timeUnixNano: nanoseconds(check.timeMs('time', counts.time) ?? wallClockMs()),
    }));
  }

  /** Unlike the calls that send, it rejects when the daemon cannot answer. */
  async listDelegations(filter: DelegationFilter = {}): Promise<DelegationPage> {
    const request = encodeRequest('ListDelegations', filterMessage(filter));
    const ask = () => this.connection.call('ListDelegations', request, this.readToken);
    // Once more if the connection had gone stale.
    const asked = ask().then((first) => (first.outcome === 'retry' ? ask() : first));
    const answer = await new Timeout(this.timeoutMs).wait(asked);
    if (answer !== TOO_LATE && answer.outcome === 'ok') return readPage(answer.bytes);
    throw new Error(`Delegation history cannot be read: ${answer === TOO_LATE ? 'no answer in time' : answer.reason}`);
  }

  /** A tool to give a model, with which it reads one agent's history and no other's. */
  delegationHistoryTool(scope: HistoryScope): HistoryTool {
    return historyTool(scope, (filter) => this.listDelegations(filter));
  }

  /** Sends what is waiting, and says whether the daemon answered for all of it. If not, the client keeps it. */
  flush(): Promise<boolean> {
    return this.sender.outbox.flush();
  }

  /** Flushes, and drops with a warning what the daemon does not take. */
  close(): Promise<void> {
    return this.sender.outbox.close();
  }
}
