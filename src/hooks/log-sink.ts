import { appendFile, mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { measuredMs } from '../model/measured-ms.js';
import { isJsonObject, type Json } from '../model/value.js';
import { callOf, type HookCall } from './hook-event.js';
import type { Sink } from './hook-queue.js';

const SCHEMA = { name: 'amplifier.log', ver: '1.0.0' };
const FAILURE = /[:._](error|failed)$/;
const WARNING = /[:.](denied|violation|truncate|child_rejected|fired|dropped)$/;

export function isFailure({ event, data }: HookCall): boolean {
  return FAILURE.test(event) || data.is_error === true || data.status === 'error' || Boolean(data.error);
}

const textOf = (value: Json | undefined): string | undefined => (typeof value === 'string' ? value : undefined);

function errorOf({ event, data, context }: HookCall) {
  const given = isJsonObject(data.error) ? data.error : { message: data.error ?? data.message ?? null };
  return {
    type: textOf(given.type) ?? context.error_class ?? event,
    message: textOf(given.message ?? given.msg) ?? '',
    stack: textOf(given.stack),
  };
}

/** A record of the schema. What is unknown is left out. */
function recordOf(call: HookCall) {
  const { event, data, context } = call;
  const failed = isFailure(call);
  const succeeded = data.status === 'ok' || data.status === 'success' || data.is_error === false;
  return {
    ts: context.ts,
    lvl: failed ? 'error' : WARNING.test(event) ? 'warn' : 'info',
    schema: SCHEMA,
    session_id: context.session_id,
    request_id: context.turn_id ?? undefined,
    turn_id: context.turn_id ?? undefined,
    span_id: context.span_id ?? undefined,
    parent_span_id: context.parent_span_id ?? undefined,
    seq: context.seq ?? undefined,
    visibility: context.visibility ?? undefined,
    event,
    component: textOf(data.component) ?? context.source,
    module: textOf(data.module),
    message: textOf(data.message) ?? (context.source === 'spanledger' ? textOf(data.summary) : undefined),
    status: failed ? 'error' : succeeded ? 'success' : undefined,
    duration_ms: measuredMs(context.source, data) ?? undefined,
    redaction: context.redaction,
    org: context.org,
    data,
    error: failed ? errorOf(call) : undefined,
  };
}

/** The file is opened for each write, so it can be rotated by renaming it. */
export async function openLog(path: string): Promise<Sink> {
  const append = (text: string) => appendFile(path, text, { mode: 0o600 });
  await mkdir(dirname(path), { recursive: true });
  await append('');
  return {
    async deliver(events) {
      await append(events.map((event) => `${JSON.stringify(recordOf(callOf(event)))}\n`).join(''));
      return { taken: events.length, failed: 0 };
    },
    close: async () => {},
  };
}
