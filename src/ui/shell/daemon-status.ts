import { createContext } from 'preact';
import { useContext, useEffect } from 'preact/hooks';
import type { DaemonStatus } from '../../api/status.js';
import { access, askForToken } from '../data/access.js';
import { request } from '../data/request.js';
import { type Loaded, useLoad } from '../data/use-load.js';

const EVERY_MS = 5000;
/** The daemon answers this route even without its database, so a wait for it means that it hangs. */
const SILENCE_MS = 8000;

export const DaemonStatusContext = createContext<Loaded<DaemonStatus>>({ loading: true, refresh() {} });

export function useStatusPoll(): Loaded<DaemonStatus> {
  const status = useLoad<DaemonStatus>(
    'status',
    async (signal) => (await request('v1/status', {}, { signal, silenceMs: SILENCE_MS })).json(),
    EVERY_MS,
  );
  // Every role that may read may read this, so the token is of no more use here.
  const refusal = status.failure?.status === 403 && access.value.token !== null && status.failure.message;
  useEffect(() => void (refusal && askForToken(refusal)), [refusal]);
  return status;
}

/** Who the caller is and what the daemon captures. Undefined until it has answered. */
export const useDaemonStatus = () => useContext(DaemonStatusContext).value;

/** Why nothing on the page can be trusted to be current, if that is so. */
export function useOutage(): string | undefined {
  const { value, failure } = useContext(DaemonStatusContext);
  if (failure?.mayPass) return failure.message;
  if (value?.totals_lag_ms === null) {
    return 'The database does not answer. Until it does, senders are told to keep their data and try again.';
  }
  return value?.totals_stalled ? 'Totals and usage have fallen behind the spans that have arrived.' : undefined;
}
