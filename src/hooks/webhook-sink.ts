import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../model/errors.js';
import { version } from '../package.js';
import type { HookLog } from './hook-log.js';
import type { Sink } from './hook-queue.js';

const PAUSES_MS = [200, 1000];

/** Neither message repeats the URL or a header's value, which are often secrets. */
function requestOf(address: string, given: Record<string, string>) {
  if (!URL.canParse(address)) throw new Error('its webhook is not a valid URL');
  const url = new URL(address);
  try {
    const headers = new Headers({ 'content-type': 'application/json', 'user-agent': `spanledger/${version}` });
    if (url.username || url.password) {
      const pair = decodeURIComponent(`${url.username}:${url.password}`);
      headers.set('authorization', `Basic ${Buffer.from(pair).toString('base64')}`);
    }
    for (const [name, value] of Object.entries(given)) headers.set(name, value);
    return { url: Object.assign(url, { username: '', password: '' }), headers };
  } catch {
    throw new Error('its headers or credentials hold a character that HTTP does not allow');
  }
}

/** Posts one event at a time. What may pass is tried three times. */
export function openWebhook(address: string, given: Record<string, string>, timeoutMs: number, log: HookLog): Sink {
  const { url, headers } = requestOf(address, given);
  let current: AbortController | undefined;

  async function post(body: string, signal: AbortSignal): Promise<{ problem: string; retry: boolean } | undefined> {
    try {
      const answer = await fetch(url, { method: 'POST', headers, body, signal, redirect: 'manual' });
      await answer.body?.cancel();
      const { ok, status } = answer;
      return ok ? undefined : { problem: `it answered ${status}`, retry: status >= 500 || status === 429 };
    } catch (error) {
      const cause = error instanceof Error ? (error.cause ?? error) : error;
      return { problem: signal.aborted ? `it took longer than ${timeoutMs} ms` : messageOf(cause), retry: true };
    }
  }

  async function postAgain(body: string, signal: AbortSignal) {
    let failure = await post(body, signal);
    for (const pauseMs of PAUSES_MS) {
      if (!failure?.retry || !(await sleep(pauseMs, true, { signal }).catch(() => false))) break;
      failure = await post(body, signal);
    }
    return failure;
  }

  return {
    async deliver([event]) {
      if (!event) return { taken: 0, failed: 0 };
      const attempt = new AbortController();
      current = attempt;
      const timer = setTimeout(() => attempt.abort(), timeoutMs);
      const failure = await postAgain(event.json, attempt.signal);
      clearTimeout(timer);
      if (failure) log.failed(failure.problem, event.name);
      return { taken: 1, failed: failure ? 1 : 0, stalled: failure?.retry };
    },
    close: async () => current?.abort(),
  };
}
