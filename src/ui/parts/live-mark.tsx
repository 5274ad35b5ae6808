import { useContext } from 'preact/hooks';
import type { StreamState } from '../data/use-stream.js';
import { DaemonStatusContext } from '../shell/daemon-status.js';

const LABELS: Record<StreamState, string> = {
  connecting: 'Connecting',
  live: 'Live',
  reconnecting: 'Reconnecting',
  off: 'Paused',
};

export function LiveMark({ state }: { state: StreamState }) {
  const shown = useContext(DaemonStatusContext).failure && state === 'live' ? 'reconnecting' : state;
  return <span class={`live-mark row ${shown}`}>{LABELS[shown]}</span>;
}
