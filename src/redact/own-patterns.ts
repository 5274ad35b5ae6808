import { RE2JS } from 're2js';
import type { Rule } from './rule.js';

/** RE2 never backtracks, and throws on what it cannot run in linear time. */
const compile = (source: string) => RE2JS.compile(RE2JS.translateRegExp(new RegExp(source)));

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
        for (const match = pattern.matcher(text); match.find(); ) {
          if (match.end() > match.start()) found.push({ start: match.start(), end: match.end() });
        }
      }
    },
  };
}
