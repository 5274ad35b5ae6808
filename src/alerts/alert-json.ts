import { formatTime, formatTimeOrNull } from '../model/time.js';
import type { AlertRow } from '../store/alerts.js';

/** As the API and hooks show it. */
export function alertJson({ id, name, labels, summary, value, threshold, fired_at, resolved_at }: AlertRow) {
  return {
    id,
    name,
    state: resolved_at === null ? ('firing' as const) : ('resolved' as const),
    labels,
    summary,
    value,
    threshold,
    fired_at: formatTime(fired_at),
    resolved_at: formatTimeOrNull(resolved_at),
  };
}
