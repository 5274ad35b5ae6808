import { addTokens, NO_USAGE, type Usage } from '../../model/usage.js';
import { type ProtoCursor, tag, VARINT } from '../../wire/proto-cursor.js';
import { readCount } from './fields.js';

/** Reads a native Usage into the model's one meaning. */
export function readUsage(cursor: ProtoCursor): Usage {
  const outer = cursor.enter();
  const usage = { ...NO_USAGE };
  let cacheApart = false;
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, VARINT)) usage.input = readCount(cursor, 'input_tokens');
    else if (field === tag(2, VARINT)) usage.output = readCount(cursor, 'output_tokens');
    else if (field === tag(3, VARINT)) usage.cacheRead = readCount(cursor, 'cache_read_tokens');
    else if (field === tag(4, VARINT)) usage.cacheWrite = readCount(cursor, 'cache_creation_tokens');
    else if (field === tag(5, VARINT)) usage.cacheWrite1h = readCount(cursor, 'cache_creation_1h_tokens');
    else if (field === tag(6, VARINT)) usage.thinking = readCount(cursor, 'thinking_tokens');
    else if (field === tag(7, VARINT)) cacheApart = cursor.uint32() !== 0;
    else cursor.skip(field);
  }
  cursor.leave(outer);

  if (usage.cacheWrite1h) usage.cacheWrite = Math.max(usage.cacheWrite ?? 0, usage.cacheWrite1h);
  const cache = addTokens(usage.cacheRead ?? 0, usage.cacheWrite);
  if (cache > 0 && (cacheApart || cache > (usage.input ?? 0))) usage.input = addTokens(cache, usage.input);
  if (usage.thinking && usage.thinking > (usage.output ?? 0)) usage.output = addTokens(usage.thinking, usage.output);
  return usage;
}
