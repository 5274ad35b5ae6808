import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, Option } from 'commander';
import { codeOf, messageOf, OperatorError } from '../model/errors.js';
import { type DaemonAnswer, reasonOf } from './daemon-answer.js';
import { safeText } from './terminal.js';

const DEFAULT_URL = 'http://127.0.0.1:4318';
const RETRYABLE_STATUSES = [429, 502, 503, 504];
const CUT_CONNECTION_CODES = ['ECONNRESET', 'EPIPE', 'ETIMEDOUT', 'UND_ERR_SOCKET'];
const FIRST_BACKOFF_MS = 200;
const MAX_BACKOFF_MS = 5000;

export interface DaemonOptions {
  url: string;
  token?: string;
}

export function withDaemonOptions(command: Command): Command {
  return command
    .addOption(new Option('--url <url>', "the daemon's HTTP address").env('SPANLEDGER_URL').default(DEFAULT_URL))
    .addOption(new Option('--token <token>', 'a token, if the daemon asks for one').env('SPANLEDGER_TOKEN'));
}

export interface DaemonRequest {
  method?: string;
  contentType?: string;
  body?: Buffer | string;
  /** Statuses besides 2xx that the caller deals with. Any other is thrown as a DaemonRefusal. */
  tolerate?: number[];
  /** Takes a successful answer line by line as it comes. Its `body` is then empty. */
  onLine?(line: string): void;
  signal?: AbortSignal;
}

/** The daemon answered, and will not do what was asked. */
export class DaemonRefusal extends OperatorError {
  constructor(
    readonly status: number,
    message: string,
    exitCode: 1 | 2,
  ) {
    super(message, { exitCode });
  }
}

export type DaemonClient = ReturnType<typeof createDaemonClient>;

export interface RetryOptions {
  /** How long after its first failure a request may still be tried again. */
  retryForMs?: number;
  /** Called once for each request that has to wait. */
  onRetry?: (reason: string) => void;
}

export function createDaemonClient(options: DaemonOptions, retry: RetryOptions = {}) {
  const { retryForMs = 60_000, onRetry } = retry;
  const url = checkedUrl(options.url.trim() || DEFAULT_URL);
  const authorization = authorizationOf(options.token?.trim());
  let hasAnswered = false;

  async function attempt(path: string, request: DaemonRequest): Promise<DaemonAnswer | Retry> {
    const { method, contentType, body, signal, tolerate = [] } = request;
    let answer: DaemonAnswer;
    try {
      const headers = { ...authorization, ...(contentType && { 'content-type': contentType }) };
      const response = await fetch(url + path, { method, headers, body, signal, redirect: 'manual' });
      answer = { status: response.status, headers: response.headers, body: await bodyOf(response, request.onLine) };
    } catch (error) {
      if (error instanceof OperatorError) throw error;
      return retryAfterFailure(error instanceof Error ? (error.cause ?? error) : error);
    }
    hasAnswered = true;
    if (answer.status < 300 || tolerate.includes(answer.status)) return answer;
    const reason = `answered ${answer.status}: ${reasonOf(answer).replace(/\.$/, '')}`;
    if (RETRYABLE_STATUSES.includes(answer.status)) return { reason, afterMs: retryAfterMs(answer.headers) };
    const advice = [401, 403].includes(answer.status) ? ' Check --token or SPANLEDGER_TOKEN.' : '';
    // A request without a body can be wrong only in what was typed.
    const exitCode = answer.status === 400 && body === undefined ? 2 : 1;
    throw new DaemonRefusal(answer.status, `The daemon at ${url} ${reason}.${advice}`, exitCode);
  }

  function retryAfterFailure(cause: unknown): Retry {
    const code = codeOf(cause) ?? '';
    if (code === 'ECONNREFUSED' && !hasAnswered) {
      throw new OperatorError(
        `No daemon is running at ${url}: start one with "spanledger serve", or name another with --url.`,
      );
    }
    const detail = safeText(messageOf(cause)).trim();
    if (code === 'ECONNREFUSED' || CUT_CONNECTION_CODES.includes(code)) {
      return { reason: `did not answer (${detail})`, afterMs: 0 };
    }
    const advice = /SELF_SIGNED|^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/.test(code)
      ? "Set NODE_EXTRA_CA_CERTS to the file of its certificate's authority"
      : "Check that --url is the daemon's HTTP address";
    throw new OperatorError(`Cannot talk to ${url} (${detail}). ${advice}.`);
  }

  /** Retries while the daemon is busy or restarting, so the request must be safe to repeat. */
  async function request(path: string, request: DaemonRequest = {}): Promise<DaemonAnswer> {
    let deadline: number | undefined;
    for (let retries = 0; ; retries++) {
      const outcome = await attempt(path, request);
      if ('status' in outcome) return outcome;
      const backoffMs = Math.min(FIRST_BACKOFF_MS * 2 ** retries, MAX_BACKOFF_MS) * (0.5 + Math.random() / 2);
      const waitMs = Math.max(outcome.afterMs, backoffMs);
      const happened = `The daemon at ${url} ${outcome.reason}.`;
      deadline ??= Date.now() + retryForMs;
      if (Date.now() + waitMs > deadline) throw new OperatorError(`${happened} Check its log, and try again later.`);
      if (retries === 0) onRetry?.(happened);
      await sleep(waitMs);
    }
  }

  return { url, request };
}

async function bodyOf(response: Response, onLine?: (line: string) => void): Promise<Buffer> {
  if (!onLine || !response.ok || !response.body) return Buffer.from(await response.arrayBuffer());
  let rest = '';
  for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
    const lines = (rest + text).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) onLine(line);
  }
  return Buffer.alloc(0);
}

interface Retry {
  reason: string;
  afterMs: number;
}

/** Retry-After is in seconds, or a date. */
function retryAfterMs(headers: Headers): number {
  const value = headers.get('retry-after') ?? '';
  return (/^[\d.]+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

function checkedUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.username || url?.password) {
    throw new OperatorError('The URL holds a user name or password. Pass a token with --token.', { exitCode: 2 });
  }
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    const advice = `Give --url or SPANLEDGER_URL one like ${DEFAULT_URL}.`;
    throw new OperatorError(`"${safeText(text)}" is not an HTTP address. ${advice}`, { exitCode: 2 });
  }
  // A path is kept for a daemon behind a proxy, except the one that SDKs are given.
  return url.origin + url.pathname.replace(/(\/v1\/traces)?\/*$/, '');
}

function authorizationOf(token: string | undefined): { authorization?: string } {
  if (!token) return {};
  if (/^[ -~]+$/.test(token)) return { authorization: `Bearer ${token}` };
  const message = 'The token holds characters that a header cannot carry. Check --token or SPANLEDGER_TOKEN.';
  throw new OperatorError(message, { exitCode: 2 });
}
