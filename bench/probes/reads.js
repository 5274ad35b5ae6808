import { startDaemon } from '../../scripts/sandbox/daemon.js';
import { MODEL_CALLS_PER_TRACE, SPANS_PER_TRACE } from '../agent-trace.js';
import { DAYS_MS, filledDatabase } from '../fill.js';
import { formatTable, median, medianRatio, whole } from '../report.js';
import { expectStored, getJson } from '../stored.js';

export const GROWTH = 10;
const REQUESTS_PER_ROUND = 9;
const PAGE_TRACES = 50;

const last30Days = () => `from=${new Date(Date.now() - DAYS_MS).toISOString()}&to=${new Date().toISOString()}`;
const modelCallsIn = (rows) => rows.reduce((sum, row) => sum + row.llm_call_count, 0);
const everyModelCall = ({ traceCount }) => traceCount * MODEL_CALLS_PER_TRACE;

/**
 * The large database has ten times the traffic, so the last tenth of its last day holds as many traces as the last
 * day of the small one. To a list of them, it is a database with ten times the days at the same traffic.
 */
const lastDay = ({ lastDayFrom }) => `from=${lastDayFrom.toISOString()}`;
const pageOf = (query) => ({
  path: (side) => `/v1/traces?${query}&${lastDay(side)}`,
  found: ({ traces }) => traces.length,
  wanted: ({ dayTraces }) => Math.min(PAGE_TRACES, dayTraces),
});

const summaryOf = (filter) => ({
  path: () => `/v1/usage/summary?period=30d&${filter}`,
  found: ({ current }) => current.llm_calls > 0 && current.unique_users > 0,
  wanted: () => true,
  isUsage: true,
});

/** Each has a `path`, and what must be `found` in its answer. */
export const READS = {
  'list page': { path: () => '/v1/traces', found: ({ traces }) => traces.length, wanted: () => PAGE_TRACES },
  trace: {
    path: ({ traceIds }) => `/v1/traces/${traceIds.next().value}`,
    found: ({ spans }) => spans.length,
    wanted: () => SPANS_PER_TRACE,
  },
  'usage summary': {
    path: () => '/v1/usage/summary?period=30d',
    found: ({ current }) => current.llm_calls,
    wanted: everyModelCall,
    isUsage: true,
  },
  'summary of an agent': summaryOf('agent_id=agent-7'),
  'summary of a model': summaryOf('model=gpt-4o-2024-08-06'),
  'summary of a label': summaryOf('label.app=support-desk'),
  'summary of a customer': summaryOf('label.customer=customer-7'),
  'summary of a user': { ...summaryOf(''), path: ({ userId }) => `/v1/usage/summary?period=30d&user_id=${userId}` },
  "month's summary": {
    path: () => '/v1/usage/summary?period=month',
    found: ({ current, previous }) => current.llm_calls + previous.llm_calls > 0,
    wanted: () => true,
  },
  'usage by label': {
    path: () => `/v1/usage/breakdown?group_by=label.customer&${last30Days()}`,
    found: ({ rows }) => modelCallsIn(rows.filter(({ key }) => key !== null)),
    wanted: everyModelCall,
  },
  'usage by day': {
    path: () => `/v1/usage/timeseries?group_by=day&${last30Days()}`,
    found: ({ points }) => modelCallsIn(points),
    wanted: everyModelCall,
    isUsage: true,
  },
  'usage by model': {
    path: () => `/v1/usage/breakdown?group_by=model&${last30Days()}`,
    found: ({ rows }) => modelCallsIn(rows),
    wanted: everyModelCall,
    isUsage: true,
  },
  'latency by model': {
    path: () => `/v1/usage/latency?group_by=model&${last30Days()}`,
    found: ({ rows }) => rows.reduce((sum, row) => sum + row.count, 0),
    wanted: everyModelCall,
  },
  'page of sessions': {
    path: () => '/v1/sessions',
    found: ({ sessions }) => sessions.length,
    wanted: () => PAGE_TRACES,
  },
  'sorted page of a day': pageOf('sort=cost'),
  'filtered page of a day': pageOf('tool_name=check_stock&has_error=false'),
};

async function startSide({ database, traceCount }, { cleanup, options }) {
  const count = (options.rounds + 1) * REQUESTS_PER_ROUND;
  const sample = await database.query('SELECT id, user_id FROM traces ORDER BY random() LIMIT $1', [count]);
  const traceIds = Array.from({ length: count }, (_, index) => sample[index % sample.length].id).values();
  const dayTraces = Math.ceil(options.stored / GROWTH / SPANS_PER_TRACE / (DAYS_MS / 86_400_000));
  const [{ start_time: lastDayFrom }] = await database.query(
    'SELECT start_time FROM traces ORDER BY start_time DESC OFFSET $1 LIMIT 1',
    [dayTraces - 1],
  );
  return {
    daemon: await startDaemon(database, cleanup),
    userId: sample[0].user_id,
    traceCount,
    traceIds,
    dayTraces,
    lastDayFrom,
  };
}

async function timeRead(name, side) {
  const { path, found, wanted } = READS[name];
  const startMs = performance.now();
  const answer = await getJson(side.daemon.url + path(side));
  const elapsedMs = performance.now() - startMs;
  expectStored(`The ${name}`, { items: found(answer) }, { items: wanted(side) });
  return elapsedMs;
}

/** The median milliseconds on each side, which take turns. */
async function timeRound(name, sides) {
  const times = sides.map(() => []);
  for (let request = 0; request < REQUESTS_PER_ROUND; request++) {
    for (const [index, side] of sides.entries()) times[index].push(await timeRead(name, side));
  }
  return times.map(median);
}

/** How much longer each read takes in the large database than in one a tenth of its size. */
export async function measureReads(context) {
  const { stored, rounds } = context.options;
  const databases = [await filledDatabase(context, stored / GROWTH), await context.largeDatabase()];
  await context.postgres.query('CHECKPOINT');
  const sides = await Promise.all(databases.map((filled) => startSide(filled, context)));
  const ratios = {};
  const rows = [['read', `ms at ${whole(stored / GROWTH)} spans`, `ms at ${whole(stored)}`]];
  for (const name of Object.keys(READS)) {
    await timeRound(name, sides);
    const times = [];
    while (times.length < rounds) times.push(await timeRound(name, sides));
    const [small, large] = sides.map((_, side) => times.map((round) => round[side]));
    ratios[name] = medianRatio(large, small);
    rows.push([name, median(small).toFixed(1), median(large).toFixed(1)]);
  }
  await Promise.all(sides.map(({ daemon }) => daemon.stop()));
  console.log(`\n${formatTable(rows)}\n`);
  return ratios;
}
