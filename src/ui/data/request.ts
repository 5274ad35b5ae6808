import { access, signOut } from './access.js';
import { type Query, queryString } from './query.js';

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

/** `path` is relative to the page, so that a proxy may serve both under a prefix. */
export async function requestAs(token: string | null, path: string, signal?: AbortSignal): Promise<Response> {
  const headers = token === null ? undefined : { Authorization: `Bearer ${token}` };
  const response = await fetch(path, { headers, signal, cache: 'no-store' }).catch(() => {
    throw new Failure('The daemon does not answer. If it has stopped, “spanledger serve” starts it.');
  });
  if (!response.ok) throw await failureOf(response);
  return response;
}

export async function request(path: string, query: Query, signal?: AbortSignal): Promise<Response> {
  const { token } = access.value;
  try {
    return await requestAs(token, path + queryString(query), signal);
  } catch (error) {
    const refused = asFailure(error).status === 401 && access.value.token === token && !access.value.asking;
    if (refused) signOut(token === null ? undefined : 'The daemon no longer takes that token.');
    throw error;
  }
}

export async function getJson<Answer>(path: string, query: Query, signal: AbortSignal): Promise<Answer> {
  return (await request(path, query, signal)).json();
}
