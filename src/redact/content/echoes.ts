// Some frameworks name a span after its task, word for word.
import { remembering } from '../../model/remember.js';
import type { Span } from '../../model/span.js';
import type { Attributes } from '../../model/value.js';
import { jsonText } from '../../normalise/content/parts.js';
import { embeddedJson } from '../../normalise/span-view.js';
import { isOneWord, isProse } from './prose.js';

/** How much of a name must stand in withheld text to be taken for a copy of it. */
const ECHO_CHARACTERS = 16;
/** Each name is sought in each text, so both are cut to keep time linear. */
const LONGEST_NAME = 256;
const MOST_SEARCHED = 262_144;

const readsAsProse = remembering(isProse);

export class Echoes {
  private searched: string | undefined;

  constructor(
    private readonly span: Span,
    private readonly taken: Attributes,
  ) {}

  /** Whether a name has a withheld text in it, which may be too short to read as prose. */
  holdsWhole(name: string): boolean {
    const own = this.withoutLabels(name);
    for (const text of this.taken.values()) {
      if (typeof text === 'string' && own.includes(text) && !isOneWord(text)) return true;
    }
    return false;
  }

  /** Whether a name is prose that stands in withheld text. */
  isCopy(name: string): boolean {
    if (!readsAsProse(this.withoutLabels(name))) return false;
    // Both are written anew as JSON, since emitters differ in what they escape.
    this.searched ??= jsonText(Array.from(this.taken.values(), embeddedJson)).slice(0, MOST_SEARCHED);
    const from = Math.max(0, (Math.min(name.length, LONGEST_NAME) - ECHO_CHARACTERS) >> 1);
    return this.searched.includes(JSON.stringify(name.slice(from, from + ECHO_CHARACTERS)).slice(1, -1));
  }

  private withoutLabels(name: string): string {
    const { toolName, agentId } = this.span;
    return name
      .slice(0, LONGEST_NAME + 1)
      .replace(toolName ?? '', '')
      .replace(agentId ?? '', '');
  }
}
