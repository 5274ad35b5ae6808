import { setFlagsFromString } from 'node:v8';
import type { Rule } from './rule.js';

/** The most repeats that the linear engine takes in one count. */
const LONGEST_COUNT = 16;
const COUNTED_ATOM = /(\\x..|\\u[\da-fA-F]{4}|\\.|\[(?:\\.|[^\]\\])*\]|[^\\[])(?:\{(\d{1,3})(,(\d{0,4}))?\}(\??))?/gs;

function inSteps(total: number, write: (step: number) => string): string {
  let written = '';
  for (let left = total; left > 0; left -= LONGEST_COUNT) written += write(Math.min(left, LONGEST_COUNT));
  return written;
}

/** Writes `\d{40}` as `\d{16}\d{16}\d{8}`. */
function withShortCounts(source: string): string {
  return source.replace(
    COUNTED_ATOM,
    (whole, atom: string, least?: string, range?: string, most?: string, lazy = '') => {
      if (least === undefined || atom === ')') return whole;
      const required = inSteps(Number(least), (step) => `${atom}{${step}}`);
      if (range === undefined) return required;
      if (!most) return `${required}${atom}*${lazy}`;
      return required + inSteps(Number(most) - Number(least), (step) => `${atom}{0,${step}}${lazy}`);
    },
  );
}

/** Compiles for V8's linear-time engine, which never backtracks, and throws on what that engine cannot run. */
function compile(source: string): RegExp {
  setFlagsFromString('--enable-experimental-regexp-engine');
  const checked = new RegExp(source);
  return new RegExp(withShortCounts(checked.source), 'gl');
}

export function isUsablePattern(source: string): boolean {
  try {
    return !compile(source).test('');
  } catch {
    return false;
  }
}

export function ownPatterns(sources: string[]): Rule {
  const patterns = sources.map(compile);
  return {
    hints: patterns.length > 0 ? [''] : [],
    find(text, found) {
      for (const pattern of patterns) {
        pattern.lastIndex = 0;
        for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
          if (match[0] === '') pattern.lastIndex++;
          else found.push({ start: match.index, end: pattern.lastIndex });
        }
      }
    },
  };
}
