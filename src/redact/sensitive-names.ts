/** What a name says of its value: nothing, that text under it is secret (a number is a count), or that all of it is. */
export type Secrecy = 'none' | 'text' | 'all';

const SECRET_ENDINGS = 'password|passwd|passphrase|secret|authorization|cookies?';
const KINDS_OF_KEY =
  'api|secret|private|access|account|signing|encryption|master|subscription|licen[sc]e|auth|client|app|' +
  'application|service|servicerole|admin|ssh|functions|consumer|shared|hmac';
const SECRET_NAME = new RegExp(`(?:${SECRET_ENDINGS}|(?:${KINDS_OF_KEY})key|apikeys|secretkeybase)$`);
const SECRET_TEXT_NAME = /(?:token|credentials?|secrets|passwords|jwt)$/;
/** A model's tokens, and cursors. */
const HARMLESS_TOKEN =
  /(?:^|_)(?:per|first|last|max|min|num|input|output|prompt|completion|total|[be]os|pad|unk|stop|next|page|continuation|progress)_token$/;
/** `PWD` alone is the shell's working directory. */
const SHORT_PASSWORD = /(?:_pwd|(?:db|database|smtp|mail|redis|user|admin)_pass)$/;
const SECRET_VARIABLE = /^[A-Z0-9_]*_(?:KEY|PASS|PAT|TOKEN)_?\d*$/;

/** How every sensitive name ends. */
export const NAME_ENDINGS = (
  'password passwords passwd passphrase pwd pass secret secrets authorization cookie cookies ' +
  'key keys key_base keybase token credential credentials jwt _pat'
).split(' ');

const LONGEST_NAME = 128;

export function wordsOf(name: string): string {
  const words = name
    .replace(/([a-z0-9])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .split(/[^\p{L}\p{N}]+/u);
  // A flattened list, such as `authorization.0`.
  return words.slice(0, words.findLastIndex((word) => !/^\d*$/.test(word)) + 1).join('_');
}

/** Judges names by how they end, whatever their case and separators. `own` are the user's further names. */
export function createNameJudge(own: string[]): (name: string) => Secrecy {
  const ownEndings = own.map((name) => `_${wordsOf(name)}`);
  return (whole) => {
    const name = whole.slice(-LONGEST_NAME);
    const words = wordsOf(name);
    const joined = words.replace(/_|\d+$/g, '');
    if (ownEndings.some((ending) => `_${words}`.endsWith(ending))) return 'all';
    if (SECRET_NAME.test(joined) || SHORT_PASSWORD.test(words) || /^[Pp]wd$/.test(name)) return 'all';
    if (HARMLESS_TOKEN.test(words)) return 'none';
    if (SECRET_VARIABLE.test(name.slice(name.lastIndexOf('.') + 1))) return 'all';
    return SECRET_TEXT_NAME.test(joined) ? 'text' : 'none';
  };
}

export function lastWordOf(name: string): string {
  return wordsOf(name).split('_').at(-1) ?? '';
}

/** What lies under a sensitive name is secret, whatever its own name. */
export function inherit(outer: Secrecy, own: Secrecy): Secrecy {
  return outer === 'all' || own === 'none' ? outer : own;
}
