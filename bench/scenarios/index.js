import { native } from './native.js';
import { reference } from './reference.js';
import { standard } from './standard.js';

/**
 * A scenario has a `name`, the name of the `baseline` that its speed is divided by, and `start({postgres, cleanup})`,
 * which gives:
 *
 * - `prepare(workload)`: the untimed work of one round. It gives `{bytes, run, check}`: the size of what is sent,
 *   the timed work, which returns its milliseconds, and a check that throws unless everything is stored.
 * - `peakBytes()`, where there is a process whose memory matters.
 */
export const SCENARIOS = [reference, standard, native];
