// JSON's grammar, checked without building values, so that a record is sent on as it was written. Streaming parsers
// refuse NaN and Infinity, which Python writes and the daemon reads.

/** JSON that cannot be read, `at` characters ahead. Not an Error: a bad file may have one on every line. */
export class JsonFault {
  constructor(
    readonly cause: string,
    readonly at = 0,
  ) {}
}

export const CUT_SHORT = new JsonFault('the record ends before its brackets are closed');

/** A key, and its value as JSON. */
export type Member = [key: string, value: string];

const MAX_DEPTH = 1000;
/** In stretches, or a string of millions of escapes would overflow the stack. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: a string may hold none
const STRING_TEXT = /(?:[^"\\\x00-\x1f]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}){1,1000}/y;
const WORD = /[\w.+-]+/y;
const SCALAR = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|NaN|-?Infinity)$/;

/** Each step throws a `JsonFault`, which is `CUT_SHORT` if the text ends first. */
export class JsonScanner {
  at = 0;

  constructor(private readonly text: string) {}

  /** Passes a value, and gives the members of the outermost object. */
  value(depth = 1): Member[] {
    const members: Member[] = [];
    const opener = this.peek();
    if (opener === '"') this.string();
    else if (opener !== '{' && opener !== '[') this.scalar();
    else if (depth > MAX_DEPTH) throw new JsonFault(`it is nested over ${MAX_DEPTH} deep`, this.at);
    else {
      for (let key = this.next(opener, true); key !== undefined; key = this.next(opener, false)) {
        const start = this.at;
        this.value(depth + 1);
        if (key && depth === 1) members.push([JSON.parse(key), this.text.slice(start, this.at)]);
      }
    }
    return members;
  }

  /** Goes to the next value of an object or a list, and gives its quoted key, or in a list ''. Nothing at the end. */
  next(opener: string, isFirst: boolean): string | undefined {
    if (isFirst) this.at++;
    if (this.peek() === (opener === '{' ? '}' : ']')) return void this.at++;
    if (!isFirst) this.pass(',', 'a comma or a closing bracket');
    const key = opener === '{' ? this.key() : '';
    this.peek();
    return key;
  }

  private key(): string {
    if (this.peek() !== '"') throw this.unexpected('a quoted key');
    const start = this.at;
    this.string();
    const key = this.text.slice(start, this.at);
    this.pass(':', 'a colon');
    return key;
  }

  private string(): void {
    for (this.at++; this.text[this.at] !== '"'; this.at = STRING_TEXT.lastIndex) {
      STRING_TEXT.lastIndex = this.at;
      if (STRING_TEXT.test(this.text)) continue;
      const found = this.text[this.at];
      if (!found || (found === '\\' && this.at + 6 > this.text.length)) throw CUT_SHORT;
      const held = found === '\\' ? 'a bad escape' : 'an unescaped control code';
      throw new JsonFault(found === '\n' ? 'the line ends inside a string' : `a string holds ${held}`, this.at);
    }
    this.at++;
  }

  private scalar(): void {
    WORD.lastIndex = this.at;
    const word = WORD.exec(this.text)?.[0];
    if (WORD.lastIndex === this.text.length) throw CUT_SHORT;
    if (!word || !SCALAR.test(word)) throw this.unexpected('a value', word?.slice(0, 20));
    this.at += word.length;
  }

  /** Passes white space, and gives the character after it. */
  private peek(): string {
    let found = this.text[this.at];
    while (found === ' ' || found === '\n' || found === '\t') found = this.text[++this.at];
    if (!found) throw CUT_SHORT;
    return found;
  }

  private pass(character: string, name: string): void {
    if (this.peek() !== character) throw this.unexpected(name);
    this.at++;
  }

  private unexpected(expected: string, found = [...this.text.slice(this.at, this.at + 2)][0]): JsonFault {
    return new JsonFault(`expected ${expected}, found ${JSON.stringify(found)}`, this.at);
  }
}
