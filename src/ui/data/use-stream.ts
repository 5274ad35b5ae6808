import { signal as reactive } from '@preact/signals';
import { useEffect, useRef, useState } from 'preact/hooks';
import { eventFrames } from './event-frames.js';
import { pause } from './pause.js';
import type { Query } from './query.js';
import { asFailure, request } from './request.js';

const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 10_000;

export type StreamState = 'connecting' | 'live' | 'reconnecting' | 'off';

interface Follower {
  path: string;
  /** Asked at each connection, so that it can resume. */
  query(): Query;
  opened?(): void;
  received(frames: string[]): void;
}

// A browser has six connections to a daemon for all its tabs, so a hidden tab gives its stream up.
const inView = reactive(!document.hidden);
document.addEventListener('visibilitychange', () => {
  inView.value = !document.hidden;
});

async function follow(follower: { current: Follower }, signal: AbortSignal, tell: (state: StreamState) => void) {
  let waitMs = FIRST_WAIT_MS;
  while (!signal.aborted) {
    try {
      const { body } = await request(follower.current.path, follower.current.query(), { signal });
      tell('live');
      waitMs = FIRST_WAIT_MS;
      follower.current.opened?.();
      if (body) for await (const frames of eventFrames(body)) follower.current.received(frames);
    } catch (error) {
      if (!asFailure(error).mayPass) return tell('off');
    }
    tell('reconnecting');
    await pause(waitMs);
    waitMs = Math.min(waitMs * 2, LONGEST_WAIT_MS);
  }
}

/** Follows a stream until `key` changes. With a null key it follows nothing. */
export function useStream(key: string | null, follower: Follower): StreamState {
  const [state, setState] = useState<StreamState>('connecting');
  const latest = useRef(follower);
  latest.current = follower;
  const isSeen = inView.value;
  useEffect(() => {
    if (key === null || !isSeen) return;
    const ending = new AbortController();
    setState('connecting');
    void follow(latest, ending.signal, (next) => ending.signal.aborted || setState(next));
    return () => ending.abort();
  }, [key, isSeen]);
  return key === null ? 'off' : state;
}
