// Reads and exports one trace of calls with 150 KB prompts, and measures the daemon's memory and what a sender waits.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { runWithCleanup } from '../scripts/sandbox/cleanup.js';
import { startDaemon } from '../scripts/sandbox/daemon.js';
import { startPostgres } from '../scripts/sandbox/postgres.js';
import { peakBytesOf } from './processes.js';
import { median, whole } from './report.js';

const PROMPT_BYTES = 150_000;
const CALLS_PER_REQUEST = 20;
const IDLE_MS = 3000;
const MAX_PEAK_BYTES = 512e6;
const VERBOSE = { SPANLEDGER_TRACE_VERBOSE: 'true' };

const { calls } = new Command('node bench/verbose-trace.js')
  .option('--calls <count>', 'model calls in the trace', Number, 4000)
  .parse()
  .opts();

const newId = (bytes) => randomBytes(bytes).toString('hex');
const prose = () => newId(PROMPT_BYTES / 2).replace(/[0-2]/g, ' ');

function call(traceId, prompt) {
  const time = `${Date.now()}000000`;
  const attributes = Object.entries({
    'gen_ai.operation.name': 'chat',
    'gen_ai.input.messages': JSON.stringify([{ role: 'user', parts: [{ type: 'text', content: prompt }] }]),
  }).map(([key, stringValue]) => ({ key, value: { stringValue } }));
  return { traceId, spanId: newId(8), name: 'chat', startTimeUnixNano: time, endTimeUnixNano: time, attributes };
}

async function send({ url }, spans) {
  const body = JSON.stringify({ resourceSpans: [{ scopeSpans: [{ spans }] }] });
  const response = await fetch(`${url}/v1/traces`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body,
  });
  const answer = await response.text();
  if (!response.ok) throw new Error(`A request failed: ${answer}`);
}

async function readInPages({ url }, id) {
  let [spans, bytes] = [0, 0];
  for (let cursor = ''; cursor !== null; ) {
    const text = await (await fetch(`${url}/v1/traces/${id}?cursor=${cursor}`)).text();
    const page = JSON.parse(text);
    [spans, bytes, cursor] = [spans + page.spans.length, bytes + text.length, page.next_cursor];
  }
  if (spans !== calls) throw new Error(`The pages held ${spans} spans, not ${calls}.`);
  return bytes;
}

async function download({ url }, id) {
  let bytes = 0;
  for await (const chunk of (await fetch(`${url}/v1/traces/${id}/export`)).body) bytes += chunk.length;
  if (bytes < calls * PROMPT_BYTES) throw new Error(`The export held only ${bytes} bytes.`);
  return bytes;
}

async function measure(what, daemon, read) {
  const waitsMs = [];
  let isReading = true;
  const sending = (async () => {
    for (; isReading; await sleep(20)) {
      const sentMs = performance.now();
      await send(daemon, [call(newId(16), 'Hello.')]);
      waitsMs.push(performance.now() - sentMs);
    }
  })();
  const startMs = performance.now();
  const bytes = await read().finally(() => {
    isReading = false;
  });
  await sending;
  const peakBytes = peakBytesOf(daemon.pid);
  console.log(
    `${what} ${whole(bytes / 1e6)} MB in ${whole(performance.now() - startMs)} ms. Peak memory ${whole(peakBytes / 1e6)} MB.`,
    `A sender waited ${whole(median(waitsMs))} ms at the median, and ${whole(Math.max(...waitsMs))} ms at most.`,
  );
  if (peakBytes > MAX_PEAK_BYTES) throw new Error(`The peak must be at most ${MAX_PEAK_BYTES / 1e6} MB.`);
}

async function main(cleanup) {
  const database = await (await startPostgres(cleanup)).createDatabase();
  const daemon = await startDaemon(database, cleanup, VERBOSE);
  const id = newId(16);
  for (let sent = 0; sent < calls; sent += CALLS_PER_REQUEST) {
    const spans = Array.from({ length: Math.min(CALLS_PER_REQUEST, calls - sent) }, () => call(id, prose()));
    await send(daemon, spans);
  }
  await daemon.settled();
  console.log(`Stored ${whole(calls)} calls. Peak memory ${whole(peakBytesOf(daemon.pid) / 1e6)} MB.`);
  await measure('Idle:', daemon, () => sleep(IDLE_MS, 0));
  await measure('Read', daemon, () => readInPages(daemon, id));
  await measure('Exported', daemon, () => download(daemon, id));
}

await runWithCleanup(main);
