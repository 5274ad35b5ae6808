import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { DaemonStatus } from '../../api/status.js';

export const DaemonStatusContext = createContext<DaemonStatus | undefined>(undefined);

/** Who the caller is and what the daemon captures. Undefined until it has answered. */
export const useDaemonStatus = () => useContext(DaemonStatusContext);
