import { viewOf } from '../wire/buffers.js';

const COLUMNS = 64;
const PIECE_LENGTH = 8192;

/** ASCII without letter case. Anything else reads as a space, which can only make a hint match more often. */
const COLUMN_OF = new Uint8Array(2 ** 16);
for (let code = 0; code < 128; code++) {
  const upper = String.fromCharCode(code).toUpperCase().charCodeAt(0);
  if (upper > 32 && upper < 96) COLUMN_OF[code] = upper - 32;
}

const columnOf = (code: number) => COLUMN_OF[code] as number;

/** A long text is copied here piece by piece, because a buffer is read in half the time of a string. */
const piece = Buffer.alloc(2 * PIECE_LENGTH);
const pieceView = viewOf(piece);
const codeAt = (at: number) => pieceView.getUint16(2 * at, true);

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
  const always = hits[0] ?? 0;
  // A cell says where the cells of the next state begin. It is odd if that state has hits, which few have.
  const cells = Int32Array.from(next.subarray(0, states * COLUMNS), (to) => to * COLUMNS + Number(hits[to] !== always));
  const step = (cell: number, code: number) => cells[(cell & ~1) + columnOf(code)] as number;
  const hitsOf = (cell: number) => hits[Math.floor(cell / COLUMNS)] ?? 0;

  function inShort(text: string): number {
    let found = always;
    for (let at = 0, cell = 0; at < text.length; at++) {
      cell = step(cell, text.charCodeAt(at));
      if (cell & 1) found |= hitsOf(cell);
    }
    return found;
  }

  /** Each step waits for the one before, so the processor reads two halves side by side in the time of one. */
  function inPiece(length: number): number {
    const steps = Math.ceil((length + overlap) / 2);
    const offset = length - steps;
    let found = always;
    for (let at = 0, first = 0, second = 0; at < steps; at++) {
      first = step(first, codeAt(at));
      second = step(second, codeAt(offset + at));
      if ((first | second) & 1) found |= hitsOf(first) | hitsOf(second);
    }
    return found;
  }

  function inLong(text: string): number {
    let found = always;
    for (let from = 0; from + overlap < text.length; from += PIECE_LENGTH - overlap) {
      found |= inPiece(piece.write(text.slice(from, from + PIECE_LENGTH), 'utf16le') / 2);
    }
    return found;
  }

  // An operator's key may be of any length, and the pieces must hold it.
  const leastLong = 2 * overlap < PIECE_LENGTH ? 4 * overlap : Number.POSITIVE_INFINITY;
  return (text) => (text.length < leastLong ? inShort(text) : inLong(text));
}
