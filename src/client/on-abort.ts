const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Returns what stops the listening. Traces that share a signal share its listener, since Node warns at the eleventh. */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const shared = listeners.get(signal) ?? new Set();
  if (signal.aborted) listener();
  else if (!listeners.has(signal)) {
    listeners.set(signal, shared);
    signal.addEventListener('abort', () => {
      for (const each of shared) each();
    });
  }
  shared.add(listener);
  return () => shared.delete(listener);
}
