// The native calls that are not about spans, and so do not pass through the ledger.

import { fitAnswer } from '../api/answer-size.js';
import { delegationJson } from '../api/delegation-json.js';
import { auditVerboseAnswer } from '../auth/audit-views.js';
import type { Audit } from '../model/audit.js';
import { messageOf, Refusal } from '../model/errors.js';
import { delegationMessage, readDelegation, readDelegationQuery } from '../normalise/native/delegation-messages.js';
import { readAgentCounts } from '../normalise/native/read-agent-counts.js';
import { protectDelegation, protectLabel } from '../redact/delegations.js';
import { withStoredIds } from '../redact/filters.js';
import type { Redactor } from '../redact/redactor.js';
import type { Method } from '../server/grpc-call.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { listDelegations } from '../store/delegations/delegation-reads.js';
import { saveRecordedDelegation } from '../store/delegations/delegation-writes.js';
import type { Reader } from '../store/reader.js';
import { isRowFault, isStatementFault, refuseWrite } from '../store/sql-state.js';
import { markTraces } from '../store/traces/marks.js';
import { findTrace } from '../store/traces/read-traces.js';
import { saveAgentCounts } from '../store/usage/agent-count-writes.js';
import type { WireLimits } from '../wire/limits.js';

/** Under the 4 MiB that gRPC clients take by default. */
const MAX_LIST_BYTES = 3 * 1024 * 1024;

async function userOfTrace(client: Client, org: string, id: string): Promise<string | null> {
  const userId = (await findTrace(client, org, id))?.user_id ?? null;
  // Its user may be in totals that are being written now. The next ones will pass it on to the record.
  if (userId === null) await markTraces(client, [{ org, id }], Date.now());
  return userId;
}

export interface RecordOptions {
  pool: Pool;
  /** For a commit. */
  timeoutMs: number;
  read: Reader;
  audit: Audit;
  redactor(): Redactor;
  limits: WireLimits;
}

export function recordMethods({ pool, timeoutMs, read, audit, redactor, limits }: RecordOptions) {
  function write(work: (client: Client) => Promise<void>): Promise<void> {
    return transaction(pool, { timeoutMs }, work).catch((cause: unknown) => {
      if (isRowFault(cause)) throw new Refusal('validation.bad_request', `Postgres refused it: ${messageOf(cause)}.`);
      if (isStatementFault(cause)) throw cause;
      refuseWrite(cause);
    });
  }

  return {
    async recordDelegation({ org }, bytes) {
      const record = protectDelegation(readDelegation(bytes, limits), redactor());
      await write(async (client) => {
        if (record.traceId) record.userId ??= await userOfTrace(client, org, record.traceId);
        await saveRecordedDelegation(client, { ...record, org });
      });
      return { id: record.id };
    },

    async listDelegations(caller, bytes) {
      const query = withStoredIds(readDelegationQuery(bytes, limits), redactor());
      const page = await read((client) => listDelegations(client, caller.org, query, MAX_LIST_BYTES));
      const { items } = fitAnswer(page, (record) => delegationJson(record), MAX_LIST_BYTES);
      await auditVerboseAnswer(audit, caller, { records: items });
      return { records: page.rows.slice(0, items.length).map(delegationMessage), total: page.total };
    },

    async reportAgentCounts({ org }, bytes) {
      const counts = readAgentCounts(bytes, limits);
      const agentId = protectLabel('agent_id', counts.agentId, redactor());
      await write((client) => saveAgentCounts(client, org, { ...counts, agentId }));
      return {};
    },
  } satisfies Record<string, Method>;
}
