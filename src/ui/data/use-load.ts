import { useCallback, useEffect, useRef, useState } from 'preact/hooks';
import { pause } from './pause.js';
import { asFailure, type Failure } from './request.js';

const SHORTEST_REST_MS = 500;
const LONGEST_REST_MS = 10_000;
/** However often a refresh is asked for, loading takes no more than about a fifth of the time. */
const REST_PER_WORK = 4;
const RETRY_MS = 5000;

interface Outcome<Value> {
  value?: Value;
  failure?: Failure;
}

export interface Loaded<Value> extends Outcome<Value> {
  /** The value, if there is one, is that of the key before. */
  loading: boolean;
  refresh(): void;
}

type Loader<Value> = (signal: AbortSignal, showMeanwhile: (value: Value) => void) => Promise<Value>;

/** Loads whenever `key` changes, when asked, and every `everyMs` while the page is in view. */
export function useLoad<Value>(key: string, load: Loader<Value>, everyMs?: number): Loaded<Value> {
  const [outcome, setOutcome] = useState<Outcome<Value> & { key?: string }>({});
  const wake = useRef(() => {});
  const loader = useRef(load);
  loader.current = load;

  useEffect(() => {
    const ending = new AbortController();
    const { signal } = ending;
    let [busy, wanted, retry] = [false, false, false];
    const show = (value: Value) => void (signal.aborted || setOutcome({ key, value }));

    async function loadOnce() {
      try {
        retry = false;
        show(await loader.current(signal, show));
      } catch (error) {
        if (signal.aborted) return;
        const failure = asFailure(error);
        retry = failure.mayPass;
        setOutcome((old) => ({ key, failure, value: old.key === key && failure.mayPass ? old.value : undefined }));
      }
    }

    async function run() {
      wanted = true;
      if (busy) return;
      busy = true;
      while (wanted && !signal.aborted) {
        wanted = false;
        const startMs = performance.now();
        await loadOnce();
        const restMs = retry ? 0 : (performance.now() - startMs) * REST_PER_WORK;
        await pause(Math.min(Math.max(restMs, SHORTEST_REST_MS), LONGEST_REST_MS));
      }
      busy = false;
    }

    wake.current = run;
    void run();
    const runInView = () => document.hidden || run();
    const timers = [setInterval(() => retry && runInView(), RETRY_MS), everyMs && setInterval(runInView, everyMs)];
    return () => {
      ending.abort();
      for (const timer of timers) clearInterval(timer);
    };
  }, [key, everyMs]);

  const refresh = useCallback(() => wake.current(), []);
  const loading = outcome.key !== key;
  return { value: outcome.value, failure: loading ? undefined : outcome.failure, loading, refresh };
}
