// What a view shows in place of its content: loading, empty and failed.
import { type ComponentChildren, createContext } from 'preact';
import type { Failure } from '../data/request.js';
import type { Loaded } from '../data/use-load.js';

export function Loading() {
  return (
    <div class="skeleton" role="status" aria-label="Loading">
      {Array.from({ length: 8 }, (_, row) => (
        <div key={row} />
      ))}
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }) {
  return (
    <div class="state">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

const FAILURE_TITLES: Record<number, string> = {
  400: 'The daemon cannot use these filters',
  403: 'This is not open to you',
  404: 'Not found',
};

export function Failed({ failure, retry }: { failure: Failure; retry(): void }) {
  return (
    <div class="state" role="alert">
      <h2>{FAILURE_TITLES[failure.status] ?? 'This could not be loaded'}</h2>
      <p>{failure.message}</p>
      {failure.status >= 500 && failure.requestId && (
        <p>
          The daemon’s log has it under <code>{failure.requestId}</code>.
        </p>
      )}
      {failure.status !== 400 && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

/** Whether what is shown is still that of the view before. */
export const Stale = createContext(false);

interface WhenLoadedProps<Value> {
  loaded: Loaded<Value>;
  children(value: Value): ComponentChildren;
}

/** What is on screen stays there while its successor loads, and when a refresh fails. */
export function WhenLoaded<Value>({ loaded, children }: WhenLoadedProps<Value>) {
  const { value, failure, loading, refresh } = loaded;
  if (value === undefined) return failure ? <Failed failure={failure} retry={refresh} /> : <Loading />;
  return (
    <div class="loaded" aria-busy={loading}>
      {failure && (
        <p class="notice warn" role="alert">
          This may be out of date. {failure.message}
        </p>
      )}
      <Stale.Provider value={loading}>{children(value)}</Stale.Provider>
    </div>
  );
}
