import { Moment } from '../parts/moment.js';
import { useDaemonStatus } from '../shell/daemon-status.js';

/** Beside counts that the daemon keeps in memory, and that a restart therefore returns to 0. */
export function SinceStart() {
  const status = useDaemonStatus();
  return (
    <span class="muted">
      Counted since this daemon started{status && [', ', <Moment key="at" time={status.started_at} />]}
    </span>
  );
}
