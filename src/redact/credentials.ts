import { atLeast, nextMatch, patternRule, type Rule, runStart } from './rule.js';

const PROSE_AFTER_BEARER = /^(?:authentication|authorization|credentials?|tokens?)\.?$/i;

const bearer = patternRule(
  ['bearer'],
  new RegExp(`bearer(?:[ \\t]{1,8}|%20)(${atLeast(8, '[\\w.~+/=%|:-]')})`, 'gi'),
  (token) => !PROSE_AFTER_BEARER.test(token),
);

const basic = patternRule(
  ['basic ', 'basic%20'],
  new RegExp(`basic(?: |%20)(${atLeast(4, '[A-Za-z0-9+/]')}={0,2})`, 'gi'),
  (pair) => {
    const decoded = Buffer.from(pair.slice(0, 400), 'base64').toString();
    return pair.length >= 8 && decoded.includes(':') && !/[\p{Cc}\uFFFD]/u.test(decoded.trimEnd());
  },
);

// Passwords come with `@` and `/` unescaped. Each try ends within four slashes, which keeps the search linear.
const IN_URL = String.raw`[^\s"'\\/]`;
const PASSWORD = String.raw`(?!\d{1,5}[/?#])(?:${IN_URL}{0,256}/){0,3}?${IN_URL}{1,2048}`;
const urlPassword = patternRule(['@'], new RegExp(String.raw`:\\?/\\?/[^\s"'\\/:?#[]{0,256}:(${PASSWORD})(?=@)`, 'g'));
const urlToken = patternRule(['@'], /:\/\/([A-Za-z0-9]{32,256})(?=@)/g);
const curlPassword = patternRule(
  [' -u ', ' --user'],
  / (?:-u |--user[ =])["']?[\w.@-]{1,64}:(?!\d{1,5}\b|\/\/)([^\s"'\\]+)/g,
);

const KEY_EDGE = /-{4,5} ?(BEGIN|END) [A-Z0-9 ]{0,40}PRIVATE KEY(?: BLOCK)? ?-{0,5}/g;
const END_OF_STRING = /\\{0,15}["']/g;
const KEY_CHARACTER = /[A-Za-z0-9+/=\r\n\\]/;

/** PEM and PGP blocks, of which either end may have been cut off. */
const privateKey: Rule = {
  hints: ['PRIVATE KEY'],
  find(text, found) {
    const edges = [...text.matchAll(KEY_EDGE)];
    let done = 0;
    for (const [position, edge] of edges.entries()) {
      const edgeEnd = edge.index + edge[0].length;
      if (edgeEnd <= done) continue;
      const next = edges[position + 1];
      const opens = edge[1] === 'BEGIN';
      const start = opens ? edge.index : runStart(KEY_CHARACTER, text, edge.index, done);
      if (!opens) done = edgeEnd;
      else done = next?.[1] === 'END' ? next.index + next[0].length : nextMatch(END_OF_STRING, text, edgeEnd);
      found.push({ start, end: done });
    }
  },
};

export const credentials: Rule[] = [bearer, basic, urlPassword, urlToken, curlPassword, privateKey];
