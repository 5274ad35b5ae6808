import { access, askForToken } from './access.js';
import { type Query, queryString } from './query.js';

/** Longer than the daemon gives a query, and than two of a stream's pings. */
const SILENCE_MS = 35_000;

export class Failure extends Error {
  constructor(
    message: string,
    /** 0 where no answer came. */
    readonly status = 0,
    /** Finds the request in the daemon's log. */
    readonly requestId?: string,
  ) {
    super(message);
  }

  get mayPass(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

export const asFailure = (error: unknown): Failure =>
  error instanceof Failure ? error : new Failure(error instanceof Error ? error.message : String(error));

async function failureOf(response: Response): Promise<Failure> {
  const body: { message?: string; trace_id?: string } | null = await response.json().catch(() => null);
  return new Failure(body?.message ?? `The answer was HTTP ${response.status}.`, response.status, body?.trace_id);
}

interface RequestOptions {
  signal?: AbortSignal;
  /** How long the daemon may send nothing, before its answer or within it. */
  silenceMs?: number;
}

/** `path` is relative to the page, so that a proxy may serve both under a prefix. */
export async function requestAs(token: string | null, path: string, options: RequestOptions = {}): Promise<Response> {
  const { signal, silenceMs = SILENCE_MS } = options;
  const silence = new AbortController();
  const hung = new Failure(`The daemon has not answered for ${silenceMs / 1000} seconds.`);
  let timer: number | undefined;
  function waitAnew() {
    clearTimeout(timer);
    timer = window.setTimeout(() => silence.abort(hung), silenceMs);
  }
  waitAnew();
  const response = await fetch(path, {
    headers: token === null ? undefined : { Authorization: `Bearer ${token}` },
    signal: AbortSignal.any([silence.signal, signal ?? silence.signal]),
    cache: 'no-store',
  }).catch((error) => {
    throw error === hung ? hung : new Failure('The daemon does not answer. It may have stopped.');
  });
  if (!response.ok) throw await failureOf(response);
  const watched = new TransformStream({
    transform(piece, onward) {
      waitAnew();
      onward.enqueue(piece);
    },
    flush: () => clearTimeout(timer),
  });
  return new Response(response.body?.pipeThrough(watched), response);
}

export async function request(path: string, query: Query, options?: RequestOptions): Promise<Response> {
  const { token } = access.value;
  try {
    return await requestAs(token, path + queryString(query), options);
  } catch (error) {
    const refused = asFailure(error).status === 401 && access.value.token === token && !access.value.asking;
    if (refused) askForToken(token === null ? undefined : 'The daemon no longer takes that token.');
    throw error;
  }
}

export async function getJson<Answer>(path: string, query: Query, signal?: AbortSignal): Promise<Answer> {
  return (await request(path, query, { signal })).json();
}

export const getFile = async (path: string, query: Query = {}): Promise<Blob> => (await request(path, query)).blob();
