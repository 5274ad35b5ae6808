const COLUMNS = 64;

/** ASCII without letter case. Anything else reads as a space, which can only make a hint match more often. */
const COLUMN_OF = Uint8Array.from({ length: 128 }, (_, code) => {
  const upper = String.fromCharCode(code).toUpperCase().charCodeAt(0);
  return upper > 32 && upper < 96 ? upper - 32 : 0;
});

const columnOf = (code: number) => (code < 128 ? (COLUMN_OF[code] ?? 0) : 0);

/**
 * Says in one pass which groups of hints occur in a text, as a bit for each group. It is an Aho-Corasick automaton,
 * because every string of every span comes through here, and a regular expression of the hints is several times slower.
 */
export function createHintSearch(groups: string[][]): (text: string) => number {
  const mostStates = 1 + groups.flat().join('').length;
  const next = new Uint16Array(mostStates * COLUMNS);
  const hits = new Int32Array(mostStates);
  let states = 1;
  for (const [group, hints] of groups.entries()) {
    for (const hint of hints) {
      let state = 0;
      for (let at = 0; at < hint.length; at++) {
        const cell = state * COLUMNS + columnOf(hint.charCodeAt(at));
        next[cell] ||= states++;
        state = next[cell] ?? 0;
      }
      hits[state] = (hits[state] ?? 0) | (1 << group);
    }
  }

  // Breadth first, each state takes what it lacks from the state of its longest suffix.
  const queue: [state: number, suffix: number][] = [[0, 0]];
  for (const [state, suffix] of queue) {
    hits[state] = (hits[state] ?? 0) | (hits[suffix] ?? 0);
    for (let column = 0; column < COLUMNS; column++) {
      const child = next[state * COLUMNS + column];
      const fallback = state === 0 ? 0 : (next[suffix * COLUMNS + column] ?? 0);
      if (child) queue.push([child, fallback]);
      else next[state * COLUMNS + column] = fallback;
    }
  }

  const overlap = Math.max(1, ...groups.flat().map((hint) => hint.length)) - 1;
  const step = (state: number, code: number) => next[state * COLUMNS + columnOf(code)] ?? 0;

  function inShort(text: string): number {
    let found = hits[0] ?? 0;
    for (let at = 0, state = 0; at < text.length; at++) {
      state = step(state, text.charCodeAt(at));
      found |= hits[state] ?? 0;
    }
    return found;
  }

  /** Each step waits for the one before, so the processor reads two halves side by side in the time of one. */
  function inLong(text: string): number {
    const steps = Math.ceil((text.length + overlap) / 2);
    const offset = text.length - steps;
    let found = hits[0] ?? 0;
    for (let at = 0, first = 0, second = 0; at < steps; at++) {
      first = step(first, text.charCodeAt(at));
      second = step(second, text.charCodeAt(offset + at));
      found |= (hits[first] ?? 0) | (hits[second] ?? 0);
    }
    return found;
  }

  return (text) => (text.length < 4 * overlap ? inShort(text) : inLong(text));
}
