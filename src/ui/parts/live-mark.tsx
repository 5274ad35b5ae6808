import type { StreamState } from '../data/use-stream.js';

const LABELS: Record<StreamState, string> = {
  connecting: 'Connecting',
  live: 'Live',
  reconnecting: 'Reconnecting',
  off: 'Paused',
};

export function LiveMark({ state }: { state: StreamState }) {
  return <span class={`live-mark ${state}`}>{LABELS[state]}</span>;
}
