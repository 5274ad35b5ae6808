import type { TraceDeclaration } from '../../model/declaration.js';
import { IDENTITIES } from '../../model/dimensions.js';
import { toTraceId } from '../../model/ids.js';
import { recordOf } from '../../model/record-of.js';
import { STATUSES } from '../../model/span.js';
import { msToNs } from '../../model/time.js';
import type { WireLimits } from '../../wire/limits.js';
import { choice, optionalId, readMessage, refusing, required, text, time } from './fields.js';
import { nameTrace } from './ids.js';

const OPENING = {
  trace_id: text(1),
  parent_trace_id: optionalId(2),
  name: text(3),
  start_time_unix_nano: time(4),
  input: text(5),
  service_name: text(6),
  agent_id: text(7),
  user_id: text(8),
  session_key: text(9),
  run_id: text(10),
  channel: text(11),
};

export const readOpening = refusing('CreateTraceRequest', (bytes: Buffer, limits: WireLimits): TraceDeclaration => {
  const sent = readMessage(bytes, OPENING, limits);
  const named = nameTrace(required(sent.trace_id, 'trace_id'));
  const parentTraceId = sent.parent_trace_id === null ? undefined : toTraceId(sent.parent_trace_id);
  if (parentTraceId === named.traceId) throw new Error('parent_trace_id is the trace itself');
  return {
    ...named,
    parentTraceId,
    opened: {
      name: sent.name ?? '',
      startNs: sent.start_time_unix_nano ?? msToNs(Date.now()),
      input: sent.input,
      ...recordOf(IDENTITIES, 'field', ({ column }) => sent[column]),
    },
  };
});

const FINISH = {
  trace_id: text(1),
  status: choice(2, STATUSES),
  error: text(3),
  output: text(4),
  end_time_unix_nano: time(5),
};

export const readFinish = refusing('FinishTraceRequest', (bytes: Buffer, limits: WireLimits): TraceDeclaration => {
  const { trace_id, status, error, output, end_time_unix_nano } = readMessage(bytes, FINISH, limits);
  if (status === 'running') throw new Error('status must be success, error or cancelled');
  return {
    ...nameTrace(required(trace_id, 'trace_id')),
    finished: {
      status: status ?? (error === null ? 'success' : 'error'),
      error,
      output,
      endNs: end_time_unix_nano ?? msToNs(Date.now()),
    },
  };
});
