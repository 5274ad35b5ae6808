// Python's emitters often record a reply as `repr` prints it. Its usage holds no free text, so that part reads as JSON.
import type { Json } from '../../model/value.js';
import { parseEmbedded } from '../span-view.js';

const PRINTED = /^\s*(\w+\(|\[?\{'|\[\w+\()/;
const USAGE = /\busage(?:_metadata)?(?:=|': )(?=\w*[({])/g;
const TIER = /\bservice_tier(?:=|': )'(\w+)'/g;
const LONGEST_USAGE = 4000;
const WORDS: Record<string, string> = { None: 'null', True: 'true', False: 'false' };

/** The text up to the bracket that closes its first. */
function bracketed(text: string): string {
  let depth = 0;
  for (const { 0: bracket, index } of text.matchAll(/[(){}]/g)) {
    depth += '({'.includes(bracket) ? 1 : -1;
    if (depth === 0) return text.slice(0, index + 1);
  }
  return '';
}

function parseValue(printed: string): Json {
  const json = bracketed(printed.slice(0, LONGEST_USAGE))
    .replace(/<[\w.]+: ('\w*')>/g, '$1')
    .replace(/\b\w+\(/g, '{')
    .replaceAll(')', '}')
    .replace(/\b(\w+)=/g, '"$1":')
    .replaceAll("'", '"')
    .replace(/\b(None|True|False)\b/g, (word) => WORDS[word] ?? word)
    .replace(/,\s*([}\]])/g, '$1');
  return parseEmbedded(json);
}

/** The usage and tier of a printed reply, or a printed usage itself. What the model wrote comes before them. */
export function parsePrinted(text: string): Json | undefined {
  if (!PRINTED.test(text)) return undefined;
  const usage = Array.from(text.matchAll(USAGE)).at(-1);
  if (!usage) return parseValue(text);
  const tier = Array.from(text.matchAll(TIER)).at(-1)?.[1] ?? null;
  return { usage: parseValue(text.slice(usage.index + usage[0].length)), service_tier: tier };
}
