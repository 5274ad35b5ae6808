// Compares the cost of a span in one trace of 100,000 spans with that in one of 10,000, until the totals have settled.
import { Command } from 'commander';
import { runWithCleanup } from '../scripts/sandbox/cleanup.js';
import { startDaemon } from '../scripts/sandbox/daemon.js';
import { startPostgres } from '../scripts/sandbox/postgres.js';
import { oneTrace } from './one-trace.js';
import { otlpGrpc } from './otlp-grpc.js';
import { peakBytesOf } from './processes.js';
import { median, whole } from './report.js';

const [SMALL, LARGE] = [10_000, 100_000];
const MAX_RATIO = 2;

const { rounds } = new Command('node bench/large-trace.js')
  .option('--rounds <count>', 'measured rounds, after one warm-up', Number, 3)
  .parse()
  .opts();

/** Checks the totals, and that the pages hold every span once. */
async function readInPages({ url }, { id, spanCount, cost }) {
  const seen = [];
  let page = { next_cursor: '' };
  while (page.next_cursor !== null) {
    const response = await fetch(`${url}/v1/traces/${id}${page.next_cursor && `?cursor=${page.next_cursor}`}`);
    if (!response.ok) throw new Error(`A page failed: ${await response.text()}`);
    page = await response.json();
    for (const span of page.spans) seen.push(span.id);
  }
  const found = [seen.length, new Set(seen).size, page.trace.span_count, page.trace.total_cost].join();
  const wanted = [spanCount, spanCount, spanCount, Number(cost) / 1e12].join();
  if (found !== wanted)
    throw new Error(`Spans read, distinct and counted, and their cost, are ${found}, not ${wanted}.`);
}

async function measure(daemon, send, spanCount) {
  const trace = oneTrace(spanCount);
  const startMs = performance.now();
  for (const request of trace.requests) await send(request);
  const sentMs = performance.now();
  await daemon.settled();
  const settledMs = performance.now();
  await readInPages(daemon, trace);
  const [sending, settling, reading] = [sentMs - startMs, settledMs - sentMs, performance.now() - settledMs].map(whole);
  const microsPerSpan = ((settledMs - startMs) * 1000) / spanCount;
  console.log(
    `${whole(spanCount).padStart(7)} spans: ${whole(microsPerSpan)} µs each (sent in ${sending} ms, settled ${settling} ms later), read in ${reading} ms`,
  );
  return microsPerSpan;
}

async function main(cleanup) {
  const daemon = await startDaemon(await (await startPostgres(cleanup)).createDatabase(), cleanup);
  const send = otlpGrpc.connect(daemon, cleanup);
  await measure(daemon, send, SMALL);
  const ratios = [];
  while (ratios.length < rounds) {
    const small = await measure(daemon, send, SMALL);
    ratios.push((await measure(daemon, send, LARGE)) / small);
  }
  const ratio = median(ratios);
  console.log(`\nA span of the large trace costs ${ratio.toFixed(2)} × as much. Median of ${rounds}.`);
  console.log(`Peak memory: ${whole(peakBytesOf(daemon.pid) / 1e6)} MB`);
  if (ratio > MAX_RATIO) throw new Error(`It must be at most ${MAX_RATIO} ×.`);
}

await runWithCleanup(main);
