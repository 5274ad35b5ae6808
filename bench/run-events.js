// What an event costs in a run of some size, and in one ten times as long: from the first request until totals settle.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, InvalidArgumentError, Option } from 'commander';
import { runWithCleanup } from '../scripts/sandbox/cleanup.js';
import { startDaemon } from '../scripts/sandbox/daemon.js';
import { startPostgres } from '../scripts/sandbox/postgres.js';
import { median, whole } from './report.js';
import { eventsOfRun, RUN_SHAPES } from './run-shapes.js';

const EVENTS_PER_REQUEST = 500;
const GROWTH = 10;
const MAX_RATIO = 2;
const TIMEOUT_MS = 300_000;
const POLL_MS = 10;
const STORED = `
  SELECT (SELECT sum(event_count) FROM runs) AS events, sum(llm_call_count) AS "model calls",
    sum(tool_call_count) AS "tool calls", trim_scale(sum(total_cost) / 0.0035) AS "calls' worth of cost"
  FROM traces`;

function positive(text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number, at least 1.');
}

const shapeNames = Object.keys(RUN_SHAPES);
const options = new Command('npm run bench:events --')
  .option('--events <count>', 'events in the shorter run', positive, 10_000)
  .option('--rounds <count>', 'measured rounds, after one warm-up', positive, 3)
  .addOption(new Option('--shapes <names...>', 'the kinds of run').choices(shapeNames).default(shapeNames))
  .parse()
  .opts();

async function settled(daemon, database) {
  const deadlineMs = Date.now() + TIMEOUT_MS;
  while ((await database.query('SELECT FROM runs WHERE derive_at IS NOT NULL LIMIT 1')).length > 0) {
    if (Date.now() > deadlineMs) throw new Error(`The events did not become spans within ${TIMEOUT_MS} ms.`);
    await sleep(POLL_MS);
  }
  await daemon.settled();
}

/** Microseconds per event. The requests go one after the other, as one agent's do. */
async function measure(daemon, database, shape, count) {
  await daemon.empty();
  const { lines, steps } = eventsOfRun(shape, randomUUID(), count);
  const startMs = performance.now();
  for (let at = 0; at < lines.length; at += EVENTS_PER_REQUEST) {
    const body = lines.slice(at, at + EVENTS_PER_REQUEST).join('\n');
    const response = await fetch(`${daemon.url}/v1/events`, { method: 'POST', body });
    const answer = await response.text();
    if (!response.ok) throw new Error(`The daemon refused events: ${answer}`);
  }
  await settled(daemon, database);
  const elapsedMs = performance.now() - startMs;

  const [stored] = await database.query(STORED);
  for (const [what, found] of Object.entries(stored)) {
    const wanted = what === 'events' ? lines.length : steps;
    if (found !== String(wanted)) throw new Error(`The daemon stored ${found} ${what}, not ${wanted}.`);
  }
  return (elapsedMs * 1000) / lines.length;
}

async function main(cleanup) {
  const database = await (await startPostgres(cleanup)).createDatabase();
  const daemon = await startDaemon(database, cleanup, { SPANLEDGER_SOURCES_CANTRIP_MODEL: 'openai/gpt-4o' });
  const { events, rounds, shapes } = options;
  console.log(
    `Microseconds per event in a run of ${whole(events)} and of ${whole(events * GROWTH)}, medians of ${rounds}`,
  );
  for (const name of shapes) {
    const costOf = (count) => measure(daemon, database, RUN_SHAPES[name], count);
    await costOf(events);
    const [shorter, longer] = [[], []];
    for (let round = 0; round < rounds; round++) {
      shorter.push(await costOf(events));
      longer.push(await costOf(events * GROWTH));
    }
    const ratio = median(longer.map((cost, round) => cost / shorter[round]));
    const costs = [shorter, longer].map((each) => whole(median(each)).padStart(7)).join('');
    console.log(
      `${name.padEnd(20)}${costs}  ratio ${ratio.toFixed(2)}${ratio > MAX_RATIO ? `, above ${MAX_RATIO}` : ''}`,
    );
    if (ratio > MAX_RATIO) process.exitCode = 1;
  }
}

await runWithCleanup(main);
