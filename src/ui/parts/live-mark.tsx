import { useContext } from 'preact/hooks';
import type { StreamState } from '../data/use-stream.js';
import { capital } from '../format/dimensions.js';
import { DaemonStatusContext } from '../shell/daemon-status.js';

export function LiveMark({ state }: { state: StreamState }) {
  const shown = useContext(DaemonStatusContext).failure && state === 'live' ? 'reconnecting' : state;
  return <span class={`live-mark row ${shown}`}>{shown === 'off' ? 'Paused' : capital(shown)}</span>;
}
