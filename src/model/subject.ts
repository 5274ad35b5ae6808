// Whom or what an erasure is about, and how stored data names them.
import type { JsonObject } from './value.js';

export const SUBJECT_KINDS = ['user', 'session', 'trace'] as const;
export type SubjectKind = (typeof SUBJECT_KINDS)[number];

/** In the place of a name that was erased. */
export const ERASED = '[erased]';

/** How the keys that hold such an id end. A trace is named by its ids alone. */
const KEY_ENDINGS = {
  user: '(?:[uU]ser[._-]?(?:[iI][dD]|[eE]mail|hash|pseudo\\.id|account_(?:uu)?id)|installation\\.id)',
  session: '(?:[sS]ession|[cC]onversation|[tT]hread)[._-]?(?:[iI][dD]|[kK]ey)',
};
const OWN_PREFIXES = '(?:end|gen_ai\\.|spanledger\\.)?';

const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
const inJson = (text: string) => JSON.stringify(text).slice(1, -1);

export class Subject {
  /**
   * Finds the id under one of its keys in JSON text, also in JSON inside a string. Postgres reads it as JavaScript
   * does. Null for a trace.
   */
  readonly pattern: string | null = null;
  /** The ids as JSON text writes them. */
  readonly texts: string[] = [];
  private readonly mention: RegExp | undefined;
  private readonly ownKey: RegExp | undefined;

  constructor(
    readonly kind: SubjectKind,
    /** Each form in which the id may be stored. */
    readonly ids: string[],
  ) {
    if (kind === 'trace') return;
    this.texts = Array.from(new Set(ids.flatMap((id) => [inJson(id), inJson(inJson(id))])));
    const id = `(?:${this.texts.map(literal).join('|')})`;
    const key = `${KEY_ENDINGS[kind]}\\\\*" ?: ?`;
    this.pattern = `(${key}(?:\\\\*")+)${id}(?=\\\\*")|(${key})${id}(?=[,}])`;
    this.mention = new RegExp(this.pattern, 'g');
    this.ownKey = new RegExp(`^${OWN_PREFIXES}${KEY_ENDINGS[kind]}$`);
  }

  /** Whether attributes say that what carries them is the subject's or another's. Undefined if they do not say. */
  owns(attributes: JsonObject): boolean | undefined {
    const named = Object.entries(attributes).filter(([key, value]) => value && this.ownKey?.test(key));
    return named.length > 0 ? named.some(([, value]) => this.ids.includes(String(value))) : undefined;
  }

  isNamedIn(json: string): boolean {
    return this.mention !== undefined && json.search(this.mention) >= 0;
  }

  /** JSON text without the id. One that was a number becomes null. */
  mask(json: string): string {
    if (!this.mention) return json;
    return json.replace(this.mention, (_all, quoted?: string, bare?: string) =>
      quoted ? quoted + ERASED : `${bare}null`,
    );
  }
}
