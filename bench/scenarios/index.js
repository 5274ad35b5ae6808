import { jaeger } from '../peers/jaeger.js';
import { mlflow } from '../peers/mlflow.js';
import { phoenix } from '../peers/phoenix.js';
import { exporting, full, http, labels, live, native, prompts, standard } from './daemon.js';
import { reference } from './reference.js';

const onBothWorkloads = (peer) => [
  { ...peer, flag: peer.name },
  { ...peer, flag: peer.name, name: `${peer.name}-live`, baseline: 'live', workload: live.workload },
];

/**
 * A scenario has a `name`, the name of the `baseline` that its speed is divided by, `spans(options)` if its round has
 * a size of its own, a `workload` unless it takes the standard one, and `start(context)`, which gives:
 *
 * - `prepare(workload)`: the untimed work of one round. It gives `{bytes, run, check}`: the size of what is sent,
 *   the timed work, which returns its milliseconds, and a check that throws unless everything is stored.
 * - `rest()`: what keeps it from costing anything during the rounds of others.
 * - `pid()` and `diskBytes()`, where it has a process and a database to measure.
 *
 * A peer also has `program`, which describes the path that its `flag` takes.
 */
export const SCENARIOS = [
  reference,
  standard,
  live,
  http,
  native,
  exporting,
  labels,
  full,
  prompts,
  ...[jaeger, phoenix, mlflow].flatMap(onBothWorkloads),
];
