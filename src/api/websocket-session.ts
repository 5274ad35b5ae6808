// The RPC's frames and methods, which are those of GoClaw's gateway.

import type { Static, TSchema } from '@sinclair/typebox';
import { auditVerboseAnswer } from '../auth/audit-views.js';
import type { Credentials } from '../auth/gate.js';
import { Refusal } from '../model/errors.js';
import { isJsonObject, type JsonObject } from '../model/value.js';
import { version } from '../package.js';
import { withStoredIds } from '../redact/filters.js';
import { logContext, newRequestIds } from '../runtime/logger.js';
import { badFilter, checkParameters } from '../server/query-check.js';
import { RETRY_AFTER_SECONDS, type Refuse } from '../server/status.js';
import { DelegationFilters, DelegationId, readDelegationList, readOneDelegation } from './delegations.js';
import type { Parts } from './parts.js';

const PROTOCOL = 3;
const LIST_RESULT_CODE_POINTS = 500;
const DETAIL_RESULT_CODE_POINTS = 8000;

const badFrame = (message: string) => new Refusal('validation.bad_request', message);

function errorFrame({ code, message, retryable }: Refusal, traceId: string) {
  const byClass = { auth: 'UNAUTHORIZED', internal: 'INTERNAL' }[code.split('.')[0] ?? ''];
  return {
    code: code === 'validation.not_found' ? 'NOT_FOUND' : (byClass ?? 'INVALID_REQUEST'),
    message,
    details: { code, trace_id: traceId },
    retryable,
    retryAfterMs: retryable ? RETRY_AFTER_SECONDS * 1000 : undefined,
  };
}

function parseFrame(text: string): JsonObject {
  try {
    const frame: unknown = JSON.parse(text);
    if (isJsonObject(frame)) return frame;
  } catch {
    // Refused below, like any other frame that is no object.
  }
  throw badFrame('A frame must be a JSON object.');
}

/** Checks parameters as the HTTP route checks its query. */
function checked<Schema extends TSchema>(schema: Schema, params: JsonObject): Static<Schema> {
  const given = Object.entries(params).map(([name, value]) => {
    if (typeof value === 'object' && value !== null) throw badFilter(`${name.slice(0, 80)} must be text or a number.`);
    return [name, String(value ?? '')];
  });
  return checkParameters(schema, Object.fromEntries(given));
}

export interface RpcOptions extends Pick<Parts, 'read' | 'gate' | 'audit' | 'redactor' | 'limits' | 'log'> {
  refuse: Refuse;
  stopping: AbortSignal;
}

/** One socket's conversation. */
export class RpcSession {
  private admitted: Credentials | undefined;

  constructor(
    private readonly options: RpcOptions,
    private readonly offered: Credentials,
  ) {}

  get isConnected(): boolean {
    return this.admitted !== undefined;
  }

  /** The response to one frame. It never rejects. */
  answer(text: string): Promise<object> {
    const ids = newRequestIds();
    return logContext.run(ids, async () => {
      let id: string | number = '';
      try {
        const frame = parseFrame(text);
        if (typeof frame.id === 'string' || typeof frame.id === 'number') id = frame.id;
        return { type: 'res', id, ok: true, payload: await this.call(frame) };
      } catch (error) {
        return { type: 'res', id, ok: false, error: errorFrame(this.options.refuse(error), ids.trace_id) };
      }
    });
  }

  private async call(frame: JsonObject): Promise<object> {
    const { type, method } = frame;
    const params = frame.params ?? {};
    if (type !== 'req' || typeof method !== 'string' || !isJsonObject(params)) {
      throw badFrame('A request is {"type": "req", "id": "…", "method": "…", "params": {…}}.');
    }
    if (method === 'connect') return this.connect(params);
    if (!this.admitted) throw new Refusal('auth.unauthenticated', 'The first request must be connect.');

    // Asked each time, because a token can be withdrawn while the socket is open.
    const caller = this.options.gate.admit(this.admitted, 'read');
    const answer = await this.delegations(caller.org, method, params);
    await auditVerboseAnswer(this.options.audit, caller, answer);
    return answer;
  }

  private delegations(org: string, method: string, params: JsonObject) {
    const { read, redactor } = this.options;
    if (method === 'delegations.list') {
      const filters = withStoredIds(checked(DelegationFilters, params), redactor());
      return readDelegationList(read, org, filters, LIST_RESULT_CODE_POINTS);
    }
    if (method === 'delegations.get') {
      return readOneDelegation(read, org, checked(DelegationId, params).id, DETAIL_RESULT_CODE_POINTS);
    }
    throw badFrame('Unknown method. There are connect, delegations.list and delegations.get.');
  }

  private connect({ token, user_id }: JsonObject): object {
    this.admitted = undefined;
    const credentials = typeof token === 'string' && token ? { ...this.offered, token } : this.offered;
    const caller = this.options.gate.admit(credentials, 'read');
    this.admitted = credentials;
    return {
      protocol: PROTOCOL,
      role: caller.name === null ? 'operator' : caller.role,
      user_id: typeof user_id === 'string' ? user_id : '',
      server: { name: 'spanledger', version },
    };
  }
}
