import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that lives outside the components that show it. */
export class Watched<Value> {
  readonly watchers = new Set<(value: Value) => void>();

  constructor(public value: Value) {}

  set(value: Value): void {
    this.value = value;
    for (const watcher of this.watchers) watcher(value);
  }
}

export function useWatched<Value>(watched: Watched<Value>): Value {
  const [, show] = useState(watched.value);
  useLayoutEffect(() => {
    watched.watchers.add(show);
    show(watched.value);
    return () => void watched.watchers.delete(show);
  }, [watched]);
  return watched.value;
}
