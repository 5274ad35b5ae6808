import { GROWTH, READS } from './probes/reads.js';
import { figuresOf, formatTable, median, speedRatio, whole } from './report.js';

const atLeast = (what, figure, must, aim) => ({ what, figure, must, aim, sign: '≥', unit: '×' });
const atMost = (what, figure, must, aim, unit) => ({ what, figure, must, aim, sign: '≤', unit });

function targetsOf({ results, reads, idle }, { stored }) {
  const speed = (name, baseline) => speedRatio(results, name, baseline);
  const peaks = results.flatMap(({ name, isPeer }) => (isPeer ? [] : figuresOf(results, name, 'peakBytes')));
  const highestMb = (bytes) => Math.max(...bytes.filter(Number.isFinite)) / 1e6;
  const sizes = `${whole(stored)} spans against ${whole(stored / GROWTH)}`;
  return [
    atLeast('Live workload against the reference COPY', speed('live', 'reference'), 0.2, 0.35),
    atLeast('Standard workload against the reference COPY', speed('standard', 'reference'), 0.4, 0.6),
    atLeast('Against Arize Phoenix', speed('standard', 'phoenix'), 30, 100),
    atLeast('Against MLflow', speed('standard', 'mlflow'), 30, 100),
    atLeast('Against Jaeger with Badger', speed('standard', 'jaeger'), 1, 2),
    atLeast('Live, against Arize Phoenix', speed('live', 'phoenix-live'), 30, 100),
    atLeast('Live, against MLflow', speed('live', 'mlflow-live'), 30, 100),
    atLeast('Live, against Jaeger with Badger', speed('live', 'jaeger-live'), 1, 2),
    atLeast('One gRPC destination against none', speed('export', 'standard'), 0.75, 0.85),
    atLeast('Three labels against none', speed('labels', 'standard'), 0.85, 0.95),
    atLeast('OTLP/HTTP against OTLP/gRPC', speed('http', 'standard'), 0.9, 1),
    atLeast('Native against OTLP/gRPC', speed('native', 'standard'), 0.9, 1),
    atLeast(`Ingest with ${whole(stored)} spans stored against none`, speed('full', 'standard'), 0.7, 0.9),
    ...Object.entries(READS).map(([name, { isUsage }]) =>
      atMost(`Time of a ${name}, ${sizes}`, reads?.[name], isUsage ? 1.5 : 2, 1.2, '×'),
    ),
    atMost('Disk a span', median(figuresOf(results, 'standard', 'diskBytes')), 900, 600, ' B'),
    ...['live', 'standard'].map((name) =>
      atMost(`Peak memory, ${name} workload`, highestMb(figuresOf(results, name, 'peakBytes')), 300, 200, ' MB'),
    ),
    atMost('Peak memory, any scenario of this run', highestMb(peaks), 400, 250, ' MB'),
    atMost('Idle memory', idle?.bytes / 1e6, 130, 100, ' MB'),
    atMost('Idle transactions', idle?.transactions, 2, 0.5, '/s'),
  ];
}

function rowOf({ what, figure, must, aim, sign, unit }) {
  const limits = [must, aim].map((limit) => `${sign} ${limit}${unit}`);
  if (!Number.isFinite(figure)) return [what, '-', ...limits, 'not measured'];
  const reaches = (limit) => (sign === '≥' ? figure >= limit : figure <= limit);
  const met = reaches(aim) ? 'met, aim too' : 'met';
  return [
    what,
    `${figure < 100 ? figure.toPrecision(3) : whole(figure)}${unit}`,
    ...limits,
    reaches(must) ? met : 'MISSED',
  ];
}

/** Each target beside its figure. */
export const formatTargets = (measured, options) =>
  formatTable([['target', 'figure', 'must reach', 'aim', ''], ...targetsOf(measured, options).map(rowOf)]);
