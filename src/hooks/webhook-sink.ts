import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../model/errors.js';
import { version } from '../package.js';
import { httpClient, retryAfterMs } from '../runtime/http-client.js';
import { proxyFor } from '../runtime/proxy.js';
import { type Chat, chatMessage } from './chat-message.js';
import { callOf } from './hook-event.js';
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
    return { url: Object.assign(url, { username: '', password: '' }), headers: Object.fromEntries(headers) };
  } catch {
    throw new Error('its headers or credentials hold a character that HTTP does not allow');
  }
}

interface WebhookOptions {
  address: string;
  headers: Record<string, string>;
  /** Without one, the event is posted as it is. */
  chat: Chat | undefined;
  pageUrl(): string;
  timeoutMs: number;
  log: HookLog;
}

interface Failure {
  problem: string;
  retry: boolean;
  afterMs?: number;
}

/** Posts one event at a time. What may pass is tried three times. */
export function openWebhook({ address, headers: given, chat, pageUrl, timeoutMs, log }: WebhookOptions): Sink {
  const { url, headers } = requestOf(address, given);
  // Otherwise Discord answers before it knows whether the message was saved.
  if (chat === 'discord') url.searchParams.set('wait', 'true');
  const client = httpClient(url, proxyFor(url));
  let current: AbortController | undefined;

  async function post(body: string, signal: AbortSignal): Promise<Failure | undefined> {
    try {
      const answer = await client.post(body, headers, signal);
      const { statusCode: status = 0 } = answer;
      // Reading an answer that has arrived keeps its connection for the next event.
      if (answer.complete) answer.resume();
      else answer.destroy();
      if (status >= 200 && status < 300) return undefined;
      const retry = status >= 500 || status === 429;
      return { problem: `it answered ${status}`, retry, afterMs: retryAfterMs(answer) };
    } catch (error) {
      return { problem: signal.aborted ? `it took longer than ${timeoutMs} ms` : messageOf(error), retry: true };
    }
  }

  async function postAgain(body: string, signal: AbortSignal) {
    let failure = await post(body, signal);
    for (const pauseMs of PAUSES_MS) {
      const waitMs = Math.min(timeoutMs, Math.max(pauseMs, failure?.afterMs ?? 0));
      if (!failure?.retry || !(await sleep(waitMs, true, { signal }).catch(() => false))) break;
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
      const body = chat ? JSON.stringify(chatMessage(chat, callOf(event), pageUrl())) : event.json;
      const failure = await postAgain(body, attempt.signal);
      clearTimeout(timer);
      if (failure) log.failed(failure.problem, event.name);
      return { taken: 1, failed: failure ? 1 : 0, stalled: failure?.retry };
    },
    async close() {
      current?.abort();
      client.close();
    },
  };
}
