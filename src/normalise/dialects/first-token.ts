import { parseTime } from '../../model/time.js';
import type { Dialect, Source } from '../dialect.js';
import { everywhere, inJson, readSource, when } from '../sources.js';
import { asAmount, asText, type SpanView } from '../span-view.js';

const lengthMs = ({ span }: SpanView) => (span.endNs === null ? Infinity : Number(span.endNs - span.startNs) / 1e6);

function inSeconds(source: Source): Source {
  return (view) => {
    const seconds = asAmount(readSource(source, view));
    return seconds && seconds * 1000;
  };
}

/** For a key that should hold seconds, and in which some emitters write milliseconds: those would outlast the call. */
function inSecondsOrMs(key: string): Source {
  return (view) => {
    const amount = asAmount(view.get(key));
    return amount && (amount * 1000 > 2 * lengthMs(view) ? amount : amount * 1000);
  };
}

/** From the time at which the answer began, with or without JSON's quotes. */
function untilTime(key: string): Source {
  return (view) => {
    const text = asText(view.json(key));
    const ns = text === undefined ? undefined : parseTime(text);
    return ns === undefined ? undefined : Number(ns - view.span.startNs) / 1e6;
  };
}

/** From the first event that has one of these names. */
function untilEvent(...names: string[]): Source {
  return ({ span }) => {
    const event = span.events.find((each) => names.includes(each.name));
    return event && Number(event.timeNs - span.startNs) / 1e6;
  };
}

const OF_SERVERS = 'gen_ai.server.time_to_first_token';

/** The time to the first token, on whose name and unit few emitters agree. Each source finds milliseconds. */
export const firstToken: Dialect = {
  name: 'first-token',
  origin: everywhere,
  ttftMs: [
    // Claude Code, the AI SDK and Strands.
    'ttft_ms',
    'ai.response.msToFirstChunk',
    'ai.stream.msToFirstChunk',
    when(({ span }) => span.scope.name.startsWith('strands'), OF_SERVERS),
    // OpenTelemetry's convention, and the name of its metric, which OpenLIT and others put on spans.
    inSeconds('gen_ai.response.time_to_first_chunk'),
    inSecondsOrMs(OF_SERVERS),
    // LiveKit and Pipecat.
    inSeconds(inJson('lk.llm_metrics', 'ttft')),
    inSeconds('metrics.ttfb'),
    untilTime('langfuse.observation.completion_start_time'),
    untilTime('mastra.completion_start_time'),
    // OpenInference, LangSmith and OpenLLMetry.
    untilEvent('First Token Stream Event', 'new_token', 'llm.content.completion.chunk'),
  ],
};
