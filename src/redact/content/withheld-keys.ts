import { MOST_WITHHELD_KEYS } from '../../model/span.js';
import { cutToCharacters } from '../../model/text.js';
import { isProse, isToken } from './prose.js';

/** Past this many, the keys of a flattened list are named once, as `llm.input_messages.*`. */
const MOST_SPELT_OUT = 32;
const LONGEST_KEY = 256;

/** Adds to a list of withheld keys. A last `*` stands for any more, and for a key that is itself content. */
export function noteWithheld(list: string[], keys: Iterable<string>): void {
  for (const key of keys) {
    // A preview from a Spanledger upstream stays a preview.
    if (key === 'spanledger.output_preview') continue;
    let name = isToken(key) || !isProse(key) ? cutToCharacters(key, LONGEST_KEY) : '*';
    if (list.length >= MOST_SPELT_OUT && !list.includes(name)) name = name.replace(/(?<=[.[])\d+(?:\W.*)?$/s, '*');
    if (!list.includes(name) && !(list.length >= MOST_WITHHELD_KEYS && list.includes('*'))) {
      list.push(list.length < MOST_WITHHELD_KEYS ? name : '*');
    }
  }
}
