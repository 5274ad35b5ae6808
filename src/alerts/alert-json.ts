import { formatTime, formatTimeOrNull } from '../model/time.js';
import type { AlertRow, AlertState } from '../store/alerts.js';

/** As the API and hooks show it. */
export function alertJson({ org: _org, fired_at, resolved_at, ...alert }: AlertRow) {
  const state: AlertState = resolved_at === null ? 'firing' : 'resolved';
  return { ...alert, state, fired_at: formatTime(fired_at), resolved_at: formatTimeOrNull(resolved_at) };
}
