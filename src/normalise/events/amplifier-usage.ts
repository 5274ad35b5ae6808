import { addTokens, type Usage } from '../../model/usage.js';
import type { JsonObject } from '../../model/value.js';
import { countOf, objectOf, textOf } from './fields.js';

/** The provider's own response, where the log has it. */
export const nativeResponse = (data: JsonObject): JsonObject => objectOf(data.raw ?? objectOf(data.payload).response);

/** Amplifier's input includes cache reads and excludes cache writes. Under Anthropic's own name, reads lie outside too. */
export function usageOf(data: JsonObject): Usage {
  const sent = objectOf(data.usage);
  const input = countOf(sent.input_tokens ?? sent.input ?? sent.prompt_tokens);
  const ownRead = countOf(sent.cache_read_tokens);
  const cacheRead = ownRead ?? countOf(sent.cache_read_input_tokens ?? sent.cache_read);
  const cacheWrite = countOf(sent.cache_write_tokens ?? sent.cache_creation_input_tokens ?? sent.cache_write);
  const apart = addTokens(cacheWrite ?? 0, ownRead !== null && ownRead <= (input ?? 0) ? 0 : cacheRead);
  const hourWrite = countOf(objectOf(objectOf(nativeResponse(data).usage).cache_creation).ephemeral_1h_input_tokens);
  return {
    input: apart > 0 ? addTokens(apart, input) : input,
    output: countOf(sent.output_tokens ?? sent.output ?? sent.completion_tokens),
    cacheRead,
    cacheWrite,
    cacheWrite1h: hourWrite && cacheWrite ? Math.min(hourWrite, cacheWrite) : null,
    thinking: countOf(sent.reasoning_tokens),
  };
}

export function finishReasonOf(data: JsonObject): string | null {
  const { stop_reason, choices } = nativeResponse(data);
  const choice = objectOf(Array.isArray(choices) ? choices[0] : null);
  return textOf(data.finish_reason ?? data.stop_reason ?? stop_reason ?? choice.finish_reason);
}
