import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { chat, nanos } from '../support/otlp.js';
import { sendSpan } from './one-span.js';

const daemon = useDaemon();
const after = (ms) => new Date(Date.parse('2026-09-01T12:00:00Z') + ms).toISOString();
const chunks = (name) => [300, 400].map((ms) => ({ name, timeUnixNano: nanos(after(ms)) }));

test.each([
  ['the convention', { 'gen_ai.response.time_to_first_chunk': 0.25 }, {}, 250],
  ['Claude Code', { ttft_ms: 951 }, {}, 951],
  ['the AI SDK', { 'ai.response.msToFirstChunk': 120.5 }, {}, 120.5],
  ['OpenLIT', { 'gen_ai.server.time_to_first_token': 0.5 }, {}, 500],
  ['Strands', { 'gen_ai.server.time_to_first_token': 2 }, { scope: 'strands.telemetry.tracer' }, 2],
  ['another that writes milliseconds', { 'gen_ai.server.time_to_first_token': 1340 }, {}, 1340],
  ['LiveKit', { 'lk.llm_metrics': '{"ttft":0.3}' }, {}, 300],
  ['LiveKit, when no token came', { 'lk.llm_metrics': '{"ttft":-1}' }, {}, null],
  ['Pipecat', { 'metrics.ttfb': 0.125 }, {}, 125],
  ['Langfuse', { 'langfuse.observation.completion_start_time': JSON.stringify(after(60)) }, {}, 60],
  ['Mastra', { 'mastra.completion_start_time': after(70) }, {}, 70],
  ['a clock that is behind', { 'mastra.completion_start_time': after(-70) }, {}, null],
  ['OpenInference', {}, { events: chunks('First Token Stream Event') }, 300],
  ['LangSmith', {}, { events: chunks('new_token') }, 300],
  ['a call that did not stream', { 'gen_ai.server.time_to_first_token': 0 }, {}, null],
  ['a call that does not say', {}, {}, null],
])('the time to the first token is read from %s', async (_, attributes, fields, ms) => {
  expect((await sendSpan(daemon, chat(attributes), { ms: 2000, ...fields })).ttft_ms).toBe(ms);
});
